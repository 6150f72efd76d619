//! After healing, the members of a task show the same, and the removed have read nothing new.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::scenario::{Scenario, SentText};
use crate::entry::{AuthorId, EntryId, RoomId};
use crate::room::{Content, Logs, Standing};
use crate::store::Reaction;
use crate::store::fixture::Replica;
use crate::store::query::access::access_to;

pub fn check(scenario: &Scenario) -> TestCaseResult {
    for room in &scenario.rooms {
        check_members_agree(scenario, *room)?;
    }
    check_trees_agree(scenario)?;
    check_removed_cannot_read(scenario)
}

fn check_members_agree(scenario: &Scenario, room: RoomId) -> TestCaseResult {
    let is_member = |replica: &&Replica| replica.standing(room) == Some(Standing::Member);
    let inside: Vec<&Replica> = scenario.team.iter().filter(is_member).collect();
    let task = |replica: &Replica| replica.store.task(room).unwrap().unwrap();
    for member in &inside {
        prop_assert_eq!(members(member, room), inside.iter().map(|one| one.key()).collect());
        prop_assert_eq!(shown_rows(member, room), shown_rows(inside[0], room));
        prop_assert_eq!(task(member).fields, task(inside[0]).fields);
        prop_assert_eq!(task(member).times, task(inside[0]).times);
        prop_assert!(!member.store.room(room).unwrap().unwrap().lacks_key().unwrap());
    }
    Ok(())
}

/// Two who are members of just the same tasks show the same tree.
fn check_trees_agree(scenario: &Scenario) -> TestCaseResult {
    let standings = |replica: &Replica| -> Vec<(RoomId, Standing)> {
        replica.tasks().iter().map(|task| (task.id, task.standing)).collect()
    };
    let parents = |replica: &Replica| -> Vec<Vec<RoomId>> {
        replica.tasks().into_iter().map(|task| task.parents).collect()
    };
    for (one, other) in scenario.team.iter().zip(&scenario.team[1..]) {
        let is_in_all = one.tasks().iter().all(|task| task.standing == Standing::Member);
        if is_in_all && standings(one) == standings(other) {
            prop_assert_eq!(parents(one), parents(other));
        }
    }
    Ok(())
}

fn check_removed_cannot_read(scenario: &Scenario) -> TestCaseResult {
    for SentText { room, text, shut_out, .. } in &scenario.sent {
        for replica in &scenario.team {
            let is_still_out = shut_out.contains(&replica.key())
                && !scenario.maybe_readmitted.contains(&replica.key())
                && replica.standing(*room) == Some(Standing::Removed);
            if is_still_out {
                prop_assert!(!replica.decryptable_texts(*room).contains(text));
            }
        }
    }
    Ok(())
}

fn members(replica: &Replica, room: RoomId) -> BTreeSet<AuthorId> {
    let access = access_to(replica.store.tables(), room).unwrap();
    access.membership().map(|membership| membership.members().collect()).unwrap_or_default()
}

#[derive(Debug, PartialEq)]
struct ShownRow {
    id: EntryId,
    content: Content,
    reactions: Vec<Reaction>,
}

fn shown_rows(replica: &Replica, room: RoomId) -> Vec<ShownRow> {
    let handle = replica.store.room(room).unwrap().unwrap();
    let mut rows = Vec::new();
    for stored in replica.view(room) {
        let reactions = handle.reactions(stored.seq).unwrap();
        rows.push(ShownRow { id: stored.key.id, content: stored.content, reactions });
    }
    rows
}

/// The tables are those that a replay gives, and reconciling has not run away.
pub fn check_store_is_sound(replica: &mut Replica) -> TestCaseResult {
    let audit = replica.store.audit(|| ()).unwrap();
    prop_assert!(audit.index_faults.is_empty(), "{audit:?}");
    prop_assert!(replica.store.last_seq().unwrap() < 2000);
    let tasks = replica.tasks();
    replica.store.rebuild().unwrap();
    prop_assert_eq!(replica.tasks(), tasks);
    Ok(())
}
