//! What there is to do: `agenda`, `board` and `view`.

use std::cmp::Reverse;

use anyhow::{Result, bail};

use crate::api::{
    AgendaItem, AgendaPart, AgendaQuery, BoardColumn, Command, Failure, Reply, SavedView, Task,
    TaskQuery, ViewChange, terms, today,
};
use crate::cli::args::{AgendaArgs, BoardArgs, OutputFormat, ViewSubcommand};
use crate::cli::print::{self, Part, Tone};
use crate::cli::table::Table;
use crate::cli::task_cells::{self, TITLE_COLUMN, status_tone};
use crate::server::Client;

/// How many tasks a section or a column has by default.
const TASKS_FOR_A_PERSON: usize = 25;
const TASKS_FOR_A_PROGRAM: usize = 100;

fn limit_or_default(limit: Option<usize>, format: OutputFormat) -> Option<usize> {
    limit.or(Some(if format.json { TASKS_FOR_A_PROGRAM } else { TASKS_FOR_A_PERSON }))
}

fn note_left_out(count: usize) {
    if count > 0 {
        print::note(&format!("{count} more are left out; --limit allows more"));
    }
}

pub fn agenda(client: &Client, args: AgendaArgs) -> Result<()> {
    let AgendaArgs { peer, why, limit, format } = args;
    let query = AgendaQuery { peer, limit: limit_or_default(limit, format), ..AgendaQuery::mine() };
    let Reply::Agenda(sections) = client.execute(Command::Agenda(query))? else {
        bail!(Failure::unexpected_reply())
    };
    let left_out = sections.iter().map(|section| section.total - section.items.len()).sum();
    if format.json {
        let mut items: Vec<&AgendaItem> =
            sections.iter().flat_map(|section| &section.items).collect();
        // The sections of what can be worked on count as one.
        items.sort_by_key(|item| (item.section.max(AgendaPart::NextUp), Reverse(item.urgency)));
        for item in items {
            print::json(item)?;
        }
        note_left_out(left_out);
        return Ok(());
    }
    let today = today();
    let mut table = Table::with_main_column(TITLE_COLUMN);
    for section in &sections {
        let tone =
            if section.section == AgendaPart::Overdue { Tone::Trouble } else { Tone::Strong };
        table.heading(tone, format!("{} ({})", section.section.heading(), section.total));
        for item in &section.items {
            table.row(task_cells::cells(&item.task, item.task.title.clone(), today, Vec::new()));
            if why {
                table.text(Tone::Faint, format!("{:10}{}", "", item.explanation()));
            }
        }
    }
    table.print()?;
    if sections.is_empty() {
        print::note("there is nothing on this agenda; `agenda --for all` shows everyone's tasks");
    }
    note_left_out(left_out);
    Ok(())
}

pub fn board(client: &Client, args: &BoardArgs) -> Result<()> {
    let query = TaskQuery {
        limit: limit_or_default(args.limit, args.format),
        ..TaskQuery::new(terms::join_arguments(&args.query))
    };
    let Reply::Board(columns) = client.execute(Command::Board(query))? else {
        bail!(Failure::unexpected_reply())
    };
    if args.format.json {
        for task in columns.iter().flat_map(|column| &column.tasks) {
            print::json(task)?;
        }
    } else if print::is_for_a_person() {
        side_by_side(&columns).print()?;
    } else {
        one_below_another(&columns).print()?;
    }
    note_left_out(columns.iter().map(|column| column.total - column.tasks.len()).sum());
    Ok(())
}

fn heading(column: &BoardColumn) -> String {
    format!("{} ({})", column.status.word(), column.total)
}

fn side_by_side(columns: &[BoardColumn]) -> Table {
    let today = today();
    let card = |task: &Task| -> Part {
        let tone = if task.is_late(today) { Tone::Trouble } else { Tone::Plain };
        let assignees = task.assignee_names.iter().map(|name| format!("@{name}"));
        let words: Vec<String> =
            [task.title.clone()].into_iter().chain(task.priority.tag()).chain(assignees).collect();
        (tone, words.join(" "))
    };
    let mut table = Table::default();
    table.row(columns.iter().map(|column| (status_tone(column.status), heading(column))));
    table.row(columns.iter().map(|column| (Tone::Faint, "─".repeat(heading(column).len()))));
    for index in 0..columns.iter().map(|column| column.tasks.len()).max().unwrap_or(0) {
        table.row(
            columns
                .iter()
                .map(|column| column.tasks.get(index).map_or((Tone::Plain, String::new()), card)),
        );
    }
    table
}

fn one_below_another(columns: &[BoardColumn]) -> Table {
    let today = today();
    let mut table = Table::default();
    for column in columns {
        table.heading(Tone::Strong, heading(column));
        for task in &column.tasks {
            table.row(task_cells::cells(task, task.title.clone(), today, Vec::new()));
        }
    }
    table
}

pub fn view(client: &Client, subcommand: ViewSubcommand) -> Result<()> {
    let mut change = ViewChange::default();
    match subcommand {
        ViewSubcommand::Save { view, query } => {
            change.save = Some(SavedView::new(view, terms::join_arguments(&query)))
        }
        ViewSubcommand::Remove { view } => change.remove = Some(view),
        ViewSubcommand::List(format) => {
            let Reply::Views(views) = client.execute(Command::Views(change))? else {
                bail!(Failure::unexpected_reply())
            };
            return Table::print_list(&views, format, |view| {
                vec![(Tone::Strong, view.name.clone()), (Tone::Plain, view.query.clone())]
            });
        }
    }
    client.execute(Command::Views(change))?;
    Ok(())
}
