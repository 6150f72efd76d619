#!/usr/bin/env bash
# Usage: scripts/build.sh [FLAG OF CARGO BUILD]...
# Builds one program and prints its path, wherever Cargo's target folder is. Runs on bash 3.2.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cargo build --manifest-path "$root/Cargo.toml" --message-format json-render-diagnostics "$@" |
    sed -n 's/.*"executable":"\([^"]*\)".*/\1/p'
