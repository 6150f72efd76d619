//! `taskchat task list`: the tasks as an indented tree, or as lines of JSON.
//!
//! The tree also shows the tasks above those that match the filter, and shows a task under each of
//! its parents. The JSON has only the tasks that match, each of them once.

use std::collections::HashMap;

use anyhow::{Result, bail};

use crate::api::{Command, Failure, Reply, RoomId, Standing, Task, TaskFilter, TaskTree, Unread};
use crate::cli::args::TaskListArgs;
use crate::cli::{print, requests, setbacks};
use crate::server::Client;

/// A deeper task has its depth as a number, or a long chain would print quadratically many spaces.
const MAX_INDENT: usize = 100;

pub fn run(client: &Client, args: TaskListArgs) -> Result<()> {
    let tasks = requests::tasks(client, Command::Tasks { only: None, oldest: None })?;
    let mut put_out = Vec::new();
    for task in &tasks {
        // One that was only invited has a note of its own below.
        if task.standing == Standing::Removed
            || (task.standing == Standing::Void && task.has_undelivered())
        {
            put_out.push(task.clone());
        }
    }
    let (listed, unlisted): (Vec<Task>, Vec<Task>) =
        tasks.into_iter().partition(|task| args.all || task.is_joined());
    let unread = unread_by_room(client)?;
    let me = requests::peer(client, Command::Whois { peer: None })?.key;

    let tree = TaskTree::new(listed);
    let filter = TaskFilter { mine: args.mine, not_done: args.not_done, unread: args.unread };
    let is_match = |task: &Task| filter.matches(task, me, unread.contains_key(&task.id));
    let shown = tree.with_ancestors(is_match);
    for row in tree.rows(None, |id| shown.contains(&id), |_| false) {
        let Some(task) = tree.get(row.id) else { continue };
        if !args.format.json {
            print::line(&tree_line(&tree, task, row.depth, unread.get(&task.id)))?;
        } else if !row.is_repeat && is_match(task) {
            print::json(task)?;
        }
    }

    for task in &unlisted {
        if let Some(note) = note_on_unlisted(task) {
            print::note(&note);
        }
    }
    setbacks::note(&put_out);
    Ok(())
}

fn unread_by_room(client: &Client) -> Result<HashMap<RoomId, Unread>> {
    let reply = client.execute(Command::Unread)?;
    let Reply::Unread(rooms) = reply else { bail!(Failure::unexpected_reply()) };
    Ok(rooms.into_iter().collect())
}

fn tree_line(tree: &TaskTree, task: &Task, depth: usize, unread: Option<&Unread>) -> String {
    let status = task.status.word();
    let standing = task.standing.word();
    let mut indent = "  ".repeat(depth.min(MAX_INDENT));
    if depth > MAX_INDENT {
        indent += &format!("[{depth}] ");
    }
    let mut parts =
        vec![format!("{:.8}  {status:7}  {standing:7}  {indent}{}", task.id, task.title)];
    parts.extend(tree.progress(task.id));
    parts.extend(task.tags());
    if let Some(unread) = unread {
        parts.push(format!("({} unread)", unread.count));
    }
    parts.join("  ")
}

/// What the user should know about a task that this profile is not in, if anything.
fn note_on_unlisted(task: &Task) -> Option<String> {
    let Task { id, title, .. } = task;
    if let Some(inviter) = &task.inviter {
        return Some(format!(
            "{inviter} invites you to “{title}”; answer with `join {id:.8}` or `decline {id:.8}`"
        ));
    }
    match task.standing {
        Standing::Joining => Some(format!("the task {id:.8} has not arrived yet")),
        Standing::Void if !task.has_undelivered() => {
            Some(format!("your invitation to the task {id:.8} is void; ask for a new one"))
        }
        Standing::Open
        | Standing::Member
        | Standing::Invited
        | Standing::Void
        | Standing::Removed
        | Standing::Left => None,
    }
}
