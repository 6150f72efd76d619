//! Whatever people do while they are apart, they agree once they meet, the removed stay out, and
//! everyone else can go on.
//!
//! `PROPTEST_CASES=500` plays more scripts, and `PROPTEST_RNG_SEED=2` plays others. A failure shows
//! what was done and how everyone stands. [`healing`] has small cases of what has gone wrong.

mod agreement;
mod healing;
mod liveness;
mod scenario;
mod script;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestCaseResult};

use scenario::Scenario;
use script::ScriptStep;

fn play_and_check(scenario: &mut Scenario, script: &[ScriptStep]) -> TestCaseResult {
    for (number, step) in script.iter().enumerate() {
        scenario.play(step, &number.to_string())?;
    }
    scenario.heal()?;
    liveness::check(scenario)?;
    agreement::check(scenario)
}

fn run(scenario: &mut Scenario, script: &[ScriptStep]) -> TestCaseResult {
    let outcome = play_and_check(scenario, script);
    outcome.map_err(|error| TestCaseError::fail(format!("{error}\n{}", scenario.report())))
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        max_shrink_iters: 1000,
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn all_members_end_with_the_same_members_fields_and_whole_view(script in script::everyday()) {
        let mut scenario = Scenario::new();
        run(&mut scenario, &script)?;
        for replica in &mut scenario.team {
            agreement::check_store_is_sound(replica)?;
        }
    }
}

proptest! {
    #![proptest_config(config(4))]

    #[test]
    fn after_moves_leaves_and_removals_in_a_deep_tree_every_member_can_write(
        creators in prop::array::uniform4(0..4_usize),
        script in script::turbulent(),
    ) {
        let mut scenario = Scenario::deep(&creators)?;
        run(&mut scenario, &script)?;
        // Replaying all five stores would take as long as all the rest.
        agreement::check_store_is_sound(&mut scenario.team[creators[0]])?;
    }
}
