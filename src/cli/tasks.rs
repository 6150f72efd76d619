//! The subcommands of `task`.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::args::{ListArgs, Placement, RoomArg, TaskAction};
use super::{print, print_ids, progress, write};
use crate::api::{
    Command, Failure, Filter, Forest, Reply, RoomId, Standing, Task, TaskFile, Unread,
};
use crate::formats;
use crate::server::Client;

pub fn run(client: &Client, action: TaskAction) -> Result<()> {
    match action {
        TaskAction::New { title, from, placement } => write(
            client,
            Command::NewTask {
                title: title.unwrap_or_default(),
                open: placement.is_open(),
                parent: placement.parent,
                from,
            },
        ),
        TaskAction::List(args) => print::until_reader_leaves(list(client, args)),
        TaskAction::Show { room: RoomArg { room }, format } => {
            tasks(client, Command::Task { room })?.iter().try_for_each(|task| {
                if format.json {
                    print::json(task)
                } else {
                    task.card().iter().try_for_each(|line| print::line(line))
                }
            })
        }
        TaskAction::Set { room: RoomArg { room }, edits } => {
            write(client, Command::EditTask { room, edits: edits.edits() })
        }
        TaskAction::Move { room: RoomArg { room }, parents, add, yes } => {
            let command = |confirm: bool| Command::MoveTask {
                room: room.clone(),
                parents: parents.clone(),
                add,
                confirm,
            };
            match client.execute(command(yes))? {
                Reply::Question(question) => {
                    confirm(&question).and_then(|()| write(client, command(true)))
                }
                reply => print_ids(reply),
            }
        }
        TaskAction::Import { file, encoding, placement } => {
            import(client, &file, encoding.as_deref(), placement)
        }
        TaskAction::Export { room, discussion } => {
            let spinner = progress::spinner("exporting");
            let Reply::Text(text) =
                client.execute(Command::ExportTasks { room, discussion, file: None })?
            else {
                bail!(Failure::unexpected_reply())
            };
            drop(spinner);
            print::until_reader_leaves(text.lines().try_for_each(print::line))
        }
    }
}

fn tasks(client: &Client, command: Command) -> Result<Vec<Task>> {
    let Reply::Tasks(tasks) = client.execute(command)? else { bail!(Failure::unexpected_reply()) };
    Ok(tasks)
}

fn confirm(question: &str) -> Result<()> {
    if !io::stdin().is_terminal() {
        bail!(Failure::new(question, "add --yes if you mean that"));
    }
    print::aside(&format!("{question}. Go on? [y/N]"));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    if !matches!(answer.trim(), "y" | "Y" | "yes") {
        bail!("nothing was changed");
    }
    Ok(())
}

fn import(
    client: &Client,
    path: &Path,
    encoding: Option<&str>,
    placement: Placement,
) -> Result<()> {
    let mut bytes = Vec::new();
    let read = if path == "-" {
        io::stdin().read_to_end(&mut bytes)
    } else {
        fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))
    };
    read.with_context(|| format!("cannot read {}", path.display()))?;
    let nothing_imported = || format!("nothing was imported from {}", path.display());
    let (text, assumed) = formats::decode(&bytes, encoding).with_context(nothing_imported)?;
    if let Some(encoding) = assumed {
        print::aside(&format!(
            "note: the file is not Unicode, and is read as {encoding}; --encoding names another"
        ));
    }
    let spinner = progress::spinner("importing");
    let command = Command::ImportTasks {
        file: TaskFile::detect(text),
        open: placement.is_open(),
        parent: placement.parent,
    };
    let reply = client.execute(command).with_context(nothing_imported)?;
    drop(spinner);
    print_ids(reply)
}

fn list(client: &Client, ListArgs { all, mine, not_done, unread, format }: ListArgs) -> Result<()> {
    let (listed, others): (Vec<Task>, Vec<Task>) =
        tasks(client, Command::Tasks { only: None, oldest: None })?
            .into_iter()
            .partition(|task| all || task.is_joined());
    let (Reply::Unread(news), Reply::Peer(me)) =
        (client.execute(Command::Unread)?, client.execute(Command::Whois { peer: None })?)
    else {
        bail!(Failure::unexpected_reply())
    };
    let (forest, news): (Forest, HashMap<RoomId, Unread>) =
        (Forest::new(listed), news.into_iter().collect());
    let filter = Filter { mine, not_done, unread };
    let is_wanted = |task: &Task| filter.admits(task, me.key, news.contains_key(&task.id));
    let shown: HashSet<RoomId> = forest.with_ancestors(is_wanted);

    for branch in forest.branches(None, |id| shown.contains(&id), |_| false) {
        let Some(task @ Task { id, status, standing, title, .. }) = forest.get(branch.id) else {
            continue;
        };
        if !format.json {
            let unread = news.get(id).map(|unread| format!("({} unread)", unread.count));
            let remarks: String = forest
                .progress(*id)
                .into_iter()
                .chain(task.tags())
                .chain(unread)
                .map(|remark| format!("  {remark}"))
                .collect();
            print::line(&format!(
                "{id:.8}  {:7}  {:7}  {}{title}{remarks}",
                status.word(),
                standing.word(),
                "  ".repeat(branch.depth)
            ))?;
        } else if !branch.is_repeat && is_wanted(task) {
            print::json(task)?;
        }
    }
    for Task { id, title, standing, inviter, .. } in others {
        match (standing, inviter) {
            (_, Some(inviter)) => print::aside(&format!(
                "note: {inviter} invites you to “{title}”; \
                 answer with `join {id:.8}` or `decline {id:.8}`"
            )),
            (Standing::Joining, _) => {
                print::aside(&format!("note: the task {id:.8} has not arrived yet"))
            }
            (Standing::Void, _) => print::aside(&format!(
                "note: your invitation to the task {id:.8} is void; ask for a new one"
            )),
            _ => {}
        }
    }
    Ok(())
}
