//! Tasks as they are shown.

use std::collections::HashSet;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::entry::{AuthorId, RoomId};
use crate::room::{Standing, TaskStatus};

/// A task with the present values of its fields.
///
/// Its JSON is one line of `taskchat task list --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Task {
    /// The task's id, which is also that of its room.
    pub id: RoomId,
    /// What it is called. This is empty while all that is known of it is an invitation code.
    pub title: String,
    /// Its description, which is empty if it has none.
    pub description: String,
    /// How far the work on it has come.
    pub status: TaskStatus,
    /// The tasks that it is under, as far as this profile can read them. They never form a cycle.
    pub parents: Vec<RoomId>,
    /// The keys of those who work on it.
    pub assignees: Vec<AuthorId>,
    /// What each of the assignees is called, in the same order.
    pub assignee_names: Vec<String>,
    pub(crate) due: Option<Date>,
    /// Its labels, in alphabetical order.
    pub labels: Vec<String>,
    /// The things that it needs.
    pub inputs: Vec<Input>,
    /// The things that it makes.
    pub outputs: Vec<Output>,
    /// Whether this profile is in the task, is invited to it, has left it and so on.
    pub standing: Standing,
    /// If an invitation to it awaits an answer, the label of whoever sent that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inviter: Option<String>,
    /// How many texts this profile has written in it that nobody else is shown, because a removal
    /// overtook them. [`PageQuery::only_undelivered`](crate::api::PageQuery::only_undelivered) gives
    /// them.
    #[serde(default)]
    pub undelivered: u64,
    /// The same for its other entries, such as edits, reactions and changes to the fields.
    #[serde(default)]
    pub undelivered_changes: u64,
}

impl Task {
    /// The day on which it is due, as an ISO date such as `2026-03-04`.
    pub fn due(&self) -> Option<String> {
        self.due.map(|date| date.to_string())
    }

    /// Whether this profile can read and write in it.
    pub fn is_joined(&self) -> bool {
        matches!(self.standing, Standing::Open | Standing::Member)
    }

    /// Whether it is still to be done, and was due before `today`.
    pub(crate) fn is_late(&self, today: Date) -> bool {
        !self.status.is_closed() && self.due.is_some_and(|due| due < today)
    }

    /// Whether it is still to be done, and another task has yet to make one of its inputs.
    pub(crate) fn is_waiting(&self) -> bool {
        !self.status.is_closed() && self.inputs.iter().any(|input| input.is_waiting)
    }

    /// Its assignees, due date and labels, as in `@ana`, `due 2026-03-04` and `#bug`.
    pub(crate) fn tags(&self) -> Vec<String> {
        let mut tags = Vec::new();
        for name in &self.assignee_names {
            tags.push(format!("@{name}"));
        }
        if let Some(date) = self.due {
            tags.push(format!("due {date}"));
        }
        for label in &self.labels {
            tags.push(format!("#{label}"));
        }
        tags
    }

    /// All its fields, as `task show` prints them.
    pub(crate) fn details(&self) -> Vec<String> {
        let mut state = vec![self.status.word().to_owned(), self.standing.word().to_owned()];
        state.extend(self.tags());

        let mut lines = vec![self.title.clone(), state.join("  ")];
        for line in self.description.lines() {
            lines.push(format!("  {line}"));
        }
        for input in &self.inputs {
            lines.push(format!("input: {}", input.line()));
        }
        for output in &self.outputs {
            lines.push(format!("output: {}", output.line()));
        }
        lines.push(format!("id: {}", self.id));
        lines
    }
}

/// Setbacks: being put out of a task, and having written there in vain.
impl Task {
    pub(crate) fn has_undelivered(&self) -> bool {
        self.undelivered + self.undelivered_changes > 0
    }

    /// Says how much was not delivered, if anything.
    fn undelivered_notice(&self) -> Option<String> {
        let mut parts = Vec::new();
        for (count, noun) in [(self.undelivered, "message"), (self.undelivered_changes, "change")] {
            match count {
                0 => {}
                1 => parts.push(format!("1 {noun}")),
                _ => parts.push(format!("{count} {noun}s")),
            }
        }
        let verb = match self.undelivered + self.undelivered_changes {
            0 => return None,
            1 => "was",
            _ => "were",
        };
        Some(format!("{} of yours {verb} not delivered", parts.join(" and ")))
    }

    /// Says that this profile was put out, or that something was not delivered, or both.
    pub(crate) fn setback(&self) -> Option<String> {
        let undelivered = self.undelivered_notice();
        let put_out = match self.standing {
            Standing::Removed => "you were removed from this task",
            Standing::Void => "a removal has voided your invitation",
            Standing::Open
            | Standing::Member
            | Standing::Invited
            | Standing::Joining
            | Standing::Left => return undelivered,
        };
        Some(match undelivered {
            Some(undelivered) => format!("{put_out}, and {undelivered}"),
            None => put_out.to_owned(),
        })
    }

    /// [`Self::setback`] after the task's title, for a place that is not about this task alone.
    pub(crate) fn titled_setback(&self) -> Option<String> {
        let setback = self.setback()?;
        if self.title.is_empty() {
            return Some(format!("the task {:.8}: {setback}", self.id));
        }
        Some(format!("“{:.60}”: {setback}", self.title))
    }

    /// The subcommand that prints what was not delivered.
    pub(crate) fn undelivered_command(&self) -> String {
        format!("`log --room {:.8} --undelivered`", self.id)
    }

    /// Those of `tasks` that have a setback to tell of. A removal covers all below a task, so one
    /// that is under another of them is left out, unless it has something undelivered.
    pub(crate) fn with_setbacks(tasks: &[Self]) -> Vec<&Self> {
        let is_removed = |task: &&Self| task.standing == Standing::Removed;
        let removed: HashSet<RoomId> =
            tasks.iter().filter(is_removed).map(|task| task.id).collect();
        let mut told = Vec::new();
        for task in tasks {
            let goes_without_saying =
                !task.has_undelivered() && task.parents.iter().any(|id| removed.contains(id));
            if !goes_without_saying && task.setback().is_some() {
                told.push(task);
            }
        }
        told
    }
}

/// Something that a task makes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Output {
    /// What it is called.
    pub name: String,
    /// Any text, such as a URL, a path or a version. It is empty until it is known.
    pub value: String,
}

impl Output {
    pub(crate) fn line(&self) -> String {
        name_and_value(&self.name, &self.value)
    }
}

/// Something that a task needs, which may be the output of another task.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Input {
    /// What it is called.
    pub name: String,
    /// Its own value, or that of the other task's output. It is empty until it is known.
    pub value: String,
    /// The task that makes it, if one does.
    pub from: Option<RoomId>,
    /// That task's title, if this profile can read it.
    pub from_title: Option<String>,
    /// Whether that task has neither given it a value nor been done.
    #[serde(rename = "waiting")]
    pub is_waiting: bool,
    /// Whether it waits in vain, since that task was dropped or no longer has the output.
    #[serde(rename = "stalled")]
    pub is_stalled: bool,
}

impl Input {
    /// Its name and value, and where it comes from.
    pub(crate) fn line(&self) -> String {
        let input = name_and_value(&self.name, &self.value);
        if self.from.is_none() {
            return input;
        }
        let source = match &self.from_title {
            Some(title) => format!("“{title}”"),
            None => "a task that you are not in".to_owned(),
        };
        if self.is_stalled {
            format!("{input}, waiting for {source}, which no longer makes it")
        } else if self.is_waiting {
            format!("{input}, waiting for {source}")
        } else {
            format!("{input}, from {source}")
        }
    }
}

fn name_and_value(name: &str, value: &str) -> String {
    if value.is_empty() { name.to_owned() } else { format!("{name} = {value}") }
}
