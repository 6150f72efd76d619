//! Tasks as they are shown.

use std::collections::HashSet;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::dates::local_time;
use super::wording::{counted, short_date};
use crate::entry::{AuthorId, RoomId};
use crate::room::{Priority, Repeat, Standing, TaskStatus};

/// A task with the present values of its fields, or a channel.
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
    /// The titles from the top of the tree down to its own, as in `Release/Tests`, by each task's
    /// first parent. A very long path begins with `…` in the place of its top.
    #[serde(default)]
    pub path: String,
    /// How much it matters.
    #[serde(default)]
    pub priority: Priority,
    /// The tasks that must be done or dropped before it.
    #[serde(default)]
    pub blocked_by: Vec<RoomId>,
    /// How each of those stands, in the same order.
    #[serde(default)]
    pub blockers: Vec<Blocker>,
    /// Whether it waits for itself through other tasks, so that it will never stop waiting.
    #[serde(rename = "cycle", default)]
    pub is_in_cycle: bool,
    pub(crate) snooze: Option<Date>,
    pub(crate) repeat: Option<Repeat>,
    /// Whether it is in the archive, and so is left out of the agenda, the board and the screen.
    #[serde(rename = "archived", default)]
    pub is_archived: bool,
    /// Whether it is a room for talk, for which only the title, the description and the archive
    /// count.
    #[serde(rename = "channel", default)]
    pub is_channel: bool,
    /// When it was made, in milliseconds since 1970. This is `None` until its entries have arrived.
    pub created: Option<i64>,
    /// When a field or its parents were last changed, or else when it was made.
    pub updated: Option<i64>,
    /// When it was done or dropped, if it is.
    pub closed: Option<i64>,
}

impl Task {
    pub(crate) const CYCLE_NOTICE: &str = "this task waits for itself, through others";

    /// The day on which it is due, as an ISO date such as `2026-03-04`.
    pub fn due(&self) -> Option<String> {
        self.due.map(|date| date.to_string())
    }

    /// The day until which it is put aside, as an ISO date. That day may have come already.
    pub fn snooze(&self) -> Option<String> {
        self.snooze.map(|date| date.to_string())
    }

    /// The span after which it comes due again whenever it is done, such as `2w`.
    pub fn repeat(&self) -> Option<String> {
        self.repeat.map(String::from)
    }

    /// Whether this profile can read and write in it.
    pub fn is_joined(&self) -> bool {
        self.standing.is_joined()
    }

    /// Whether it is still to be done, and was due before `today`.
    pub(crate) fn is_late(&self, today: Date) -> bool {
        !self.status.is_closed() && self.due.is_some_and(|due| due < today)
    }

    /// The day on which it comes back, if it is still to be done and is put aside on `today`.
    pub(crate) fn snoozed_on(&self, today: Date) -> Option<Date> {
        self.snooze.filter(|until| *until > today && !self.status.is_closed())
    }

    /// Whether it is still to be done, and must wait for another task.
    pub(crate) fn is_waiting(&self) -> bool {
        !self.status.is_closed() && self.awaited().next().is_some()
    }

    /// The tasks that it still waits for, each with its title if this profile can read it.
    pub(crate) fn awaited(&self) -> impl Iterator<Item = (RoomId, Option<&str>)> {
        let blockers = self.blockers.iter().filter(|blocker| blocker.is_waiting);
        let inputs = self.inputs.iter().filter(|input| input.is_waiting);
        let makers = inputs.filter_map(|input| Some((input.from?, input.from_title.as_deref())));
        blockers.map(|blocker| (blocker.id, blocker.title.as_deref())).chain(makers)
    }

    /// Says what it waits for, if anything.
    pub(crate) fn waiting_notice(&self) -> Option<String> {
        if !self.is_waiting() {
            return None;
        }
        let tasks: Vec<String> = self.awaited().map(|(_, title)| name_of_task(title)).collect();
        let how = if self.is_in_cycle { " in a cycle" } else { "" };
        Some(format!("waits{how} for {}", tasks.join(", ")))
    }

    /// What it waits for, and then its [`schedule`](Self::schedule).
    pub(crate) fn remarks(&self, today: Date) -> Vec<String> {
        self.waiting_notice().into_iter().chain(self.schedule(today)).collect()
    }

    /// Whether it is snoozed on `today`, repeats, or is archived.
    pub(crate) fn schedule(&self, today: Date) -> Vec<String> {
        let mut remarks = Vec::new();
        remarks.extend(
            self.snoozed_on(today).map(|day| format!("snoozed until {}", short_date(day, today))),
        );
        remarks.extend(self.repeat.map(Repeat::phrase));
        if self.is_archived {
            remarks.push("archived".to_owned());
        }
        remarks
    }

    /// The tasks whose changes can change how it is shown.
    pub(crate) fn depends_on(&self) -> impl Iterator<Item = RoomId> {
        self.inputs.iter().filter_map(|input| input.from).chain(self.blocked_by.iter().copied())
    }

    /// Its status, or that it is a channel and has none.
    pub(crate) fn status_word(&self) -> &'static str {
        if self.is_channel { "channel" } else { self.status.word() }
    }

    /// Its short fields, as in `@ana`, `due 2026-03-04`, `#bug` and `!high`.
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
        tags.extend(self.priority.tag());
        tags.extend(self.repeat.map(Repeat::phrase));
        tags.extend(self.snooze.map(|date| format!("snoozed until {date}")));
        if self.is_archived {
            tags.push("archived".to_owned());
        }
        tags
    }

    /// All its fields, as `task show` prints them. With a `zone`, its path and its times too.
    pub(crate) fn details(&self, zone: Option<&TimeZone>) -> Vec<String> {
        let mut state = vec![self.status_word().to_owned(), self.standing.word().to_owned()];
        state.extend(self.tags());

        let mut lines = vec![self.title.clone(), state.join("  ")];
        for line in self.description.lines() {
            lines.push(format!("  {line}"));
        }
        for blocker in &self.blockers {
            lines.push(format!("blocked by: {}", blocker.line()));
        }
        if self.is_in_cycle && !self.blockers.is_empty() {
            lines.push(format!("cycle: {}", Self::CYCLE_NOTICE));
        }
        for input in &self.inputs {
            lines.push(format!("input: {}", input.line()));
        }
        for output in &self.outputs {
            lines.push(format!("output: {}", output.line()));
        }
        if let Some(zone) = zone {
            if !self.parents.is_empty() {
                lines.push(format!("path: {}", self.path));
            }
            let times =
                [("made", self.created), ("changed", self.updated), ("closed", self.closed)];
            for (name, date) in times {
                let time = date.and_then(|date| local_time(date, zone));
                lines.extend(time.map(|time| format!("{name}: {}", time.strftime("%F %R"))));
            }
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
            if count > 0 {
                parts.push(counted(count, noun));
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

/// A task that must be closed before another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Blocker {
    /// Its id.
    pub id: RoomId,
    /// Its title, if this profile can read it.
    pub title: Option<String>,
    /// Whether it is not known to be done or dropped.
    #[serde(rename = "waiting")]
    pub is_waiting: bool,
}

impl Blocker {
    pub(crate) fn line(&self) -> String {
        let name = name_of_task(self.title.as_deref());
        if self.is_waiting { name } else { format!("{name}, which is closed") }
    }
}

fn name_of_task(title: Option<&str>) -> String {
    match title {
        Some(title) => format!("“{title}”"),
        None => "a task that you are not in".to_owned(),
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
        let source = name_of_task(self.from_title.as_deref());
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
