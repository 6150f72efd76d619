//! Tasks as they are shown.

use std::path::PathBuf;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{AuthorId, RoomId, Standing, TaskStatus};

/// One line of `task list --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Task {
    /// Also that of its room.
    pub id: RoomId,
    /// Empty while all that is known of it is a code.
    pub title: String,
    /// Empty if it has none.
    pub description: String,
    /// How far it has come.
    pub status: TaskStatus,
    /// Those that this profile can read. They never form a cycle.
    pub parents: Vec<RoomId>,
    /// Who works on it.
    pub assignees: Vec<AuthorId>,
    /// What each of those is called.
    pub assignee_names: Vec<String>,
    pub(crate) due: Option<Date>,
    /// In alphabetical order.
    pub labels: Vec<String>,
    /// What it needs.
    pub inputs: Vec<Input>,
    /// What it makes.
    pub outputs: Vec<Output>,
    /// How this profile stands to it.
    pub standing: Standing,
    /// The label of whoever sent the invitation that awaits an answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inviter: Option<String>,
}

/// Something that a task makes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Output {
    /// What it is called.
    pub name: String,
    /// A URL, a path or a version. Empty until it is known.
    pub value: String,
}

/// Something that a task needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Input {
    /// What it is called.
    pub name: String,
    /// Its own, or that of the output which it is. Empty until it is known.
    pub value: String,
    /// The task that makes it.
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

/// The text of a Markdown checklist, or of task-messenger's JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TaskFile {
    /// Nested lists, with or without boxes.
    Markdown(String),
    /// A list of nodes.
    TaskMessenger(String),
    /// Either of those, in a file that the node reads.
    Path(PathBuf),
}

impl TaskFile {
    /// Tells which of the two `text` is.
    pub fn detect(text: String) -> Self {
        let inside = text.trim_start().strip_prefix('[').map(str::trim_start);
        let is_json = inside
            .is_some_and(|inside| inside.starts_with('{') || inside.trim_end() == "]")
            || text.trim_start().starts_with('{');
        if is_json { Self::TaskMessenger(text) } else { Self::Markdown(text) }
    }
}

impl Input {
    pub(crate) fn line(&self) -> String {
        let source = self
            .from_title
            .as_ref()
            .map_or("a task that you are not in".to_owned(), |title| format!("“{title}”"));
        let line = valued(&self.name, &self.value);
        match self.from {
            Some(_) if self.is_stalled => {
                format!("{line}, waiting for {source}, which no longer makes it")
            }
            Some(_) if self.is_waiting => format!("{line}, waiting for {source}"),
            Some(_) => format!("{line}, from {source}"),
            None => line,
        }
    }
}

fn valued(name: &str, value: &str) -> String {
    if value.is_empty() { name.to_owned() } else { format!("{name} = {value}") }
}

impl Task {
    /// The day that it is due, as an ISO date.
    pub fn due(&self) -> Option<String> {
        self.due.map(|date| date.to_string())
    }

    /// Whether this profile can read and write in it.
    pub fn is_joined(&self) -> bool {
        matches!(self.standing, Standing::Open | Standing::Member)
    }

    /// Its assignees, due date and labels, in as few words as can be.
    pub(crate) fn tags(&self) -> Vec<String> {
        let assignees = self.assignee_names.iter().map(|name| format!("@{name}"));
        let labels = self.labels.iter().map(|label| format!("#{label}"));
        assignees.chain(self.due.map(|date| format!("due {date}"))).chain(labels).collect()
    }

    /// All its fields, a line or more for each.
    pub(crate) fn card(&self) -> Vec<String> {
        let state = [self.status.word().to_owned(), self.standing.word().to_owned()]
            .into_iter()
            .chain(self.tags());
        let mut lines = vec![self.title.clone(), state.collect::<Vec<_>>().join("  ")];
        lines.extend(self.description.lines().map(|line| format!("  {line}")));
        lines.extend(self.inputs.iter().map(|input| format!("input: {}", input.line())));
        lines.extend(
            self.outputs
                .iter()
                .map(|Output { name, value }| format!("output: {}", valued(name, value))),
        );
        lines.push(format!("id: {}", self.id));
        lines
    }
}
