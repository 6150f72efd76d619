//! The subcommands of `task`.

use std::path::PathBuf;

use clap::Args;

use super::format::OutputFormat;
use super::targets::RoomArg;
use crate::api::{Edit, TaskStatus, parse_due, today};

#[derive(Debug, clap::Subcommand)]
pub enum TaskSubcommand {
    /// Make a task and print the id of its room
    New {
        /// What the task is called
        #[arg(required_unless_present = "from")]
        title: Option<String>,
        /// Make it from this message of the parent's room, which can also give the title
        #[arg(long, value_name = "ID")]
        from: Option<String>,
        #[command(flatten)]
        new_task: NewTaskArgs,
    },
    /// List the tasks as a tree
    List(TaskListArgs),
    /// Print all the fields of a task
    Show {
        #[command(flatten)]
        room: RoomArg,
        #[command(flatten)]
        format: OutputFormat,
    },
    /// Change a task, and print an id for each change
    Set {
        #[command(flatten)]
        room: RoomArg,
        #[command(flatten)]
        edits: Box<TaskEditArgs>,
    },
    /// Put a task under others
    Move {
        #[command(flatten)]
        room: RoomArg,
        /// Its parents from now on; lobby stands for none
        #[arg(required = true, value_name = "PARENT")]
        parents: Vec<String>,
        /// Keep the parents that it has, too
        #[arg(long)]
        add: bool,
        /// Do not ask, even if more people could then read it
        #[arg(long)]
        yes: bool,
    },
    /// Make the tasks in a Markdown checklist or in task-messenger's JSON, and print their ids
    Import(TaskImportArgs),
    /// Print a task's tree as a Markdown checklist
    Export {
        /// A task's id or title, or lobby for all tasks
        room: String,
        /// Include each task's messages
        #[arg(long)]
        discussion: bool,
    },
}

#[derive(Debug, Args)]
pub struct NewTaskArgs {
    /// Put it under this task
    #[arg(long, value_name = "ROOM")]
    pub parent: Option<String>,
    /// Let everyone in the network read it, as they can any under an open task
    #[arg(long)]
    open: bool,
    /// Seal it even under an open task
    #[arg(long, conflicts_with = "open")]
    private: bool,
}

impl NewTaskArgs {
    /// `None` if neither flag is given, which leaves it to the parent.
    pub fn is_open(&self) -> Option<bool> {
        if self.open || self.private { Some(self.open) } else { None }
    }
}

#[derive(Debug, Args)]
pub struct TaskImportArgs {
    /// The file, or - for standard input
    pub file: PathBuf,
    /// The file's encoding, if it is not Unicode [default: windows-1252]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Make each heading a task, with what follows it as its subtasks
    #[arg(long)]
    pub headings: bool,
    #[command(flatten)]
    pub new_task: NewTaskArgs,
}

#[derive(Clone, Copy, Debug, Args)]
pub struct TaskListArgs {
    /// Also those that you are invited to, have left or were removed from
    #[arg(long)]
    pub all: bool,
    /// Only those assigned to you
    #[arg(long)]
    pub mine: bool,
    /// Only those that are neither done nor dropped
    #[arg(long)]
    pub not_done: bool,
    /// Only those with unread messages
    #[arg(long)]
    pub unread: bool,
    #[command(flatten)]
    pub format: OutputFormat,
}

#[derive(Debug, Args)]
#[group(required = true)]
pub struct TaskEditArgs {
    /// Rename it
    #[arg(long)]
    title: Option<String>,
    /// Describe it; an empty text clears that
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    /// todo, doing, blocked, done or dropped
    #[arg(long, value_parser = parse_status)]
    status: Option<TaskStatus>,
    /// Like 2026-03-04, today, tomorrow, fri, +3d or none
    #[arg(long, value_name = "DATE", value_parser = resolve_due)]
    due: Option<String>,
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
    /// Something that it makes
    #[arg(long, value_name = "NAME[=VALUE]")]
    output: Vec<String>,
    /// Remove an output
    #[arg(long, value_name = "NAME")]
    drop_output: Vec<String>,
    /// Something that it needs
    #[arg(long, value_name = "NAME[=VALUE]")]
    input: Vec<String>,
    /// The task whose outputs those inputs are
    #[arg(long, value_name = "ROOM", requires = "input")]
    from: Option<String>,
    /// Remove an input
    #[arg(long, value_name = "NAME")]
    drop_input: Vec<String>,
}

impl TaskEditArgs {
    /// Of each field the removals come first, so that one call can replace a value.
    pub fn into_edits(self) -> Vec<Edit> {
        let mut edits = Vec::new();
        edits.extend(self.title.map(Edit::Title));
        edits.extend(self.description.map(Edit::Description));
        edits.extend(self.status.map(Edit::Status));
        edits.extend(self.due.map(Edit::Due));
        edits.extend(self.unassign.into_iter().map(Edit::Unassign));
        edits.extend(self.assign.into_iter().map(Edit::Assign));
        edits.extend(self.unlabel.into_iter().map(Edit::Unlabel));
        edits.extend(self.label.into_iter().map(Edit::Label));
        edits.extend(self.drop_output.into_iter().map(Edit::DropOutput));
        edits.extend(self.output.into_iter().map(Edit::Output));
        edits.extend(self.drop_input.into_iter().map(Edit::DropInput));
        for input in self.input {
            edits.push(Edit::Input { input, from: self.from.clone() });
        }
        edits
    }
}

fn parse_status(text: &str) -> Result<TaskStatus, String> {
    text.parse::<TaskStatus>().map_err(|failure| failure.sentence())
}

/// Turns a word like `fri` into an ISO date here, since a running node may be in another time zone.
fn resolve_due(text: &str) -> Result<String, String> {
    let date = parse_due(text, today()).map_err(|failure| failure.sentence())?;
    Ok(date.map_or_else(|| "none".to_owned(), |date| date.to_string()))
}
