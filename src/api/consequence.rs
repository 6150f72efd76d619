//! What a move, a removal or a leave has done to people, beyond what was asked for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::entry::{AuthorId, RoomId};

/// A sentence names this many tasks, and counts the rest.
const MAX_TITLES: usize = 3;

/// One thing that a command has done in one task.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Consequence {
    /// What has happened.
    pub kind: ConsequenceKind,
    /// The task in which it has.
    pub room: RoomId,
    /// What that task is called.
    pub title: String,
    /// The key of the person to whom it has. It is `None` for codes, which anyone may hold.
    pub key: Option<AuthorId>,
    /// That person's label.
    pub label: Option<String>,
}

/// What can follow from a move, a removal or a leave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ConsequenceKind {
    /// Someone who is assigned to the task is no longer in it, or no longer invited to it.
    AssigneeOut,
    /// A member who is not assigned to the task is no longer in it.
    MemberOut,
    /// Someone who had yet to join can no longer use their invitation.
    InvitationVoid,
    /// The task had codes that worked, and they no longer do.
    CodesVoid,
}

impl Consequence {
    /// A sentence for each kind and person, the most important first.
    pub(crate) fn sentences(consequences: &[Self]) -> Vec<String> {
        let mut grouped: BTreeMap<(ConsequenceKind, &str), Vec<&str>> = BTreeMap::new();
        for Self { kind, title, label, .. } in consequences {
            grouped.entry((*kind, label.as_deref().unwrap_or_default())).or_default().push(title);
        }
        let mut sentences = Vec::new();
        for ((kind, label), titles) in grouped {
            let tasks = name_tasks(&titles);
            sentences.push(match kind {
                ConsequenceKind::AssigneeOut => {
                    format!("{label} is out of {tasks}, but still assigned there")
                }
                ConsequenceKind::MemberOut => format!("{label} is no longer in {tasks}"),
                ConsequenceKind::InvitationVoid => {
                    format!("the invitation of {label} to {tasks} is void, so invite them again")
                }
                ConsequenceKind::CodesVoid => {
                    format!(
                        "the codes for {tasks} are void, so whoever has yet to join needs a new one"
                    )
                }
            });
        }
        sentences
    }
}

fn name_tasks(titles: &[&str]) -> String {
    let mut parts: Vec<String> =
        titles.iter().take(MAX_TITLES).map(|title| format!("“{title:.60}”")).collect();
    if titles.len() > MAX_TITLES {
        parts.push(format!("{} more", titles.len() - MAX_TITLES));
    }
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}
