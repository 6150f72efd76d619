//! The subcommands of `task`.

use std::io::{self, IsTerminal};

use anyhow::{Result, bail};

use super::{task_import, task_list};
use crate::api::{Command, Failure, Reply, Task};
use crate::cli::args::{OutputFormat, TaskSubcommand};
use crate::cli::{consequences, print, progress, requests, setbacks};
use crate::server::Client;

pub fn run(client: &Client, subcommand: TaskSubcommand) -> Result<()> {
    match subcommand {
        TaskSubcommand::New { title, from, new_task } => {
            let title = title.unwrap_or_default();
            let open = new_task.is_open();
            let command = Command::NewTask { title, parent: new_task.parent, open, from };
            requests::write_and_print_ids(client, command)
        }
        TaskSubcommand::List(args) => task_list::run(client, args),
        TaskSubcommand::Show { room, format } => show(client, room.room, format),
        TaskSubcommand::Set { room, edits } => {
            let command = Command::EditTask { room: room.room, edits: edits.into_edits() };
            requests::write_and_print_ids(client, command)
        }
        TaskSubcommand::Move { room, parents, add, yes } => {
            move_under(client, room.room, parents, add, yes)
        }
        TaskSubcommand::Import(args) => task_import::run(client, args),
        TaskSubcommand::Export { room, discussion } => export(client, room, discussion),
    }
}

fn show(client: &Client, room: String, format: OutputFormat) -> Result<()> {
    for task in requests::tasks(client, Command::Task { room })? {
        print::item(&task, format, Task::details)?;
        setbacks::note(&[task]);
    }
    Ok(())
}

fn move_under(
    client: &Client,
    room: String,
    parents: Vec<String>,
    add: bool,
    yes: bool,
) -> Result<()> {
    let first_try =
        Command::MoveTask { room: room.clone(), parents: parents.clone(), add, confirm: yes };
    let mut reply = consequences::execute_and_note(client, first_try)?;
    if let Reply::Question(question) = &reply {
        ask_to_confirm(question)?;
        let confirmed = Command::MoveTask { room, parents, add, confirm: true };
        reply = consequences::execute_and_note(client, confirmed)?;
    }
    requests::print_ids(reply)
}

/// Fails unless someone at a terminal answers yes.
fn ask_to_confirm(question: &str) -> Result<()> {
    if !io::stdin().is_terminal() {
        bail!(requests::unconfirmed(question));
    }
    print::to_stderr(&format!("{question}. Go on? [y/N]"));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    if !matches!(answer.trim(), "y" | "Y" | "yes") {
        bail!(Failure::not_allowed("nothing was changed"));
    }
    Ok(())
}

fn export(client: &Client, room: String, discussion: bool) -> Result<()> {
    let spinner = progress::spinner("exporting");
    let reply = client.execute(Command::ExportTasks { room, discussion, file: None })?;
    drop(spinner);
    let Reply::Text(text) = reply else { bail!(Failure::unexpected_reply()) };
    print::lines(text.lines())
}
