#!/usr/bin/env bash
# Installs the outside programs that the ignored tests in tests/binary need, and runs those tests.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

scripts/install-packages.sh chromium coturn gawk git iproute2 libfaketime mount nats-server ncat netcat-openbsd \
    netcat-traditional nftables openssh-client openssh-server openssl socat tmux unicode-data util-linux
# As root, sshd wants this folder, which only its service makes.
((EUID != 0)) || mkdir -p /run/sshd
# The launch script builds this too, and its tests should not wait for that.
cargo build --release --locked
# The tests of mixed versions run the first release, and its records must be true of it.
level_1=$(scripts/build-released.sh)
TASKCHAT_REPLAY_BINARY=$level_1 cargo test --locked --features nats,webrtc --test released level_1::replay
cargo test --locked --features nats,webrtc --test binary -- --ignored --test-threads 3 "$@"
cargo test --locked --features nats,webrtc --test binary links_among_strangers
