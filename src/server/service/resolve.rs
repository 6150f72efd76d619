//! From what people type to the one room or peer that they mean.
//!
//! The closest match wins, as [`crate::normalize`] measures it. Nothing is ever guessed: if several
//! match equally well, the error lists them. The looser lookups, by part of a title or the start of
//! a name, are only for commands that read.

use std::cmp::Reverse;

use anyhow::{Result, bail};

use super::task_paths::{self, TaskPaths};
use crate::api::RoomLookup;
use crate::entry::{AuthorId, RoomId};
use crate::failure::{Failure, FailureKind, hints};
use crate::normalize::{Likeness, Typed, closest};
use crate::room::Standing;
use crate::store::{Scope, Store, TaskRow, title_key};

/// This many digits of an id or key may stand for it.
pub const MIN_DIGITS: usize = 8;
pub const MAX_CANDIDATES_LISTED: usize = 20;
/// How many of the nearest titles are suggested for one that is not there.
const MAX_SUGGESTIONS: usize = 3;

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

/// Like [`peer`], and takes `me` and an `@` before a name.
pub fn assignee(store: &Store, typed: &str) -> Result<AuthorId> {
    if typed == "me" {
        return Ok(store.identity().author());
    }
    peer(store, typed.strip_prefix('@').unwrap_or(typed))
}

/// Like [`assignee`], for commands that only read: the start of a name will do.
pub fn person(store: &Store, typed: &str) -> Result<AuthorId> {
    if typed == "me" {
        return Ok(store.identity().author());
    }
    peer_by_start(store, typed.strip_prefix('@').unwrap_or(typed))
}

/// Like [`peer`], or else by the start of a name.
fn peer_by_start(store: &Store, typed: &str) -> Result<AuthorId> {
    let start = Typed::new(typed);
    let names = store.names()?;
    let whole = peer(store, typed);
    let likeness = |key: &AuthorId| start.equals(&names.name(*key));
    if whole.as_ref().is_ok_and(|key| !is_loose(likeness(key))) {
        return whole;
    }
    let authors = store.authors()?;
    if whole.is_err() && authors.iter().filter_map(likeness).any(|like| !is_loose(Some(like))) {
        return whole;
    }
    let found = closest(authors, |key| start.begins(&names.name(*key)));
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

/// `typed` is `lobby`, an id, the start of one, a title, a path, or a channel's title behind a `#`.
pub fn room(store: &Store, typed: &str) -> Result<RoomId> {
    room_preferring(store, typed, is_joined)
}

pub fn locate(store: &Store, lookup: &RoomLookup) -> Result<RoomId> {
    match (&lookup.room, lookup.message) {
        (Some(typed), None) => room(store, typed),
        (None, Some(message)) => match store.room_of(message)? {
            Some(room) if store.room(room)?.is_some() => Ok(room),
            Some(_) | None => bail!(Failure::not_found(format!("there is no message {message}"))),
        },
        (Some(_), Some(_)) | (None, None) => {
            bail!(Failure::invalid("give either a room or a message"))
        }
    }
}

fn is_joined(task: &TaskRow) -> bool {
    task.standing.is_joined()
}

/// Like [`room`], or else by a part of its title.
pub fn room_by_part(store: &Store, typed: &str) -> Result<RoomId> {
    let part = Typed::new(typed);
    let whole = match whole_room(store, typed, is_joined) {
        Err(ambiguity) if !has_only_loose_titles(store, typed)? => return Err(ambiguity),
        outcome => outcome,
    };
    if let Ok(Some(id)) = whole
        && !is_loose(store.title(id)?.and_then(|title| part.equals(&title)))
    {
        return Ok(id);
    }
    let candidates = store.tasks(Scope::TitleWith(typed))?;
    let found = closest(candidates, |task| part.is_in(&task.fields.title));
    if let Ok(Some(id)) = whole
        && found.iter().any(|task| task.id == id)
    {
        return Ok(id);
    }
    if let Some(id) = one_task(store, typed, found)? {
        return Ok(id);
    }
    match whole? {
        Some(id) => Ok(id),
        None => bail!(no_room_like(store, typed)?),
    }
}

fn has_only_loose_titles(store: &Store, typed: &str) -> Result<bool> {
    let best = titled(store, typed)?.into_iter().map(|(_, likeness)| likeness).min();
    Ok(is_loose(best))
}

/// Of several tasks whose titles differ at most in case, those that are preferred win, and then
/// the closest. Looser matches count only if there is no such task.
pub fn room_preferring(
    store: &Store,
    typed: &str,
    is_preferred: impl Fn(&TaskRow) -> bool,
) -> Result<RoomId> {
    match whole_room(store, typed, is_preferred)? {
        Some(id) => Ok(id),
        None => bail!(no_room_like(store, typed)?),
    }
}

/// A task that may be meant, and how like it is to what was typed.
type Candidate = (TaskRow, Likeness);

fn whole_room(
    store: &Store,
    typed: &str,
    is_preferred: impl Fn(&TaskRow) -> bool,
) -> Result<Option<RoomId>> {
    let lower = typed.trim().to_lowercase();
    if let Ok(id) = lower.parse() {
        return Ok(Some(id));
    }
    let mut found = titled(store, typed)?;
    if found.is_empty() && lower.strip_prefix('#') == Some(RoomId::LOBBY) {
        return Ok(Some(RoomId::Lobby));
    }
    if lower.len() >= MIN_DIGITS && lower.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        for task in store.tasks(Scope::IdFrom(&lower))? {
            found.retain(|(other, _)| other.id != task.id);
            found.push((task, Likeness::Identical));
        }
    }
    // Anyone can make an open task whose title is the path of a private one.
    if found.iter().all(|(task, _)| task.standing == Standing::Open) {
        let mut others = by_path_or_sign(store, typed)?;
        if !found.is_empty() {
            others.retain(|(task, _)| task.standing == Standing::Member);
        }
        found.extend(others);
    }

    if found.iter().any(|(_, likeness)| !is_loose(Some(*likeness))) {
        found.retain(|(_, likeness)| !is_loose(Some(*likeness)));
    }
    keep_best(&mut found, |(task, _)| is_preferred(task));
    let best = found.iter().map(|(_, likeness)| *likeness).min();
    keep_best(&mut found, |(_, likeness)| Some(*likeness) == best);
    one_task(store, typed, found.into_iter().map(|(task, _)| task).collect())
}

/// The tasks at a path such as `Release/Tests`, and the channels of a name such as `#random`.
fn by_path_or_sign(store: &Store, typed: &str) -> Result<Vec<Candidate>> {
    let mut found = task_paths::tasks_at(store, typed)?;
    if let Some(name) = typed.trim().strip_prefix('#') {
        found.extend(titled(store, name)?.into_iter().filter(|(task, _)| task.is_channel));
    }
    Ok(found)
}

fn titled(store: &Store, typed: &str) -> Result<Vec<Candidate>> {
    let title = Typed::new(typed);
    let mut found = Vec::new();
    for task in store.tasks(Scope::Titled(typed))? {
        if let Some(likeness) = title.equals(&task.fields.title) {
            found.push((task, likeness));
        }
    }
    Ok(found)
}

/// Several tasks are refused, and listed with their paths.
fn one_task(store: &Store, typed: &str, mut found: Vec<TaskRow>) -> Result<Option<RoomId>> {
    if found.len() <= 1 {
        return Ok(found.pop().map(|task| task.id));
    }
    found.truncate(MAX_CANDIDATES_LISTED);
    let paths = TaskPaths::load(store, &found)?;
    let describe = |task: &TaskRow| Ok(format!("{:.16} ({})", task.id, paths.path(task.id)));
    Ok(at_most_one(typed, "room", found, describe)?.map(|task| task.id))
}

/// Says that there is no such room, and suggests those that have it in their title or are a slip of
/// the hand away.
fn no_room_like(store: &Store, typed: &str) -> Result<Failure> {
    let wanted = title_key(typed);
    let wanted_length = wanted.chars().count();
    let most_slips = (wanted_length / 4).clamp(1, 3);
    let mut near = Vec::new();
    for (id, title) in store.title_keys()? {
        let length_difference = title.chars().count().abs_diff(wanted_length);
        if title.contains(&wanted) && !wanted.is_empty() {
            near.push((Reverse(true), length_difference, id));
        } else if length_difference <= most_slips {
            let slips = strsim::osa_distance(&title, &wanted);
            near.extend((slips <= most_slips).then_some((Reverse(false), slips, id)));
        }
    }
    near.sort_unstable();
    let mut titles = Vec::new();
    for (_, _, id) in near.into_iter().take(MAX_SUGGESTIONS) {
        titles.extend(store.title(id)?.map(|title| format!("“{title:.80}”")));
    }
    titles.dedup();
    let failure = no_such_room(typed);
    if titles.is_empty() {
        return Ok(failure);
    }
    Ok(failure.with_hint(format!("did you mean {}?", titles.join(" or "))))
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
fn keep_best(tasks: &mut Vec<Candidate>, is_better: impl Fn(&Candidate) -> bool) {
    if !tasks.iter().any(&is_better) {
        return;
    }
    let has_standing = |(task, _): &Candidate, standing| task.standing == standing;
    let would_open_task_win =
        tasks.iter().any(|task| is_better(task) && has_standing(task, Standing::Open));
    tasks.retain(|task| {
        is_better(task) || (would_open_task_win && has_standing(task, Standing::Member))
    });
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
