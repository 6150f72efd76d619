#!/usr/bin/env bash
# Installs the outside programs that the ignored tests in tests/binary need, and runs those tests.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

scripts/install-packages.sh binutils chromium coturn dpkg-dev fish gawk git iproute2 libfaketime mount nats-server ncat \
    netcat-openbsd netcat-traditional nftables openssh-client openssh-server openssl socat tmux unicode-data util-linux zsh
# As root, sshd wants this folder, which only its service makes.
((EUID != 0)) || mkdir -p /run/sshd
# The scripts under test build this too, and their tests should not wait for that.
cargo build --locked
# The tests of mixed versions run the first release, and its records must be true of it.
level_1=$(scripts/build-released.sh)
TASKCHAT_REPLAY_BINARY=$level_1 cargo test --locked --features full --test released level_1::replay
cargo test --locked --features full --test binary -- --ignored --test-threads 3 "$@"
cargo test --locked --features full --test binary links_among_strangers
# The unit tests of the links that are behind a feature.
cargo test --locked --features full --lib link::
