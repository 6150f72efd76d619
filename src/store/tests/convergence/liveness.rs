//! After healing, nobody is stuck, and nobody is out without knowing it.

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::scenario::{Scenario, SentText};
use super::script::PEOPLE;
use crate::room::{PrivateRoom, Standing};
use crate::store::query::access::access_to;
use crate::store::query::tree;
use crate::store::{Anchor, ViewFilter};

pub fn check(scenario: &mut Scenario) -> TestCaseResult {
    check_open_invitations_work(scenario)?;
    check_the_put_out_are_told(scenario)?;
    check_lost_messages_are_told(scenario)?;
    check_membership_has_gone_down(scenario)?;
    check_removals_have_gone_down(scenario)?;
    check_every_member_can_write(scenario)
}

/// Whoever is shown as invited was invited by a person, and gets in by accepting.
fn check_open_invitations_work(scenario: &mut Scenario) -> TestCaseResult {
    for place in scenario.places() {
        let who = scenario.describe(place);
        let standing = scenario.standing(place);
        prop_assert_ne!(standing, Some(Standing::Joining), "{} waits", who);
        if standing == Some(Standing::Invited) {
            prop_assert!(scenario.invited.contains(&place), "{who} is invited by no person");
            let outcome = scenario.accept(place.0, place.1);
            prop_assert!(outcome.is_ok(), "{who} cannot accept: {outcome:?}");
        }
    }
    scenario.heal()
}

/// Whoever was in a task and has not left it is still in, or is told that they are out.
fn check_the_put_out_are_told(scenario: &Scenario) -> TestCaseResult {
    for &place in &scenario.entered {
        let standing = scenario.standing(place);
        let setbacks = scenario.team[place.0].store.tasks_with_setbacks().unwrap();
        let is_out = matches!(standing, Some(Standing::Removed | Standing::Void));
        let is_told = standing == Some(Standing::Member) || (is_out && setbacks.contains(&place.1));
        prop_assert!(is_told, "{} is {standing:?}", scenario.describe(place));
    }
    Ok(())
}

/// A message that no longer counts is still there for its writer, who is told of it. One that its
/// writer is shown as delivered is shown to every member.
fn check_lost_messages_are_told(scenario: &Scenario) -> TestCaseResult {
    for &SentText { id, writer, room, .. } in &scenario.sent {
        let who = scenario.describe((writer, room));
        let shows = |person: usize| {
            scenario.team[person].store.room(room).unwrap().unwrap().get(id).unwrap().is_some()
        };
        for person in 0..PEOPLE {
            if scenario.standing((person, room)) == Some(Standing::Member) {
                prop_assert_eq!(shows(person), shows(writer), "a message of {}", who);
            }
        }
        if !shows(writer) && !scenario.amended.contains(&id) {
            let store = &scenario.team[writer].store;
            let own = store.room(room).unwrap().unwrap().including_undelivered();
            let filter = ViewFilter { only_undelivered: true, ..ViewFilter::default() };
            let undelivered = own.after(Anchor::Start, 1 << 30, filter).unwrap();
            prop_assert!(undelivered.iter().any(|row| row.key.id == id), "{who} has lost a text");
            prop_assert!(store.tasks_with_setbacks().unwrap().contains(&room), "{who} is not told");
        }
    }
    Ok(())
}

/// Where someone is in both a task and its parent, so is every member of the parent, unless they
/// have left the task.
fn check_membership_has_gone_down(scenario: &Scenario) -> TestCaseResult {
    let is_member = |place| scenario.standing(place) == Some(Standing::Member);
    for (person, room) in scenario.places().into_iter().filter(|place| is_member(*place)) {
        let task = scenario.team[person].store.task(room).unwrap().unwrap();
        for parent in task.parents.into_iter().filter(|parent| is_member((person, *parent))) {
            for (other, replica) in scenario.team.iter().enumerate() {
                let access = access_to(replica.store.tables(), room).unwrap();
                let has_chosen_to_leave =
                    access.private().is_some_and(PrivateRoom::has_chosen_to_leave);
                if is_member((other, parent)) && !has_chosen_to_leave {
                    let who = scenario.describe((other, room));
                    prop_assert!(is_member((other, room)), "{who} is kept out");
                }
            }
        }
    }
    Ok(())
}

/// Someone who was removed from a task is in none that was made under it and is still there, unless
/// they were let into that one by name or by a code.
fn check_removals_have_gone_down(scenario: &Scenario) -> TestCaseResult {
    for (person, room) in scenario.places() {
        let replica = &scenario.team[person];
        let access = access_to(replica.store.tables(), room).unwrap();
        if access.joined().is_none()
            || scenario.moved.contains(&room)
            || scenario.let_in_directly.contains(&(person, room))
        {
            continue;
        }
        for parent in tree::lineage(replica.store.tables(), room).unwrap().parents {
            let above = access_to(replica.store.tables(), parent).unwrap();
            let is_removed = above.private().is_some_and(|above| {
                let mut removals = above.membership.removals().iter();
                above.standing == Standing::Removed
                    && removals.any(|removal| removal.member() == replica.key())
            });
            prop_assert!(!is_removed, "{} is still in", scenario.describe((person, room)));
        }
    }
    Ok(())
}

fn check_every_member_can_write(scenario: &mut Scenario) -> TestCaseResult {
    for place in scenario.places() {
        if scenario.standing(place) == Some(Standing::Member) {
            let outcome = scenario.team[place.0].post(place.1, "still here");
            prop_assert!(outcome.is_ok(), "{} cannot write: {outcome:?}", scenario.describe(place));
        }
    }
    scenario.heal()
}
