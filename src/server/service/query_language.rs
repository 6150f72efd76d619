//! Reading a query for tasks, and testing tasks against it. `docs/planning.md` has the language.
//!
//! Names, rooms and dates are looked up once, as the query is read. Testing a task then needs
//! nothing but its summary.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Result, bail};
use jiff::ZonedDateTime;
use jiff::civil::Date;

use super::resolve;
use super::urgency::Ranking;
use crate::api::terms::{QUERY_KEYS, SORT_ORDERS, STATES, Term};
use crate::api::{
    AuthorId, Failure, Priority, RoomId, SavedView, TaskStatus, parse_due, parse_past,
};
use crate::failure::hints;
use crate::normalize::{Typed, closest};
use crate::store::{Store, TaskSummary, title_key};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortOrder {
    Urgency,
    Due,
    Priority,
    Updated,
    Title,
}

/// A task matches if it meets every clause.
#[derive(Default)]
pub struct Query {
    clauses: Vec<Clause>,
    /// Each later order breaks the ties of those before it.
    pub orders: Vec<SortOrder>,
    /// Whether it has `is:archived`.
    pub asks_about_archive: bool,
}

/// One term. It is met if any of its conditions is, or if it is negated and none is.
struct Clause {
    is_negated: bool,
    any_of: Vec<Condition>,
}

enum Condition {
    Status(TaskStatus),
    Priority(Priority),
    /// The labels that are most like the one that was typed.
    Labels(Vec<String>),
    Assignee(AuthorId),
    Unassigned,
    Open,
    Closed,
    Ready,
    Waiting,
    Overdue,
    Snoozed,
    Archived,
    /// The unread tasks, or those below some room.
    Among(HashSet<RoomId>),
    DueBefore(Date),
    DueAfter(Date),
    UpdatedSince(i64),
    ClosedSince(i64),
    TitleWith(String),
    View(Query),
}

impl Query {
    pub fn matches(&self, task: &TaskSummary, ranking: &Ranking) -> bool {
        self.clauses.iter().all(|clause| {
            clause.any_of.iter().any(|condition| condition.holds(task, ranking))
                != clause.is_negated
        })
    }
}

impl Condition {
    fn holds(&self, task: &TaskSummary, ranking: &Ranking) -> bool {
        let brief = &task.brief;
        match self {
            Self::Status(status) => task.status == *status,
            Self::Priority(priority) => brief.priority == *priority,
            Self::Labels(labels) => brief.labels.iter().any(|label| labels.contains(label)),
            Self::Assignee(key) => brief.assignees.contains(key),
            Self::Unassigned => brief.assignees.is_empty(),
            Self::Open => !task.status.is_closed(),
            Self::Closed => task.status.is_closed(),
            Self::Ready => ranking.is_ready(task),
            Self::Waiting => ranking.is_waiting(task),
            Self::Overdue => ranking.is_overdue(task),
            Self::Snoozed => ranking.is_snoozed(task),
            Self::Archived => brief.is_archived,
            Self::Among(rooms) => rooms.contains(&task.id),
            Self::DueBefore(day) => brief.due.is_some_and(|due| due < *day),
            Self::DueAfter(day) => brief.due.is_some_and(|due| due > *day),
            Self::UpdatedSince(date) => task.times.updated >= *date,
            Self::ClosedSince(date) => task.times.closed.is_some_and(|closed| closed >= *date),
            Self::TitleWith(part) => task.title_key.contains(part),
            Self::View(query) => query.matches(task, ranking),
        }
    }
}

/// What the words of a query are looked up in.
#[derive(Clone, Copy)]
pub struct QueryParser<'a> {
    pub store: &'a Store,
    pub now: &'a ZonedDateTime,
    /// The tasks whose labels can be meant.
    pub tasks: &'a [TaskSummary],
    /// A saved view names no other, so that none can stand for itself.
    pub is_in_view: bool,
}

impl QueryParser<'_> {
    pub fn parse(self, text: &str) -> Result<Query> {
        let mut query = Query::default();
        for mut term in Term::all_in(text) {
            let mut is_negated = false;
            while let Some(rest) = term.negated() {
                is_negated = !is_negated;
                term = rest;
            }
            let (key, value) = term.key_and_value().unwrap_or((String::new(), term));
            if !key.is_empty() && !QUERY_KEYS.contains(&key.as_str()) {
                bail!(Failure::invalid(format!("a query has no key \"{key}:\"")).with_hint(
                    format!(
                        "the keys are {}: and not:; put a word of a title in double quotes",
                        QUERY_KEYS.join(":, ")
                    )
                ));
            }
            let values = value.alternatives();
            if values.is_empty() && (is_negated || !key.is_empty()) {
                let key = if key.is_empty() { "not" } else { &key };
                bail!(Failure::invalid(format!(
                    "\"{key}:\" needs a value, with no space before it"
                )));
            }
            if key == "sort" {
                if is_negated {
                    bail!(Failure::invalid("\"sort:\" cannot be negated"));
                }
                for value in values {
                    query.orders.push(parse_order(&value)?);
                }
            } else if !values.is_empty() {
                let mut any_of = Vec::new();
                for value in values {
                    any_of.push(self.condition(&key, &value, &mut query)?);
                    if key.is_empty() {
                        any_of.extend(self.field_as_listed(&value));
                    }
                }
                query.clauses.push(Clause { is_negated, any_of });
            }
        }
        Ok(query)
    }

    /// `key` is empty for a word of the title.
    fn condition(self, key: &str, value: &str, query: &mut Query) -> Result<Condition> {
        Ok(match key {
            "status" => Condition::Status(value.parse()?),
            "priority" => Condition::Priority(value.parse()?),
            "label" => Condition::Labels(self.labels_like(value.trim_start_matches('#'))?),
            "assignee" if value == "none" => Condition::Unassigned,
            "assignee" => Condition::Assignee(resolve::person(self.store, value)?),
            "is" => {
                let state = self.state(value)?;
                query.asks_about_archive |= matches!(state, Condition::Archived);
                state
            }
            "under" => Condition::Among(self.tasks_under(value)?),
            "due-before" => Condition::DueBefore(self.day(value)?),
            "due-after" => Condition::DueAfter(self.day(value)?),
            "updated-since" => Condition::UpdatedSince(parse_past(value, self.now)?.start),
            "closed-since" => Condition::ClosedSince(parse_past(value, self.now)?.start),
            "view" => {
                let view = self.view(value)?;
                query.orders.extend(&view.orders);
                query.asks_about_archive |= view.asks_about_archive;
                Condition::View(view)
            }
            _ => Condition::TitleWith(title_key(value)),
        })
    }

    /// What `#bug`, `@ana` or `!high` stands for in a list of tasks, if `word` is such a one.
    fn field_as_listed(self, word: &str) -> Option<Condition> {
        match word.split_at_checked(1)? {
            ("#", label) => self.labels_like(label).ok().map(Condition::Labels),
            ("@", name) => resolve::person(self.store, name).ok().map(Condition::Assignee),
            ("!", priority) => priority.parse().ok().map(Condition::Priority),
            _ => None,
        }
    }

    fn state(self, word: &str) -> Result<Condition> {
        Ok(match word.to_lowercase().as_str() {
            "open" => Condition::Open,
            "closed" => Condition::Closed,
            "ready" => Condition::Ready,
            "waiting" => Condition::Waiting,
            "overdue" => Condition::Overdue,
            "snoozed" => Condition::Snoozed,
            "archived" => Condition::Archived,
            "unread" => Condition::Among(
                self.store.all_unread()?.into_iter().map(|(room, _)| room).collect(),
            ),
            _ => bail!(
                Failure::invalid(format!("there is no state \"{word}\""))
                    .with_hint(format!("choose from {}", STATES.join(", ")))
            ),
        })
    }

    fn labels_like(self, name: &str) -> Result<Vec<String>> {
        let typed = Typed::new(name);
        let labels: BTreeSet<&String> =
            self.tasks.iter().flat_map(|task| &task.brief.labels).collect();
        let found = closest(labels, |label| typed.equals(label));
        // More likely it is several terms in one pair of quotes.
        if found.is_empty() && name.contains(' ') && !self.is_in_view {
            bail!(
                Failure::not_found(format!("no task has the label \"{name}\""))
                    .with_hint("write the terms of a query without quotes around them all")
            );
        }
        Ok(found.into_iter().cloned().collect())
    }

    fn tasks_under(self, typed: &str) -> Result<HashSet<RoomId>> {
        let room = resolve::room_by_part(self.store, typed)?;
        if room == RoomId::Lobby {
            return Ok(self.tasks.iter().map(|task| task.id).collect());
        }
        let mut below = self.store.with_descendants(room)?;
        below.remove(&room);
        Ok(below)
    }

    fn day(self, typed: &str) -> Result<Date> {
        match parse_due(typed, self.now.date())? {
            Some(day) => Ok(day),
            None => bail!(Failure::invalid("a due date can be compared only with a day")),
        }
    }

    fn view(self, name: &str) -> Result<Query> {
        if self.is_in_view {
            bail!(
                Failure::invalid("a saved view cannot name another")
                    .with_hint("write its terms out")
            );
        }
        Self { is_in_view: true, ..self }.parse(&find_view(self.store, name)?.query)
    }
}

fn parse_order(word: &str) -> Result<SortOrder, Failure> {
    match word.to_lowercase().as_str() {
        "urgency" => Ok(SortOrder::Urgency),
        "due" => Ok(SortOrder::Due),
        "priority" => Ok(SortOrder::Priority),
        "updated" => Ok(SortOrder::Updated),
        "title" => Ok(SortOrder::Title),
        _ => Err(Failure::invalid(format!("there is no order \"{word}\""))
            .with_hint(format!("choose from {}", SORT_ORDERS.join(", ")))),
    }
}

pub fn find_view(store: &Store, name: &str) -> Result<SavedView> {
    let typed = Typed::new(name);
    let found = closest(store.saved_views()?, |view| typed.equals(&view.name));
    match resolve::at_most_one(name, "view", found, |view| Ok(format!("“{}”", view.name)))? {
        Some(view) => Ok(view),
        None => bail!(
            Failure::not_found(format!("there is no view \"{name}\"")).with_hint(hints::LIST_VIEWS)
        ),
    }
}
