//! Seeded histories of faults on random networks, and what must hold after each.
//!
//! A seed makes a [`scenario`]: a network, and a run of crashes, cuts, lost lines, wrong clocks and
//! copied profiles, during which the nodes write. Then the faults end, and the [`checks`] apply.
//!
//! `SEEDS=7..8 cargo test --release --lib under_any_faults` repeats one, or runs any range.

mod checks;
mod scenario;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::simulator::Tamper;
use crate::store::fixture::Replica;
use crate::sync::Frame;
use scenario::Scenario;

/// Runs scenarios one after another. Making a store is slow, so each reuses those of the last.
#[derive(Default)]
struct ScenarioRunner {
    tamper: Option<Tamper>,
    spare_replicas: Vec<Replica>,
}

impl ScenarioRunner {
    /// Says what has gone wrong, if anything.
    fn run(&mut self, seed: u64) -> Result<(), String> {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.run_or_panic(seed)));
        let outcome = outcome.unwrap_or_else(|_| Err("it panicked".to_owned()));
        outcome.map_err(|reason| format!("seed {seed}: {reason}"))
    }

    fn run_or_panic(&mut self, seed: u64) -> Result<(), String> {
        let mut scenario = Scenario::new(seed, &mut self.spare_replicas);
        if let Some(tamper) = self.tamper {
            scenario.network.set_tamper(tamper);
        }
        scenario.run_with_faults();
        let outcome = checks::heal_and_check(&mut scenario);
        self.spare_replicas.extend(scenario.network.nodes.into_iter().map(|node| node.replica));
        outcome
    }
}

fn seeds() -> Range<u64> {
    let range = std::env::var("SEEDS").unwrap_or_else(|_| "0..200".to_owned());
    let (first, end) = range.split_once("..").expect("SEEDS is like 0..200");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn under_any_faults_all_come_to_one_view_lose_nothing_and_fall_quiet() {
    let mut runner = ScenarioRunner::default();
    let mut failures = 0;
    for seed in seeds() {
        if let Err(failure) = runner.run(seed) {
            println!("{failure}");
            failures += 1;
        }
    }
    assert_eq!(failures, 0);
}

/// With this bug, all that is passed on live still arrives, and so does any log that is not forked.
#[test]
fn the_simulator_catches_answers_that_name_only_one_tip_of_a_forked_log() {
    fn keep_one_tip_of_each_log(frame: &mut Frame) {
        if let Frame::Answer(answer) = frame {
            answer.tips.dedup_by_key(|tip| (tip.room, tip.author));
        }
    }
    let mut runner =
        ScenarioRunner { tamper: Some(keep_one_tip_of_each_log), spare_replicas: Vec::new() };
    let failure = (0..200).find_map(|seed| runner.run(seed).err()).expect("a seed fails");
    assert!(failure.contains("different entries"), "{failure}");
}
