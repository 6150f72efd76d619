#!/usr/bin/env bash
# The checks that need only Rust and a C and C++ compiler: format, lints, doc comments and tests.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

set -x
cargo fmt --check
cargo clippy --locked --all-targets -- -D warnings
cargo clippy --locked --all-targets --all-features -- -D warnings
RUSTDOCFLAGS="-D warnings" cargo doc --locked --all-features --no-deps --document-private-items
cargo test --locked
