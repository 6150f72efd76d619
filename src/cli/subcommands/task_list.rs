//! `taskchat task list`: the tasks as an indented tree, or as lines of JSON.
//!
//! The tree also shows the tasks above those that match the filter, and shows a task under each of
//! its parents. The JSON has only the tasks that match, each of them once. So has the list for
//! a query, which is flat.

use std::collections::HashMap;

use anyhow::{Result, bail};
use jiff::civil::Date;

use crate::api::{
    Command, Failure, Reply, RoomId, Standing, Task, TaskFilter, TaskQuery, TaskTree, Unread,
    terms, today,
};
use crate::cli::args::{OutputFormat, TaskListArgs};
use crate::cli::table::Table;
use crate::cli::{print, requests, setbacks, task_cells};
use crate::server::Client;

/// A deeper task has its depth as a number, or a long chain would print quadratically many spaces.
const MAX_INDENT: usize = 100;

pub fn run(client: &Client, args: &TaskListArgs) -> Result<()> {
    let filter = TaskFilter { mine: args.mine, not_done: args.not_done, unread: args.unread };
    if args.query.is_empty() {
        print_tree(client, args, filter)
    } else {
        print_matches(client, args, filter)
    }
}

fn print_matches(client: &Client, args: &TaskListArgs, filter: TaskFilter) -> Result<()> {
    let query = format!("{} {}", filter.to_query(), terms::join_arguments(&args.query));
    let reply =
        client.execute(Command::FindTasks(TaskQuery { all: args.all, ..TaskQuery::new(query) }))?;
    let Reply::Matches(matches) = reply else { bail!(Failure::unexpected_reply()) };
    let unread = if args.format.json { HashMap::new() } else { unread_by_room(client)? };
    let mut printer = TaskPrinter::new(args.format, unread);
    for task in &matches.tasks {
        let title = if print::is_for_a_person() { &task.path } else { &task.title };
        printer.add(task, title.clone(), None)?;
    }
    printer.table.print()
}

fn print_tree(client: &Client, args: &TaskListArgs, filter: TaskFilter) -> Result<()> {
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
    let is_match = |task: &Task| filter.matches(task, me, unread.contains_key(&task.id));
    let shown = tree.with_ancestors(is_match);
    let mut printer = TaskPrinter::new(args.format, unread.clone());
    for row in tree.rows(None, |id| shown.contains(&id), |_| false) {
        let Some(task) = tree.get(row.id) else { continue };
        if !args.format.json || (!row.is_repeat && is_match(task)) {
            printer.add(task, indent(row.depth) + &task.title, tree.progress(task.id))?;
        }
    }
    printer.table.print()?;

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

fn indent(depth: usize) -> String {
    let mut indent = "  ".repeat(depth.min(MAX_INDENT));
    if depth > MAX_INDENT {
        indent += &format!("[{depth}] ");
    }
    indent
}

/// Prints a line for each task at once, except for a person, for whom it fills a table.
struct TaskPrinter {
    format: OutputFormat,
    is_for_a_person: bool,
    unread: HashMap<RoomId, Unread>,
    today: Date,
    table: Table,
}

impl TaskPrinter {
    fn new(format: OutputFormat, unread: HashMap<RoomId, Unread>) -> Self {
        let table = Table::with_main_column(task_cells::TITLE_COLUMN);
        Self { format, is_for_a_person: print::is_for_a_person(), unread, today: today(), table }
    }

    fn add(&mut self, task: &Task, title: String, progress: Option<String>) -> Result<()> {
        if self.format.json {
            return print::json(task);
        }
        let unread = self.unread.get(&task.id).map(|unread| format!("{} unread", unread.count));
        if self.is_for_a_person {
            let mut remarks = Vec::from_iter(progress.into_iter().chain(unread));
            if task.standing == Standing::Open && task.parents.is_empty() {
                remarks.push("open to all".to_owned());
            }
            let short_form = if title == task.path { task_cells::short_path(task) } else { None };
            let cells = task_cells::cells(task, title, self.today, remarks);
            self.table.row_with_short_form(cells, short_form);
            return Ok(());
        }
        let status = task.status.word();
        let standing = task.standing.word();
        let mut parts = vec![format!("{:.8}  {status:7}  {standing:7}  {title}", task.id)];
        parts.extend(progress);
        parts.extend(task.tags());
        parts.extend(unread.map(|unread| format!("({unread})")));
        print::line(&parts.join("  "))
    }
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
