name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  checks:
    uses: ./.github/workflows/checks.yml

  package:
    strategy:
      matrix:
        include:
          # A binary runs on the glibc that it was built with and on later ones, hence Debian 12.
          - runner: ubuntu-latest
            container: rust:1.95-bookworm
          - runner: macos-latest
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    timeout-minutes: 45
    env:
      RUSTUP_TOOLCHAIN: "1.95"
      DEB_MAINTAINER: ${{ vars.DEB_MAINTAINER }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: scripts/package.sh --output dist
      - uses: actions/upload-artifact@v5
        with:
          name: ${{ matrix.runner }}
          path: dist
          if-no-files-found: error

  publish:
    needs: [checks, package]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v5
        with:
          merge-multiple: true
      # The patterns match nothing, and this fails, unless the tag is the version in Cargo.toml.
      - run: |
          version=${GITHUB_REF_NAME#v}
          gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes \
            taskchat-"$version"-*.tar.gz taskchat_"$version"_*.deb
