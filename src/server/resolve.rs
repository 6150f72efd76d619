//! From what people type to the one room, peer or entry that they mean.

use std::sync::Arc;

use anyhow::{Result, anyhow, bail};

use crate::api::{Citation, Place};
use crate::entry::{AuthorId, EntryId, RoomId};
use crate::failure::Failure;
use crate::room::{Glossary, Names, Seq, Standing};
use crate::store::{Room, Scope, Store, Stored, TaskRow, fold};

/// This many digits of an id or key may stand for it.
const LEAST_DIGITS: usize = 8;
const CANDIDATES_LISTED: usize = 20;

/// Finds things in one room.
pub struct Resolver<'a> {
    pub store: &'a Store,
    pub room_id: RoomId,
    pub room: Room<'a>,
    pub names: Arc<Names>,
    /// Another node is known to have all entries up to this one.
    pub delivered: Seq,
}

impl<'a> Resolver<'a> {
    pub fn new(store: &'a Store, place: &Place) -> Result<Self> {
        let room_id = match place {
            Place::Room(typed) => room(store, typed)?,
            Place::Peer(typed) => store.direct_room(peer(store, typed)?)?,
        };
        let Some(room) = store.room(room_id)? else {
            let standing = store.task(room_id)?.map(|task| task.standing);
            bail!(match standing {
                Some(Standing::Invited) => Failure::new(
                    "you are invited to this task, and not in it yet",
                    "`join` accepts the invitation"
                ),
                Some(Standing::Joining) => Failure::new(
                    "this task has not arrived yet",
                    "it comes over a link to any node that has it"
                ),
                Some(_) => Failure::new("the invitation to this task is void", "ask for a new one"),
                None => no_such_room(&room_id.to_string()),
            });
        };
        Ok(Self { store, room_id, room, names: store.names()?, delivered: store.delivered()? })
    }

    /// `entry` is an id, the start of one, or a head such as `bob#7`.
    pub fn entry(&self, entry: &str) -> Result<EntryId> {
        let head = entry
            .rsplit_once('#')
            .and_then(|(peer, position)| Some((peer, position.parse().ok()?)));
        let padded = |digit: char| {
            let padding = std::iter::repeat_n(digit, 64_usize.saturating_sub(entry.len()));
            entry.to_ascii_lowercase().chars().chain(padding).collect::<String>().parse()
        };
        let found = match (head, padded('0'), padded('f')) {
            (Some((peer, position)), ..) => {
                self.room.ids_at(self::peer(self.store, peer)?, position, CANDIDATES_LISTED)?
            }
            (None, Ok(first), Ok(last)) if entry.len() >= LEAST_DIGITS => {
                self.room.ids_between(first, last, CANDIDATES_LISTED)?
            }
            _ => bail!(Failure::new(
                format!("\"{entry}\" does not name a message"),
                "give eight or more digits of its id, or its head, like bob#7",
            )),
        };
        let describe = |id: &EntryId| {
            let excerpt = self.room.get(*id)?.map(|stored| Citation::excerpt(&self.words(&stored)));
            Ok(format!("{id:.16} ({:.40})", excerpt.unwrap_or_default()))
        };
        only(entry, "message", found, describe)?.ok_or_else(|| self.no_such_message(entry))
    }

    pub fn words(&self, stored: &Stored) -> String {
        let title = |room: RoomId| self.store.title(room).ok().flatten();
        stored
            .content
            .words(stored.entry.head.position, &Glossary { names: &self.names, title: &title })
    }

    /// Like [`Self::entry`].
    pub fn stored(&self, entry: &str) -> Result<Stored> {
        self.room.get(self.entry(entry)?)?.ok_or_else(|| self.no_such_message(entry))
    }

    pub fn no_such_message(&self, entry: &str) -> anyhow::Error {
        let cause = format!("there is no message {entry} in the room {:.8}", self.room_id);
        anyhow!(Failure::new(cause, "refs stay within one room, which --room names"))
    }
}

/// `typed` is a name, a label, a key, or the start of one.
pub fn peer(store: &Store, typed: &str) -> Result<AuthorId> {
    let names = store.names()?;
    // A whole key needs no entry: one that only ever said hello can be banned too.
    let found = typed
        .to_ascii_lowercase()
        .parse()
        .map_or_else(|_| store.authors().map(|all| names.find(typed, all)), |key| Ok(vec![key]))?;
    let describe = |key: &AuthorId| Ok(format!("{} ({key})", names.label(*key)));
    only(typed, "peer", found, describe)?.ok_or_else(|| {
        anyhow!(Failure::new(
            format!("there is no peer \"{typed}\""),
            "`taskchat peers` shows who is known"
        ))
    })
}

/// `typed` is `lobby`, an id, the start of one, or a title.
pub fn room(store: &Store, typed: &str) -> Result<RoomId> {
    let is_joined = |task: &TaskRow| matches!(task.standing, Standing::Open | Standing::Member);
    room_among(store, typed, is_joined)
}

/// Like [`room`], or else by a part of its title. That is too loose for anything but looking.
pub fn room_by_part(store: &Store, typed: &str) -> Result<RoomId> {
    room(store, typed).or_else(|error| {
        let (part, mut found) = (fold(typed), store.tasks(Scope::All)?);
        found.retain(|task| fold(&task.fields.title).contains(&part));
        only(typed, "room", found, describe_task)?.map(|task| task.id).ok_or(error)
    })
}

/// Like [`peer`], or else by the start of a name. That is too loose for anything but looking.
pub fn peer_by_start(store: &Store, typed: &str) -> Result<AuthorId> {
    peer(store, typed).or_else(|error| {
        let (start, names, mut found) = (fold(typed), store.names()?, store.authors()?);
        found.retain(|key| fold(&names.name(*key)).starts_with(&start));
        only(typed, "peer", Vec::from_iter(found), |key| Ok(names.label(*key)))?.ok_or(error)
    })
}

/// Like [`room`], but of several that match, those that are `preferred` shut out the others.
pub fn room_among(
    store: &Store,
    typed: &str,
    preferred: impl Fn(&TaskRow) -> bool,
) -> Result<RoomId> {
    let lower = typed.trim().to_lowercase();
    if let Ok(id) = lower.parse() {
        return Ok(id);
    }
    let is_exact = |task: &TaskRow| {
        task.fields.title == typed
            || lower.len() >= LEAST_DIGITS && task.id.to_string().starts_with(&lower)
    };
    let mut found = store.tasks(Scope::All)?;
    found.retain(|task| is_exact(task) || task.fields.title.to_lowercase() == lower);
    // An open task never wins over a private one by its case alone, lest it be used as bait.
    let is_private = |task: &TaskRow| task.standing == Standing::Member;
    for is_better in [&preferred as &dyn Fn(&TaskRow) -> bool, &is_exact] {
        if found.iter().any(is_better) {
            let has_open_winner =
                found.iter().any(|task| is_better(task) && task.standing == Standing::Open);
            found.retain(|task| is_better(task) || has_open_winner && is_private(task));
        }
    }
    only(typed, "room", found, describe_task)?
        .map(|task| task.id)
        .ok_or_else(|| no_such_room(typed).into())
}

fn describe_task(task: &TaskRow) -> Result<String> {
    Ok(format!("{:.16} ({})", task.id, task.fields.title))
}

fn no_such_room(typed: &str) -> Failure {
    Failure::new(format!("there is no room \"{typed}\""), "`taskchat task list` shows the tasks")
}

/// The one thing found, if any. Several are refused, and listed.
fn only<T>(
    typed: &str,
    what: &str,
    mut found: Vec<T>,
    describe: impl Fn(&T) -> Result<String>,
) -> Result<Option<T>> {
    if found.len() > 1 {
        let candidates: Vec<String> =
            found.iter().take(CANDIDATES_LISTED).map(describe).collect::<Result<_>>()?;
        bail!(Failure::new(
            format!("\"{typed}\" is ambiguous: more than one {what} matches"),
            format!("say which: {}", candidates.join(", ")),
        ));
    }
    Ok(found.pop())
}
