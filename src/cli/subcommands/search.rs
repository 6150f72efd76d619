//! `taskchat search`: the messages of all rooms that match a query, oldest first, and with `--all`
//! the tasks before them.

use anyhow::{Result, bail};
use jiff::tz::TimeZone;

use crate::api::{Command, Failure, Reply, SearchRequest, SearchResults, terms, today};
use crate::cli::args::SearchArgs;
use crate::cli::table::Table;
use crate::cli::{message_lines, print, progress, task_cells};
use crate::server::Client;

pub fn run(client: &Client, args: &SearchArgs) -> Result<()> {
    let SearchArgs { words, all, limit, format } = args;
    let command = |limit: usize| {
        if *all {
            let request = SearchRequest::new(terms::join_arguments(words));
            Command::SearchAll(SearchRequest { limit: Some(limit), ..request })
        } else {
            Command::Search { query: words.join(" "), limit: Some(limit) }
        }
    };
    let SearchResults { tasks, hits, .. } = search_everything(client, command, *limit)?;
    if hits.len() == *limit || tasks.len() == *limit {
        print::note(&format!("there may be more than these {limit}; --limit allows more"));
    }
    let mut table = Table::with_main_column(task_cells::TITLE_COLUMN);
    for found in tasks.iter().rev() {
        if format.json {
            print::json(found)?;
        } else {
            let task = &found.task;
            let cells = task_cells::cells(task, task.path.clone(), today(), Vec::new());
            table.row_with_short_form(cells, task_cells::short_path(task));
        }
    }
    table.print()?;
    let zone = TimeZone::system();
    for hit in hits.iter().rev() {
        if format.json {
            print::json(hit)?;
        } else {
            message_lines::print_hit(hit, &zone)?;
        }
    }
    if !all {
        note_matching_tasks(client, words);
    }
    Ok(())
}

/// Each search brings the index a little further, so this asks until it has caught up.
fn search_everything(
    client: &Client,
    command: impl Fn(usize) -> Command,
    limit: usize,
) -> Result<SearchResults> {
    let mut spinner = None;
    let mut wanted = limit;
    loop {
        let results = match client.execute(command(wanted))? {
            Reply::Hits { hits, unindexed } => SearchResults { tasks: Vec::new(), hits, unindexed },
            Reply::Found(results) => results,
            _ => bail!(Failure::unexpected_reply()),
        };
        let unindexed = results.unindexed;
        if unindexed == 0 && wanted == limit {
            return Ok(results);
        }
        // Hits that come before the index is whole would only be thrown away.
        wanted = if unindexed == 0 { limit } else { 0 };
        let spinner = spinner.get_or_insert_with(|| progress::spinner("indexing"));
        spinner.set_message(format!("{unindexed} to go"));
    }
}

/// The search that was asked for has worked, so nothing is said if this one does not.
fn note_matching_tasks(client: &Client, words: &[String]) {
    let request = SearchRequest::new(terms::join_arguments(words));
    let request = SearchRequest { limit: Some(1), only_tasks: true, ..request };
    if let Ok(Reply::Found(results)) = client.execute(Command::SearchAll(request))
        && let Some(found) = results.tasks.first()
    {
        print::note(&format!(
            "tasks match too, such as “{:.60}”; --all finds them",
            found.task.title
        ));
    }
}
