//! From what people type to the one room or peer that they mean.
//!
//! The closest match wins, as [`crate::normalize`] measures it. Nothing is ever guessed: if several
//! match equally well, the error lists them. The looser lookups, by part of a title or the start of
//! a name, are only for commands that read.

use anyhow::{Result, bail};

use crate::entry::{AuthorId, RoomId};
use crate::failure::{Failure, FailureKind, hints};
use crate::normalize::{Likeness, Typed, closest};
use crate::room::Standing;
use crate::store::{Scope, Store, TaskRow};

/// This many digits of an id or key may stand for it.
pub const MIN_DIGITS: usize = 8;
pub const MAX_CANDIDATES_LISTED: usize = 20;

/// `typed` is a name, a label, a key, or the start of a key.
pub fn peer(store: &Store, typed: &str) -> Result<AuthorId> {
    // A whole key needs no entry: one that only ever said hello can be banned too.
    if let Ok(key) = typed.to_ascii_lowercase().parse() {
        return Ok(key);
    }
    let names = store.names()?;
    let found = names.find(typed, store.authors()?);
    let describe = |key: &AuthorId| Ok(format!("{} ({key})", names.label(*key)));
    match at_most_one(typed, "peer", found, describe)? {
        Some(key) => Ok(key),
        None => bail!(
            Failure::not_found(format!("there is no peer \"{typed}\""))
                .with_hint(hints::LIST_PEERS)
        ),
    }
}

/// Like [`peer`], or else by the start of a name.
pub fn peer_by_start(store: &Store, typed: &str) -> Result<AuthorId> {
    let start = Typed::new(typed);
    let names = store.names()?;
    let whole = peer(store, typed);
    let likeness = whole.as_ref().ok().and_then(|key| start.equals(&names.name(*key)));
    if whole.is_ok() && !is_loose(likeness) {
        return whole;
    }
    let found = closest(store.authors()?, |key| start.begins(&names.name(*key)));
    if whole.as_ref().is_ok_and(|key| found.contains(key)) {
        return whole;
    }
    at_most_one(typed, "peer", found, |key| Ok(names.label(*key)))?.map_or(whole, Ok)
}

/// Whether more than case differs. A whole name or title that matches only so loosely gives way to
/// a part of another that is just as it was typed.
fn is_loose(likeness: Option<Likeness>) -> bool {
    likeness > Some(Likeness::Case)
}

/// `typed` is `lobby`, an id, the start of one, or a title.
pub fn room(store: &Store, typed: &str) -> Result<RoomId> {
    room_preferring(store, typed, |task| matches!(task.standing, Standing::Open | Standing::Member))
}

/// Like [`room`], or else by a part of its title.
pub fn room_by_part(store: &Store, typed: &str) -> Result<RoomId> {
    let part = Typed::new(typed);
    let whole = room(store, typed);
    if let Ok(id) = whole
        && !is_loose(store.title(id)?.and_then(|title| part.equals(&title)))
    {
        return whole;
    }
    let found = closest(store.tasks(Scope::All)?, |task| part.is_in(&task.fields.title));
    if whole.as_ref().is_ok_and(|id| found.iter().any(|task| task.id == *id)) {
        return whole;
    }
    at_most_one(typed, "room", found, describe_task)?.map_or(whole, |task| Ok(task.id))
}

/// Of several tasks whose titles differ at most in case, those that are preferred win, and then
/// the closest. Looser matches count only if there is no such task.
pub fn room_preferring(
    store: &Store,
    typed: &str,
    is_preferred: impl Fn(&TaskRow) -> bool,
) -> Result<RoomId> {
    let lower = typed.trim().to_lowercase();
    if let Ok(id) = lower.parse() {
        return Ok(id);
    }
    let title = Typed::new(typed);
    let likeness = |task: &TaskRow| {
        if lower.len() >= MIN_DIGITS && task.id.to_string().starts_with(&lower) {
            return Some(Likeness::Identical);
        }
        title.equals(&task.fields.title)
    };
    let mut found = store.tasks(Scope::All)?;
    found.retain(|task| likeness(task).is_some());
    if found.iter().any(|task| !is_loose(likeness(task))) {
        found.retain(|task| !is_loose(likeness(task)));
    }
    keep_best(&mut found, is_preferred);
    let best = found.iter().filter_map(likeness).min();
    keep_best(&mut found, |task| likeness(task) == best);
    match at_most_one(typed, "room", found, describe_task)? {
        Some(task) => Ok(task.id),
        None => bail!(no_such_room(typed)),
    }
}

/// The one of a task's labels, inputs or outputs that `typed` means, if any. `what` says which
/// of those they are.
pub fn field_name<'a>(
    typed: &str,
    what: &str,
    names: impl IntoIterator<Item = &'a String>,
) -> Result<Option<String>> {
    let name = Typed::new(typed);
    let found = closest(names, |known| name.equals(known));
    Ok(at_most_one(typed, what, found, |known| Ok(format!("“{known}”")))?.cloned())
}

/// The name under which to set a label, an input or an output: the one of `names` that `typed` is
/// another encoding of, or else a new one. Names that people can tell apart stay apart.
pub fn field_name_to_set<'a>(typed: &str, names: impl IntoIterator<Item = &'a String>) -> String {
    let name = Typed::new(typed);
    match closest(names, |known| name.equals(known)).first() {
        Some(known) if name.equals(known) < Some(Likeness::Case) => (*known).clone(),
        Some(_) | None => typed.to_owned(),
    }
}

/// If any of `tasks` is better, drops the others. But an open task never drops a private one: anyone
/// can make an open task of the same title, as bait for what was meant to stay private.
fn keep_best(tasks: &mut Vec<TaskRow>, is_better: impl Fn(&TaskRow) -> bool) {
    if !tasks.iter().any(&is_better) {
        return;
    }
    let would_open_task_win =
        tasks.iter().any(|task| is_better(task) && task.standing == Standing::Open);
    tasks.retain(|task| {
        is_better(task) || (would_open_task_win && task.standing == Standing::Member)
    });
}

fn describe_task(task: &TaskRow) -> Result<String> {
    Ok(format!("{:.16} ({})", task.id, task.fields.title))
}

pub fn no_such_room(typed: &str) -> Failure {
    Failure::not_found(format!("there is no room \"{typed}\"")).with_hint(hints::LIST_TASKS)
}

/// The one thing found, if any. Several are refused, and listed.
pub fn at_most_one<T>(
    typed: &str,
    what: &str,
    mut found: Vec<T>,
    describe: impl Fn(&T) -> Result<String>,
) -> Result<Option<T>> {
    if found.len() > 1 {
        let candidates: Vec<String> =
            found.iter().take(MAX_CANDIDATES_LISTED).map(describe).collect::<Result<_>>()?;
        let cause = format!("\"{typed}\" is ambiguous: more than one {what} matches");
        let hint = format!("say which: {}", candidates.join(", "));
        bail!(Failure::new(FailureKind::Ambiguous, cause).with_hint(hint));
    }
    Ok(found.pop())
}
