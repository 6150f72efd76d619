//! The flags that set a task's fields, which `task new` and `task set` share.

use clap::Args;

use crate::api::{Edit, Priority, TaskStatus, parse_due, parse_repeat, today};

#[derive(Clone, Debug, Args)]
pub struct TaskFieldArgs {
    /// Describe it; an empty text clears that
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    /// todo, doing, blocked, done or dropped
    #[arg(long, value_parser = parse_status)]
    status: Option<TaskStatus>,
    /// urgent, high, normal or low
    #[arg(long, value_parser = parse_priority)]
    priority: Option<Priority>,
    /// Like 2026-03-04, 4 Mar, today, fri, next friday, in 3 days or none
    #[arg(long, value_name = "DATE", value_parser = resolve_day)]
    due: Option<String>,
    /// Put it aside until that day, or with none bring it back
    #[arg(long, value_name = "DATE", value_parser = resolve_day)]
    snooze: Option<String>,
    /// Have it come due again whenever it is done: like daily, 2w, 1mo or none
    #[arg(long, value_name = "SPAN", value_parser = check_repeat)]
    repeat: Option<String>,
    /// Add an assignee, or me (repeatable, as are all that follow)
    #[arg(long, value_name = "PEER")]
    assign: Vec<String>,
    /// Take one off
    #[arg(long, value_name = "PEER")]
    unassign: Vec<String>,
    /// Add a label
    #[arg(long)]
    label: Vec<String>,
    /// Take one off
    #[arg(long, value_name = "LABEL")]
    unlabel: Vec<String>,
    /// Have it wait until that task is done or dropped
    #[arg(long, value_name = "ROOM")]
    blocked_by: Vec<String>,
    /// Have it wait for that task no longer
    #[arg(long, value_name = "ROOM")]
    unblock: Vec<String>,
    /// Something that it makes
    #[arg(long, value_name = "NAME[=VALUE]")]
    output: Vec<String>,
    /// Remove an output
    #[arg(long, value_name = "NAME")]
    drop_output: Vec<String>,
    /// Something that it needs
    #[arg(long, value_name = "NAME[=VALUE]")]
    input: Vec<String>,
    /// Remove an input
    #[arg(long, value_name = "NAME")]
    drop_input: Vec<String>,
}

impl TaskFieldArgs {
    pub fn has_inputs(&self) -> bool {
        !self.input.is_empty()
    }

    /// The inputs come `from` that task, if one is given. Of each field the removals come first, so
    /// that one call can replace a value.
    pub fn into_edits(self, from: Option<&str>) -> Vec<Edit> {
        let mut edits = Vec::new();
        edits.extend(self.description.map(Edit::Description));
        edits.extend(self.status.map(Edit::Status));
        edits.extend(self.priority.map(Edit::Priority));
        edits.extend(self.due.map(Edit::Due));
        edits.extend(self.snooze.map(Edit::Snooze));
        edits.extend(self.repeat.map(Edit::Repeat));
        edits.extend(self.unassign.into_iter().map(Edit::Unassign));
        edits.extend(self.assign.into_iter().map(Edit::Assign));
        edits.extend(self.unlabel.into_iter().map(Edit::Unlabel));
        edits.extend(self.label.into_iter().map(Edit::Label));
        edits.extend(self.unblock.into_iter().map(Edit::Unblock));
        edits.extend(self.blocked_by.into_iter().map(Edit::BlockedBy));
        edits.extend(self.drop_output.into_iter().map(Edit::DropOutput));
        edits.extend(self.output.into_iter().map(Edit::Output));
        edits.extend(self.drop_input.into_iter().map(Edit::DropInput));
        for input in self.input {
            edits.push(Edit::Input { input, from: from.map(str::to_owned) });
        }
        edits
    }
}

fn parse_status(text: &str) -> Result<TaskStatus, String> {
    text.parse::<TaskStatus>().map_err(|failure| failure.sentence())
}

fn parse_priority(text: &str) -> Result<Priority, String> {
    text.parse::<Priority>().map_err(|failure| failure.sentence())
}

/// Turns a word like `fri` into an ISO date here, since a running node may be in another time zone.
fn resolve_day(text: &str) -> Result<String, String> {
    let date = parse_due(text, today()).map_err(|failure| failure.sentence())?;
    Ok(date.map_or_else(|| "none".to_owned(), |date| date.to_string()))
}

fn check_repeat(text: &str) -> Result<String, String> {
    parse_repeat(text).map(|_| text.to_owned()).map_err(|failure| failure.sentence())
}
