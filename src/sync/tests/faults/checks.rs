//! What must hold once the faults of a scenario have ended.

use std::collections::BTreeSet;

use super::scenario::{Acknowledged, Scenario};
use crate::entry::{EntryId, RoomId};
use crate::room::{Logs, Seq, Standing};
use crate::store::fixture::Replica;
use crate::sync::tests::simulator::{SimNetwork, Wire, count_kind, seconds};
use crate::sync::time::{KEEPALIVE, SILENCE};

/// Longer than the slowest repair: a wire's delay, a keepalive, and a round at each hop.
const HEALING_SECONDS: u64 = 60;

pub fn heal_and_check(scenario: &mut Scenario) -> Result<(), String> {
    for wire in &mut scenario.network.wires {
        wire.heal();
    }
    scenario.network.start_all();
    run_until_all_agree(&mut scenario.network)?;
    for room in scenario.rooms() {
        check_views(scenario, room)?;
    }
    check_nothing_is_lost(scenario)?;
    run_until_at_rest(&mut scenario.network)
}

fn run_until_all_agree(network: &mut SimNetwork) -> Result<(), String> {
    for _ in 0..HEALING_SECONDS {
        network.run(seconds(1));
        if network.agrees() {
            return Ok(());
        }
    }
    Err("the nodes hold different entries".to_owned())
}

/// All that one node shows of a room.
#[derive(PartialEq)]
struct ShownRoom {
    title: Option<String>,
    ids: Vec<EntryId>,
    conflicts: Vec<bool>,
    forks: Vec<bool>,
}

impl ShownRoom {
    fn read(replica: &Replica, room: RoomId) -> Self {
        let rows = replica.view(room);
        Self {
            title: replica.store.title(room).unwrap(),
            ids: rows.iter().map(|row| row.key.id).collect(),
            conflicts: rows.iter().map(|row| row.is_conflict).collect(),
            forks: rows.iter().map(|row| row.is_fork).collect(),
        }
    }
}

/// All who can read `room` show the same, and that has all that was written in it.
fn check_views(scenario: &Scenario, room: RoomId) -> Result<(), String> {
    let can_read = |replica: &Replica| {
        room != scenario.private_task || replica.standing(room) == Some(Standing::Member)
    };
    let replicas = scenario.network.nodes.iter().map(|node| &node.replica);
    let views: Vec<ShownRoom> = replicas
        .filter(|replica| can_read(replica))
        .map(|replica| ShownRoom::read(replica, room))
        .collect();
    // A copied profile may have taken the place of the last member.
    let Some(first) = views.first() else { return Ok(()) };
    if views.iter().any(|view| view != first) {
        return Err(format!("the views of {room:.8} differ"));
    }
    for entry in &scenario.acknowledged {
        if entry.room == room && !first.ids.contains(&entry.id) {
            return Err(format!("the acknowledged entry {:?} is not shown", entry.id));
        }
    }
    Ok(())
}

/// The nodes agree by now, so one stands for all.
fn check_nothing_is_lost(scenario: &Scenario) -> Result<(), String> {
    let entries = scenario.network.nodes[0].replica.entries();
    let held: BTreeSet<EntryId> = entries.iter().map(|entry| entry.id()).collect();
    for Acknowledged { id, .. } in &scenario.acknowledged {
        if !held.contains(id) {
            return Err(format!("the acknowledged entry {id:?} is lost"));
        }
    }
    Ok(())
}

/// On a one-way link, hellos are repeated until [`SILENCE`] after the last change.
fn run_until_at_rest(network: &mut SimNetwork) -> Result<(), String> {
    let most_periods = 3 + SILENCE.as_secs() / KEEPALIVE.as_secs();
    for _ in 0..most_periods {
        network.take_lines();
        network.run(KEEPALIVE);
        if network.wires.iter().all(|wire| has_only_keepalives(wire, network.nodes.len())) {
            return check_equal_entry_counts(network);
        }
    }
    Err("the traffic does not fall to keepalives".to_owned())
}

/// Those of one period are one hello, and a presence of each node.
fn has_only_keepalives(wire: &Wire, node_count: usize) -> bool {
    let hellos = count_kind(&wire.lines, "hello");
    let presences = count_kind(&wire.lines, "presence");
    hellos <= 1 && presences <= node_count && wire.lines.len() == hellos + presences
}

fn check_equal_entry_counts(network: &SimNetwork) -> Result<(), String> {
    let counts: BTreeSet<Seq> =
        network.nodes.iter().map(|node| node.replica.store.last_seq().unwrap()).collect();
    if counts.len() > 1 {
        return Err("the nodes have come to rest with unequal numbers of entries".to_owned());
    }
    Ok(())
}
