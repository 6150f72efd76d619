//! From what people type to the one room or peer that they mean.
//!
//! Nothing is ever guessed: if several match equally well, the error lists them. The looser lookups,
//! by part of a title or the start of a name, are only for commands that read.

use anyhow::{Result, bail};

use crate::entry::{AuthorId, RoomId};
use crate::failure::{Failure, FailureKind};
use crate::normalize::normalize;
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
                .with_hint("`taskchat peers` shows who is known")
        ),
    }
}

/// Like [`peer`], or else by the start of a name.
pub fn peer_by_start(store: &Store, typed: &str) -> Result<AuthorId> {
    let exact_error = match peer(store, typed) {
        Ok(key) => return Ok(key),
        Err(error) => error,
    };
    let start = normalize(typed);
    let names = store.names()?;
    let authors = store.authors()?.into_iter();
    let found = authors.filter(|key| normalize(&names.name(*key)).starts_with(&start)).collect();
    at_most_one(typed, "peer", found, |key| Ok(names.label(*key)))?.ok_or(exact_error)
}

/// `typed` is `lobby`, an id, the start of one, or a title.
pub fn room(store: &Store, typed: &str) -> Result<RoomId> {
    room_preferring(store, typed, |task| matches!(task.standing, Standing::Open | Standing::Member))
}

/// Like [`room`], or else by a part of its title.
pub fn room_by_part(store: &Store, typed: &str) -> Result<RoomId> {
    let exact_error = match room(store, typed) {
        Ok(room) => return Ok(room),
        Err(error) => error,
    };
    let part = normalize(typed);
    let mut found = store.tasks(Scope::All)?;
    found.retain(|task| normalize(&task.fields.title).contains(&part));
    let task = at_most_one(typed, "room", found, describe_task)?.ok_or(exact_error)?;
    Ok(task.id)
}

/// Of several tasks that match, those that are preferred win, and then those in the exact case.
pub fn room_preferring(
    store: &Store,
    typed: &str,
    is_preferred: impl Fn(&TaskRow) -> bool,
) -> Result<RoomId> {
    let lower = typed.trim().to_lowercase();
    if let Ok(id) = lower.parse() {
        return Ok(id);
    }
    let is_exact = |task: &TaskRow| {
        task.fields.title == typed
            || (lower.len() >= MIN_DIGITS && task.id.to_string().starts_with(&lower))
    };
    let mut found = store.tasks(Scope::All)?;
    found.retain(|task| is_exact(task) || task.fields.title.to_lowercase() == lower);
    keep_best(&mut found, is_preferred);
    keep_best(&mut found, is_exact);
    match at_most_one(typed, "room", found, describe_task)? {
        Some(task) => Ok(task.id),
        None => bail!(no_such_room(typed)),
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
    Failure::not_found(format!("there is no room \"{typed}\""))
        .with_hint("`taskchat task list` shows the tasks")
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
