//! The subcommands of `task`.

use std::path::PathBuf;

use clap::Args;

use super::format::OutputFormat;
use super::planning::query_help;
use super::targets::{RoomArg, RoomArgs};
use super::task_fields::TaskFieldArgs;
use crate::api::Edit;

#[derive(Debug, clap::Subcommand)]
pub enum TaskSubcommand {
    /// Make a task and print the id of its room
    #[command(visible_alias = "add")]
    New(Box<TaskNewArgs>),
    /// List the tasks as a tree, or just those that match a query
    #[command(visible_alias = "ls", after_help = query_help())]
    List(TaskListArgs),
    /// Print all the fields of a task
    Show {
        #[command(flatten)]
        room: RoomArg,
        #[command(flatten)]
        format: OutputFormat,
    },
    /// Change tasks, and print an id for each change
    Set(Box<TaskSetArgs>),
    /// Mark tasks as done; one that repeats comes due again instead
    Done {
        #[command(flatten)]
        rooms: RoomArgs,
        /// All open tasks below them too
        #[arg(long)]
        subtasks: bool,
    },
    /// Take tasks or channels off the agenda, the board and the screen
    Archive {
        #[command(flatten)]
        rooms: RoomArgs,
    },
    /// Bring them back
    Unarchive {
        #[command(flatten)]
        rooms: RoomArgs,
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
pub struct TaskNewArgs {
    /// What the task is called
    #[arg(value_name = "TITLE", required_unless_present_any = ["from", "title"])]
    pub words: Vec<String>,
    #[arg(long, conflicts_with = "words", hide = true)]
    pub title: Option<String>,
    /// Make it from this message of the parent's room, which can also give the title. With --input,
    /// the task whose outputs those inputs are
    #[arg(long, value_name = "ID")]
    pub from: Option<String>,
    #[command(flatten)]
    pub new_task: NewTaskArgs,
    #[command(flatten)]
    pub fields: TaskFieldArgs,
}

#[derive(Debug, Args)]
pub struct TaskSetArgs {
    #[command(flatten)]
    pub rooms: RoomArgs,
    /// Rename it
    #[arg(long)]
    title: Option<String>,
    #[command(flatten)]
    fields: TaskFieldArgs,
    /// The task whose outputs the inputs are
    #[arg(long, value_name = "ROOM", requires = "input")]
    from: Option<String>,
}

impl TaskSetArgs {
    pub fn edits(&self) -> Vec<Edit> {
        let mut edits = Vec::from_iter(self.title.clone().map(Edit::Title));
        edits.extend(self.fields.clone().into_edits(self.from.as_deref()));
        edits
    }

    pub(super) fn check(&self) -> Result<(), &'static str> {
        if self.edits().is_empty() {
            return Err("a change is required, such as --status doing or --due fri");
        }
        if self.title.is_some() && self.rooms.rooms.len() > 1 {
            return Err("--title renames one task; put a ROOM that has spaces in quotes");
        }
        Ok(())
    }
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

#[derive(Debug, Args)]
pub struct TaskListArgs {
    /// Terms that a task must all match, such as label:bug or assignee:me
    pub query: Vec<String>,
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
