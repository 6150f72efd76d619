#!/usr/bin/env bash
# Installs those of the named Debian packages that are missing.
set -euo pipefail

if ! command -v dpkg-query >/dev/null; then
    echo "error: this needs Debian or Ubuntu, for the packages $*" >&2
    exit 1
fi
missing=()
for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
done
((${#missing[@]})) || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o Acquire::Retries=3 -o DPkg::Lock::Timeout=120)
((EUID == 0)) || apt=(sudo "${apt[@]}")
"${apt[@]}" update
"${apt[@]}" install -y --no-install-recommends "${missing[@]}"

# Debian starts a server as it installs it, on every address. The tests start their own.
[[ -d /run/systemd/system ]] || exit 0
systemctl=(systemctl)
((EUID == 0)) || systemctl=(sudo systemctl)
for package in "${missing[@]}"; do
    case $package in
        openssh-server) "${systemctl[@]}" disable --now ssh ;;
        coturn | nats-server | ngircd) "${systemctl[@]}" disable --now "$package" ;;
    esac
done
