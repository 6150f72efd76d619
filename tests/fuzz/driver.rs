//! Hands the reader that `FUZZ_TARGET` names to libFuzzer. `scripts/fuzz.sh` builds and runs this.

#![no_main]

use std::sync::LazyLock;
use std::{env, fs};

use taskchat::fuzz::{FuzzTarget, TARGETS};

static TARGET: LazyLock<FuzzTarget> = LazyLock::new(|| {
    let name = env::var("FUZZ_TARGET").unwrap_or_default();
    TARGETS.into_iter().find(|target| target.name == name).expect("FUZZ_TARGET names no target")
});

/// Writes the first inputs into the working folder, which libFuzzer is given as its corpus.
fn write_samples() {
    for (number, sample) in TARGET.samples.iter().enumerate() {
        fs::write(format!("sample{number}"), sample).expect("cannot write a sample");
    }
}

libfuzzer_sys::fuzz_target!(init: write_samples(), |bytes: &[u8]| {
    (TARGET.read)(bytes).expect("a promise is broken");
});
