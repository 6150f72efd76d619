#!/usr/bin/env bash
# Usage: scripts/build-released.sh [COMMIT]
# Builds a released version from this repository's history, unoptimised, and prints the path of its
# binary. The default is level 1. The binary is kept in target/released, and is built only once.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

commit=${1:-4a6cef4}

cargo_folder() {
    cargo metadata --no-deps --format-version 1 | sed -n "s/.*\"$1\":\"\([^\"]*\)\".*/\1/p"
}

released=$(cargo_folder target_directory)/released
binary=$released/$commit/taskchat
if [[ -x $binary ]]; then
    echo "$binary"
    exit
fi

if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
    echo "error: the commit $commit is not in this copy of the repository" >&2
    if [[ $(git rev-parse --is-shallow-repository 2>/dev/null) == true ]]; then
        echo "hint: this is a shallow clone; run \`git fetch --unshallow\`" >&2
    else
        echo "hint: run this in a clone that has the whole history" >&2
    fi
    exit 1
fi

mkdir -p "$released/$commit"
source=$(mktemp -d "$released/$commit/source.XXXXXX")
trap 'rm -rf "$source"' EXIT
git archive "$commit" | tar -x -C "$source"
# Otherwise cargo would look for a workspace in the folders above.
printf '\n[workspace]\n' >>"$source/Cargo.toml"

# The build folder is that of the current code, so the dependencies that both have are compiled
# once. Four things make that work:
# - The finished binary goes to a target folder of its own, and not over the current one.
# - Cargo would give both versions of taskchat the same file names, and take one for the other. The
#   names depend on the profile, so this build has a number of codegen units that no other has.
# - With an example in the build, the dependencies get the same features as in `cargo test`.
# - The dependencies get no debug information, as in the current Cargo.toml.
CARGO_BUILD_BUILD_DIR=$(cargo_folder build_directory) cargo build --locked \
    --manifest-path "$source/Cargo.toml" --target-dir "$source/target" \
    --config profile.dev.package.taskchat.codegen-units=15 \
    --config profile.dev.package.taskchat.incremental=false \
    --config 'profile.dev.package."*".debug=false' \
    --bin taskchat --example bot >&2

cp "$source/target/debug/taskchat" "$source/taskchat"
mv "$source/taskchat" "$binary"
echo "$binary"
