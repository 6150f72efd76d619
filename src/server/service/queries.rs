//! Commands that take a query for tasks: a list, a board, and saving a view.

use std::cmp::Reverse;

use anyhow::Result;
use jiff::ZonedDateTime;

use super::checks::check_text;
use super::query_language::{QueryParser, SortOrder, find_view};
use super::urgency::Ranking;
use super::{resolve, task_list};
use crate::api::{
    BoardColumn, RoomId, SavedView, TaskMatches, TaskQuery, TaskStatus, ViewChange, parse_now,
};
use crate::limits;
use crate::server::clock;
use crate::store::{Store, SummaryScope, TaskSummary};

/// The tasks that match a query.
struct Selection {
    tasks: Vec<TaskSummary>,
    /// Whether the query has said in which order they come.
    is_sorted: bool,
    ranking: Ranking,
}

pub fn find(store: &Store, request: &TaskQuery) -> Result<TaskMatches> {
    let selection = select(store, request, request.hide_archived)?;
    let ids: Vec<RoomId> = selection.tasks.iter().map(|task| task.id).collect();
    let tasks = task_list::in_order(store, first(&ids, request.limit))?;
    Ok(TaskMatches { ids, tasks })
}

pub fn board(store: &Store, request: &TaskQuery) -> Result<Vec<BoardColumn>> {
    let Selection { mut tasks, is_sorted, ranking } = select(store, request, true)?;
    if !is_sorted {
        tasks.sort_by_cached_key(|task| (Reverse(task.times.closed), ranking.sort_key(task)));
    }
    let mut columns = Vec::new();
    for status in TaskStatus::ALL {
        let ids: Vec<RoomId> =
            tasks.iter().filter(|task| task.status == status).map(|task| task.id).collect();
        let tasks = task_list::in_order(store, first(&ids, request.limit))?;
        columns.push(BoardColumn { status, total: ids.len(), tasks });
    }
    Ok(columns)
}

/// As many of `items` as `limit` allows.
pub fn first<T>(items: &[T], limit: Option<usize>) -> &[T] {
    &items[..limit.unwrap_or(usize::MAX).min(items.len())]
}

fn select(store: &Store, request: &TaskQuery, hides_archived: bool) -> Result<Selection> {
    let now = parse_now(request.now.as_deref())?;
    let mut tasks = store.summaries(SummaryScope::All)?;
    tasks.retain(|task| request.all || task.standing.is_joined());
    let query =
        QueryParser { store, now: &now, tasks: &tasks, is_in_view: false }.parse(&request.query)?;
    let ranking = Ranking::new(&now, store.unmet_dependencies()?);

    let hides_archived = hides_archived && !query.asks_about_archive;
    tasks.retain(|task| {
        !(hides_archived && task.brief.is_archived) && query.matches(task, &ranking)
    });
    // Each sort is stable, so the one that is done last decides most.
    for order in query.orders.iter().rev() {
        match order {
            SortOrder::Urgency => tasks.sort_by_cached_key(|task| ranking.sort_key(task)),
            SortOrder::Due => tasks.sort_by_key(|task| (task.brief.due.is_none(), task.brief.due)),
            SortOrder::Priority => tasks.sort_by_key(|task| task.brief.priority),
            SortOrder::Updated => tasks.sort_by_key(|task| Reverse(task.times.updated)),
            SortOrder::Title => tasks.sort_by(|one, other| one.title_key.cmp(&other.title_key)),
        }
    }
    Ok(Selection { tasks, is_sorted: !query.orders.is_empty(), ranking })
}

pub fn change_views(store: &mut Store, change: &ViewChange) -> Result<Vec<SavedView>> {
    let removed = change.remove.as_deref().map(|name| find_view(store, name)).transpose()?;
    let saved = change.save.as_ref().map(|view| checked_view(store, view)).transpose()?;
    if removed.is_some() || saved.is_some() {
        store.write(clock::date(), |writer| {
            if let Some(view) = removed {
                writer.remove_view(&view.name)?;
            }
            saved.map_or(Ok(()), |view| writer.save_view(&view))
        })?;
    }
    store.saved_views()
}

fn checked_view(store: &Store, view: &SavedView) -> Result<SavedView> {
    check_text("view's name", &view.name, limits::NAME_BYTES)?;
    check_text("query", &view.query, limits::TEXT_BYTES)?;
    QueryParser { store, now: &ZonedDateTime::now(), tasks: &[], is_in_view: true }
        .parse(&view.query)?;
    let views = store.saved_views()?;
    let name = resolve::field_name_to_set(view.name.trim(), views.iter().map(|view| &view.name));
    Ok(SavedView::new(name, view.query.trim()))
}
