//! Random scripts of what people do while they are apart.

use proptest::prelude::*;
use proptest::sample::Index;

pub const PEOPLE: usize = 5;

/// Someone does something in one of the rooms.
#[derive(Clone, Debug)]
pub struct ScriptStep {
    pub person: usize,
    pub room: Index,
    /// Whether they go on to the other rooms until they find one where it is not refused.
    pub tries_other_rooms: bool,
    pub operation: Operation,
}

#[derive(Clone, Debug)]
pub enum Operation {
    Say,
    AddSubtask {
        is_open: bool,
    },
    MakeCode,
    Join {
        code: Index,
    },
    Invite {
        person: usize,
    },
    Accept,
    Remove {
        person: usize,
    },
    Leave,
    SetField {
        choice: u8,
    },
    MoveUnder {
        parents: Vec<Index>,
    },
    /// Reacts to, edits or deletes a message.
    Amend {
        target: Index,
        choice: u8,
    },
    /// Gets what another has, but perhaps only up to some point.
    CatchUp(Transfer),
}

#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub from: usize,
    pub batch_size: usize,
    /// Whether it goes room by room, and not in the order in which the sender got the entries.
    pub is_by_room: bool,
    pub up_to: Option<Index>,
}

/// Mostly messages and fields, and many steps that are refused.
pub fn everyday() -> impl Strategy<Value = Vec<ScriptStep>> {
    let amend =
        any::<(Index, u8)>().prop_map(|(target, choice)| Operation::Amend { target, choice });
    let operation = prop_oneof![
        6 => Just(Operation::Say),
        5 => any::<u8>().prop_map(|choice| Operation::SetField { choice }),
        3 => amend,
        19 => change_of_membership(),
        10 => catch_up(),
    ];
    steps(operation, false)
}

/// Mostly moves, leaves and removals, which are done wherever they can be.
pub fn turbulent() -> impl Strategy<Value = Vec<ScriptStep>> {
    let operation = prop_oneof![
        1 => Just(Operation::Say),
        6 => change_of_membership(),
        5 => catch_up(),
    ];
    steps(operation, true)
}

fn change_of_membership() -> impl Strategy<Value = Operation> {
    let parents = prop::collection::vec(any::<Index>(), 0..3);
    prop_oneof![
        5 => prop::bool::weighted(0.1).prop_map(|is_open| Operation::AddSubtask { is_open }),
        2 => Just(Operation::MakeCode),
        3 => any::<Index>().prop_map(|code| Operation::Join { code }),
        1 => (0..PEOPLE).prop_map(|person| Operation::Invite { person }),
        1 => Just(Operation::Accept),
        5 => (0..PEOPLE).prop_map(|person| Operation::Remove { person }),
        2 => Just(Operation::Leave),
        4 => parents.prop_map(|parents| Operation::MoveUnder { parents }),
    ]
}

fn catch_up() -> impl Strategy<Value = Operation> {
    (0..PEOPLE, 1..30_usize, any::<bool>(), any::<Option<Index>>()).prop_map(
        |(from, batch_size, is_by_room, up_to)| {
            Operation::CatchUp(Transfer { from, batch_size, is_by_room, up_to })
        },
    )
}

fn steps(
    operation: impl Strategy<Value = Operation>,
    tries_other_rooms: bool,
) -> impl Strategy<Value = Vec<ScriptStep>> {
    // The first two act most, since they own the most.
    let person = prop_oneof![0..2_usize, 0..PEOPLE];
    let step = (person, any::<Index>(), operation).prop_map(move |(person, room, operation)| {
        ScriptStep { person, room, tries_other_rooms, operation }
    });
    prop::collection::vec(step, 20..70)
}
