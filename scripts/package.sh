#!/usr/bin/env bash
# Makes the tarball and the .deb that docs/installing.md describes. Runs on bash 3.2.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

usage() {
    cat <<'END'
Usage: scripts/package.sh [--binary PATH] [--output FOLDER]

Makes a tarball for this machine's system and, on Linux with dpkg-dev, a .deb. Prints their paths.

  --binary   package this binary; by default an optimised one with the feature full is built
  --output   where they go (target/dist by default)

DEB_MAINTAINER, as "Name <address>", sets the maintainer of the .deb.
END
}

refuse() {
    echo "error: $1" >&2
    usage >&2
    exit 2
}

# install_files PREFIX ZSH_FOLDER LICENCE_NAME: what both packages hold.
install_files() {
    local prefix=$1 zsh=$1/share/zsh/$2 licence_name=$3
    local bash=$prefix/share/bash-completion/completions fish=$prefix/share/fish/vendor_completions.d
    mkdir -p "$prefix/bin" "$prefix/share/man/man1" "$prefix/share/doc/taskchat" "$bash" "$zsh" "$fish"

    install -m 755 "$binary" "$prefix/bin/taskchat"
    strip "$prefix/bin/taskchat"
    describe man | gzip -9n >"$prefix/share/man/man1/taskchat.1.gz"
    describe completions bash >"$bash/taskchat"
    describe completions zsh >"$zsh/_taskchat"
    describe completions fish >"$fish/taskchat.fish"
    install -m 644 "$root/LICENSE" "$prefix/share/doc/taskchat/$licence_name"
    if [[ $system == linux ]]; then
        mkdir -p "$prefix/lib/systemd/system"
        install -m 644 "$root/packaging/taskchat.service" "$prefix/lib/systemd/system"
    fi
}

# Runs the binary without the configuration of whoever makes the packages.
describe() {
    "$binary" --config /dev/null "$@"
}

make_tarball() {
    local name owner=(--uid 0 --gid 0)
    name=taskchat-$version-$system-$(uname -m)
    if [[ $(tar --version) == *GNU* ]]; then owner=(--owner 0 --group 0); fi

    install_files "$staging/$name" site-functions LICENSE
    # It lists files and no folders, so that unpacking it in /usr/local changes no folder's owner or
    # mode. COPYFILE_DISABLE keeps macOS from adding a ._ file for each.
    (cd "$staging" && find "$name" -type f | sort |
        COPYFILE_DISABLE=1 tar -czf "$output/$name.tar.gz" --numeric-owner "${owner[@]}" -T -)
    echo "$output/$name.tar.gz"
}

# Prints the packages whose libraries the binary loads, with the lowest versions that will do.
library_dependencies() {
    # dpkg-shlibdeps runs only in a folder that has this file.
    mkdir "$staging/debian"
    touch "$staging/debian/control"
    (cd "$staging" && dpkg-shlibdeps -O "$1") | sed -n 's/^shlibs:Depends=//p'
}

# The package has no maintainer scripts, so installing it neither enables nor starts the relay.
make_deb() {
    local tree=$staging/deb architecture depends deb
    architecture=$(dpkg --print-architecture)
    deb=$output/taskchat_${version}_$architecture.deb

    install_files "$tree/usr" vendor-completions copyright
    mkdir "$tree/DEBIAN"
    depends=$(library_dependencies "$tree/usr/bin/taskchat")
    # Debian sorts 1.0.0~rc.1 before 1.0.0, as Cargo does 1.0.0-rc.1.
    cat >"$tree/DEBIAN/control" <<END
Package: taskchat
Version: $(tr - '~' <<<"$version")
Architecture: $architecture
Maintainer: ${DEB_MAINTAINER:-The taskchat authors}
Installed-Size: $(du -sk --apparent-size "$tree/usr" | cut -f 1)
Depends: $depends
Recommends: ca-certificates
Section: net
Priority: optional
Description: serverless terminal chat in which every task is a room
 Nodes copy signed, append-only logs to each other over named pipes, TCP, ssh,
 the local network, NATS or WebRTC. Tasks and direct messages are encrypted end
 to end, so any node can relay them.
 .
 The package has a systemd unit for a relay, which it does not enable or start.
END
    (cd "$tree" && find usr -type f | sort | xargs md5sum >DEBIAN/md5sums)
    # Every dpkg reads gzip, which is not true of the default on Ubuntu.
    dpkg-deb --root-owner-group -Zgzip --build "$tree" "$deb" >/dev/null
    echo "$deb"
}

binary='' output=$root/target/dist
while (($#)); do
    case $1 in
        --binary) [[ -n ${2:-} ]] || refuse "--binary needs a value"; binary=$2; shift ;;
        --output) [[ -n ${2:-} ]] || refuse "--output needs a value"; output=$2; shift ;;
        -h | --help) usage; exit ;;
        *) refuse "there is no option $1" ;;
    esac
    shift
done

if [[ -z $binary ]]; then
    binary=$("$root/scripts/build.sh" --locked --release --features full)
fi
[[ -f $binary && -x $binary ]] || refuse "$binary is not a program"
[[ $binary == /* ]] || binary=$PWD/$binary
version=$("$binary" --version)
[[ $version == "taskchat "* ]] || refuse "$binary is not taskchat"
version=${version#taskchat }
system=$(uname -s | tr '[:upper:]' '[:lower:]')

umask 022
mkdir -p -- "$output"
output=$(CDPATH='' cd -- "$output" && pwd)
staging=$(mktemp -d "${TMPDIR:-/tmp}/taskchat.XXXXXX")
staging=$(cd "$staging" && pwd)
trap 'rm -rf "$staging"' EXIT

make_tarball
if [[ $system == linux ]]; then
    if command -v dpkg-shlibdeps >/dev/null; then
        make_deb
    else
        echo "note: no .deb was made, since that needs the package dpkg-dev" >&2
    fi
fi
