//! Tasks as a file describes them, in the same terms for every format.
//!
//! A draft has no id yet, so it names other drafts by their index in the list that a format gives.

use crate::room::{Change, Imported};

/// A task that is yet to be made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TaskDraft {
    /// The line of the file on which it begins.
    pub line: usize,
    pub title: String,
    /// The indexes of the drafts that it is under.
    pub parents: Vec<usize>,
    /// Its fields, except for the title and those inputs and blockers that name another draft.
    pub changes: Vec<Change>,
    pub inputs: Vec<InputDraft>,
    /// The indexes of the drafts that it is blocked by.
    pub blockers: Vec<usize>,
    pub messages: Vec<MessageDraft>,
}

/// An input that is the output of another draft.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputDraft {
    pub name: String,
    /// The index of the draft that makes it.
    pub from: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MessageDraft {
    pub text: String,
    /// Who first wrote it and when, if the file says so.
    pub imported: Option<Imported>,
    pub refs: Vec<RefDraft>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RefDraft {
    pub name: String,
    /// The index of an earlier message of the same task.
    pub target: usize,
}
