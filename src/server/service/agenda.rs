//! Someone's open tasks, in the parts of an agenda.

use std::cmp::Reverse;
use std::collections::HashMap;

use anyhow::Result;
use jiff::civil::Date;

use super::queries::first;
use super::urgency::Ranking;
use super::{resolve, task_list};
use crate::api::{AgendaItem, AgendaQuery, AgendaSection, RoomId, Task, parse_now};
use crate::store::{Store, SummaryScope, TaskSummary};

const EVERYONE: &str = "all";

pub fn agenda(store: &Store, query: &AgendaQuery) -> Result<Vec<AgendaSection>> {
    let now = parse_now(query.now.as_deref())?;
    let ranking = Ranking::new(&now, store.unmet_dependencies()?);
    let due_by = query.only_due.then(|| now.date());
    let mut summaries = open_tasks_of(store, query.peer.as_deref(), due_by)?;
    summaries.sort_by_cached_key(|task| (ranking.part(task), Reverse(ranking.urgency(task))));
    let parts: Vec<&[TaskSummary]> =
        summaries.chunk_by(|one, next| ranking.part(one) == ranking.part(next)).collect();

    let shown = parts.iter().flat_map(|part| first(part, query.limit));
    let ids: Vec<RoomId> = shown.map(|task| task.id).collect();
    let mut tasks: HashMap<RoomId, Task> =
        task_list::in_order(store, &ids)?.into_iter().map(|task| (task.id, task)).collect();

    let mut sections = Vec::new();
    for part in parts {
        let section = ranking.part(&part[0]);
        let mut items = Vec::new();
        for summary in first(part, query.limit) {
            let Some(task) = tasks.remove(&summary.id) else { continue };
            items.push(AgendaItem {
                task,
                section,
                urgency: ranking.urgency(summary),
                why: ranking.explain(summary),
            });
        }
        sections.push(AgendaSection { section, total: part.len(), items });
    }
    Ok(sections)
}

fn open_tasks_of(
    store: &Store,
    peer: Option<&str>,
    due_by: Option<Date>,
) -> Result<Vec<TaskSummary>> {
    let person = match peer {
        None => return store.summaries(due_by.map_or(SummaryScope::Mine, SummaryScope::MineDueBy)),
        Some(EVERYONE) => None,
        Some(peer) => Some(resolve::person(store, peer)?),
    };
    let mut tasks = store.summaries(SummaryScope::All)?;
    tasks.retain(|task| {
        task.standing.is_joined()
            && !task.status.is_closed()
            && !task.brief.is_archived
            && due_by.is_none_or(|day| task.brief.due.is_some_and(|due| due <= day))
            && person.is_none_or(|person| task.responsible().contains(&person))
    });
    Ok(tasks)
}
