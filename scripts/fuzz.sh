#!/usr/bin/env bash
# Usage: scripts/fuzz.sh [SECONDS [TARGET...]]
# Runs libFuzzer on each reader in src/fuzz.rs. The corpus, and any input that fails, stay in target/fuzz.
set -euo pipefail

# Cargo calls this script in place of rustc for taskchat itself, which alone is instrumented.
if [[ -n ${FUZZ_BUILD:-} ]]; then
    exec "$@" -Copt-level=2 -Cdebug-assertions=on -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
        -Cllvm-args=-sanitizer-coverage-{inline-8bit-counters,pc-table,trace-compares}
fi

cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD seconds=${1:-60} targets=("${@:2}")
((${#targets[@]})) || targets=(frames contents codes imports commands)

scripts/install-packages.sh g++
fuzzer=$(FUZZ_BUILD=1 RUSTC_WORKSPACE_WRAPPER=$root/scripts/fuzz.sh \
    scripts/build.sh --locked --features fuzzing --example fuzz)
for target in "${targets[@]}"; do
    mkdir -p "$root/target/fuzz/$target"
    cd "$root/target/fuzz/$target"
    FUZZ_TARGET=$target "$fuzzer" -max_total_time="$seconds" -timeout=5 -max_len=8192 -verbosity=0 \
        -print_funcs=0 -print_final_stats=1 -artifact_prefix="../$target-" .
done
