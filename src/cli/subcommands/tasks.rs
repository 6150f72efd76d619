//! The subcommands of `task`.

use std::io::{self, IsTerminal};

use anyhow::{Result, bail};
use jiff::tz::TimeZone;

use super::{task_import, task_list};
use crate::api::{Command, Edit, Failure, Reply, TaskEdits, TaskPlan, TaskStatus};
use crate::cli::args::{OutputFormat, TaskNewArgs, TaskSubcommand};
use crate::cli::{consequences, print, progress, requests, setbacks};
use crate::server::Client;

pub fn run(client: &Client, subcommand: TaskSubcommand) -> Result<()> {
    match subcommand {
        TaskSubcommand::New(args) => create(client, *args),
        TaskSubcommand::List(args) => task_list::run(client, &args),
        TaskSubcommand::Show { room, format } => show(client, room.room, format),
        TaskSubcommand::Set(args) => {
            let edits = args.edits();
            edit(client, TaskEdits::new(args.rooms.rooms, edits))
        }
        TaskSubcommand::Done { rooms, subtasks } => {
            let request = TaskEdits::new(rooms.rooms, vec![Edit::Status(TaskStatus::Done)]);
            edit(client, TaskEdits { subtasks, ..request })
        }
        TaskSubcommand::Archive { rooms } => {
            edit(client, TaskEdits::new(rooms.rooms, vec![Edit::Archive(true)]))
        }
        TaskSubcommand::Unarchive { rooms } => {
            edit(client, TaskEdits::new(rooms.rooms, vec![Edit::Archive(false)]))
        }
        TaskSubcommand::Move { room, parents, add, yes } => {
            move_under(client, room.room, parents, add, yes)
        }
        TaskSubcommand::Import(args) => task_import::run(client, args),
        TaskSubcommand::Export { room, discussion } => export(client, room, discussion),
    }
}

fn create(client: &Client, args: TaskNewArgs) -> Result<()> {
    let TaskNewArgs { words, title, mut from, new_task, fields } = args;
    let title = title.unwrap_or_else(|| words.join(" "));
    let maker_of_inputs = if fields.has_inputs() { from.take() } else { None };
    let edits = fields.into_edits(maker_of_inputs.as_deref());
    let open = new_task.is_open();
    let room_of_message = || Some(requests::room_of(client, from.as_deref()?)?.to_string());
    let parent = new_task.parent.or_else(room_of_message);

    if edits.is_empty() {
        return requests::write_and_print_ids(
            client,
            Command::NewTask { title, parent, open, from },
        );
    }
    let plan = TaskPlan { parent, open, from, edits, ..TaskPlan::titled(title) };
    requests::edit_and_print(client, Command::MakeTask(plan), None)
}

/// A script cannot be asked, so subtasks that stay open are only noted.
fn edit(client: &Client, request: TaskEdits) -> Result<()> {
    let older = match request.rooms.as_slice() {
        [room] if !request.subtasks => {
            Some(Command::EditTask { room: room.clone(), edits: request.edits.clone() })
        }
        _ => None,
    };
    requests::edit_and_print(
        client,
        Command::EditTasks(TaskEdits { confirm: true, ..request }),
        older,
    )
}

fn show(client: &Client, room: String, format: OutputFormat) -> Result<()> {
    for task in requests::tasks(client, Command::Task { room })? {
        let zone = print::is_for_a_person().then(TimeZone::system);
        print::item(&task, format, |task| task.details(zone.as_ref()))?;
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
