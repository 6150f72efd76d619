//! The benchmarks of `docs/performance.md`. They drive the optimised binary from outside, and print
//! each figure beside its baseline, if it has one.
//!
//! `cargo bench` runs all, and `cargo bench -- NAME...` some. They read `/proc`, so they need Linux.

mod catch_up;
mod corpus;
mod idle;
mod latency;
mod many_nodes;
mod process;
mod profile;
mod reconnect;
mod report;
mod scale;
mod search;
mod setup;
mod terminal;
mod tracker;

use anyhow::{Result, bail};

type Benchmark = fn() -> Result<()>;

const BENCHMARKS: [(&str, Benchmark); 11] = [
    ("latency", latency::run),
    ("catch-up", catch_up::rate),
    ("echo", catch_up::key_echo),
    ("scale", scale::run),
    ("search", search::run),
    ("tracker", tracker::beside_taskwarrior),
    ("history", tracker::beside_a_short_history),
    ("memory", idle::memory),
    ("idle", idle::processor_use),
    ("reconnect", reconnect::run),
    ("many-nodes", many_nodes::run),
];

fn main() -> Result<()> {
    // Cargo adds `--bench` to the arguments.
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let names = BENCHMARKS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        bail!("there is no benchmark {unknown}; there are {}", names.join(", "));
    }
    report::header();
    for (name, run) in BENCHMARKS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            run()?;
        }
    }
    Ok(())
}
