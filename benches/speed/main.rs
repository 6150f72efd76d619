//! The benchmarks of `docs/performance.md`: the release binary, each figure beside its baseline.
//!
//! `cargo bench` runs all, and `cargo bench -- NAME...` some. They read `/proc`, so they need Linux.

mod catch_up;
mod corpus;
mod crowd;
mod latency;
mod profile;
mod report;
mod rest;
mod scale;
mod screen;
mod traffic;

use anyhow::{Result, bail};

type Benchmark = fn() -> Result<()>;

const BENCHMARKS: [(&str, Benchmark); 9] = [
    ("latency", latency::run),
    ("catch-up", catch_up::run),
    ("echo", catch_up::echo),
    ("scale", scale::screens),
    ("search", scale::search),
    ("memory", rest::memory),
    ("idle", rest::idle),
    ("reconnect", traffic::run),
    ("crowd", crowd::run),
];

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let names = BENCHMARKS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        bail!("there is no benchmark {unknown}; there are {}", names.join(", "));
    }
    report::header();
    BENCHMARKS
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
        .try_for_each(|(_, run)| run())
}
