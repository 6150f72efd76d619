//! One room as this profile reads it: finding its entries as people name them, and making rows of
//! them, with the names, quotes and marks that go with each.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Result, bail};

use super::resolve::{self, MAX_CANDIDATES_LISTED, MIN_DIGITS};
use crate::api::{Citation, Failure, FailureKind, Hit, Lead, Message, Place, Row};
use crate::entry::{EntryId, RoomId};
use crate::failure::hints;
use crate::room::{
    Addressee, Change, Content, Control, NameLookup, Names, Seq, Standing, TaskCreation,
    canonical_reaction, show_as_set,
};
use crate::store::{Reaction, ReadPosition, Room, Store, StoredEntry, TaskRow};

/// For rows outside a page, none of which is to be shown as new.
pub const ALL_READ: Seq = Seq::MAX;
const ID_DIGITS: usize = 64;

pub struct RoomReader<'a> {
    store: &'a Store,
    id: RoomId,
    room: Room<'a>,
    names: Arc<Names>,
    /// Another node is known to have all entries up to this one.
    delivered: Seq,
    /// It is loaded for the first row of someone else.
    reading: OnceCell<Reading>,
}

/// What decides whether an entry is a mention, and whether it is unread.
struct Reading {
    addressee: Addressee,
    position: ReadPosition,
}

impl<'a> RoomReader<'a> {
    /// Fails, and says why, unless this profile can read the room.
    pub fn open(store: &'a Store, id: RoomId) -> Result<Self> {
        let Some(room) = store.room(id)? else {
            let standing = store.task(id)?.map(|task| task.standing);
            bail!(why_unreadable(id, standing));
        };
        Ok(Self {
            store,
            id,
            room,
            names: store.names()?,
            delivered: store.delivered()?,
            reading: OnceCell::new(),
        })
    }

    /// The room that people mean by `typed`.
    pub fn named(store: &'a Store, typed: &str) -> Result<Self> {
        Self::open(store, resolve::room(store, typed)?)
    }

    /// Like [`Self::named`], for commands that only read: a part of the title will do.
    pub fn by_part(store: &'a Store, typed: &str) -> Result<Self> {
        Self::open(store, resolve::room_by_part(store, typed)?)
    }

    /// Like [`Self::at`], for commands that only read.
    pub fn to_read(store: &'a Store, place: &Place) -> Result<Self> {
        match place {
            Place::Room(typed) => Self::by_part(store, typed),
            Place::Peer(_) => Self::at(store, place),
        }
    }

    pub fn at(store: &'a Store, place: &Place) -> Result<Self> {
        match place {
            Place::Room(typed) => Self::named(store, typed),
            Place::Peer(typed) => {
                let peer = resolve::peer(store, typed)?;
                Self::open(store, store.direct_room(peer)?)
            }
        }
    }

    /// For commands that only read: it also finds this profile's undelivered entries.
    pub fn including_undelivered(self) -> Self {
        Self { room: self.room.including_undelivered(), ..self }
    }

    pub fn id(&self) -> RoomId {
        self.id
    }

    pub fn room(&self) -> &Room<'a> {
        &self.room
    }

    /// Fails unless the room is a task or a channel.
    pub fn task(&self) -> Result<TaskRow> {
        match self.store.task(self.id)? {
            Some(task) => Ok(task),
            None => bail!(Failure::invalid("this room is not a task").with_hint(hints::LIST_TASKS)),
        }
    }

    pub fn title(&self) -> Result<String> {
        Ok(room_title(self.store, self.id)?.unwrap_or_default())
    }

    /// `typed` is an id, the start of one, or a head such as `bob#7`.
    pub fn resolve_id(&self, typed: &str) -> Result<EntryId> {
        let found = if let Some((peer, position)) = parse_head(typed) {
            let author = resolve::peer(self.store, peer)?;
            self.room.ids_at(author, position, MAX_CANDIDATES_LISTED)?
        } else if let Some((first, last)) = ids_starting_with(typed) {
            self.room.ids_between(first, last, MAX_CANDIDATES_LISTED)?
        } else {
            bail!(
                Failure::invalid(format!("\"{typed}\" does not name a message"))
                    .with_hint("give eight or more digits of its id, or its head, like bob#7")
            );
        };
        let describe = |id: &EntryId| {
            let excerpt = self.room.get(*id)?.map(|stored| Citation::excerpt(&self.words(&stored)));
            Ok(format!("{id:.16} ({:.40})", excerpt.unwrap_or_default()))
        };
        let id = resolve::at_most_one(typed, "message", found, describe)?;
        let Some(id) = id else { bail!(self.no_such_message(typed)) };
        if self.room.hides_as_undelivered(id)? {
            bail!(
                Failure::not_found(format!("the message {typed} was not delivered"))
                    .with_hint("only you are shown it; copy its text to send it again")
            );
        }
        Ok(id)
    }

    /// Like [`Self::resolve_id`], for an entry that is in the view.
    pub fn resolve_entry(&self, typed: &str) -> Result<StoredEntry> {
        let stored = self.room.get(self.resolve_id(typed)?)?;
        Ok(stored.ok_or_else(|| self.no_such_message(typed))?)
    }

    pub fn no_such_message(&self, typed: &str) -> Failure {
        Failure::not_found(format!("there is no message {typed} in the room {:.8}", self.id))
            .with_hint(hints::NAME_THE_ROOM)
    }

    /// A text as it stands, or any other entry as a sentence.
    pub fn words(&self, stored: &StoredEntry) -> String {
        let title = |room: RoomId| self.store.title(room).ok().flatten();
        let lookup = NameLookup { names: &self.names, title: &title };
        lookup.describe(&stored.content, stored.entry.head.position)
    }

    /// Others' entries that came after `read_up_to` are marked as new.
    pub fn row(&self, stored: StoredEntry, read_up_to: Seq) -> Result<Row> {
        let is_text = matches!(stored.content, Content::Text { .. });
        let deed = if is_text { None } else { Some(self.words(&stored)) };
        let lead = self.lead(&stored)?;
        let citations = self.citations(&stored)?;
        let reactions = self.reactions(stored.seq)?;

        let StoredEntry {
            mut entry,
            content,
            key,
            is_conflict,
            is_fork,
            is_edited,
            is_undelivered,
            seq,
            feed_position,
        } = stored;
        show_as_set(&mut entry);
        // The seed is a way into a task, and what is shown gets copied and logged.
        if matches!(content, Content::Subtask { .. } | Content::Invitation { .. })
            && let Some(data) = entry.data.as_object_mut()
        {
            data.remove("seed");
        }
        let me = self.store.identity().author();
        let author = entry.head.author;
        let is_own = author == me;
        let mut is_mention = false;
        let mut is_unread = false;
        if !is_own {
            let Reading { addressee, position } = self.reading()?;
            is_mention = addressee.is_mentioned_in(&content);
            is_unread = (is_text || is_mention) && !self.store.is_read(*position, seq)?;
        }
        let is_inherited =
            matches!(content, Content::Control(Control::Join(_))) && self.room.is_inherited(&entry);
        Ok(Row {
            message: Message {
                id: key.id,
                entry,
                name: self.names.name(author),
                is_conflict,
                is_fork,
                is_edited,
                is_undelivered,
                reactions,
            },
            room: self.id,
            position: feed_position,
            label: self.names.label(author),
            is_highlighted: false,
            is_own,
            is_pending: is_own && !is_undelivered && seq > self.delivered,
            is_new: !is_own && seq > read_up_to,
            is_unread,
            is_inherited,
            is_mention,
            deed,
            citations,
            lead,
        })
    }

    /// A row with the title of its room, for lists that span rooms.
    pub fn hit(&self, stored: StoredEntry) -> Result<Hit> {
        Ok(Hit { row: self.row(stored, ALL_READ)?, title: self.title()? })
    }

    fn reading(&self) -> Result<&Reading> {
        if let Some(reading) = self.reading.get() {
            return Ok(reading);
        }
        let addressee = self.store.addressee()?;
        let position = self.store.read_position(self.id)?;
        Ok(self.reading.get_or_init(|| Reading { addressee, position }))
    }

    /// Quotes the entry `id`, which another refs under `name`.
    pub fn cite(&self, name: &str, id: EntryId) -> Result<Citation> {
        let name = name.to_owned();
        let Some(target) = self.room.get(id)? else {
            let excerpt = "(a message that is not shown)".to_owned();
            return Ok(Citation { name, id, head: format!("{id:.8}"), excerpt });
        };
        let author = self.names.label(target.entry.head.author);
        let head = format!("{author}#{}", target.entry.head.position);
        Ok(Citation { name, id, head, excerpt: Citation::excerpt(&self.words(&target)) })
    }

    fn citations(&self, stored: &StoredEntry) -> Result<Vec<Citation>> {
        // These have refs for the nodes' sake, which would only clutter their sentences.
        if matches!(stored.content, Content::Control(_) | Content::Rsvp { .. }) {
            return Ok(Vec::new());
        }
        stored.entry.refs.explicit().map(|(name, id)| self.cite(name, id)).collect()
    }

    /// The labels of those who have reacted, by emoji.
    fn reactions(&self, seq: Seq) -> Result<BTreeMap<String, Vec<String>>> {
        let mut reactions: BTreeMap<String, Vec<String>> = BTreeMap::new();
        // Someone may have given one reaction in several spellings, and is listed once.
        let mut given = BTreeSet::new();
        for Reaction { emoji, author } in self.room.reactions(seq)? {
            given.insert((canonical_reaction(&emoji), author));
        }
        for (emoji, author) in given {
            reactions.entry(emoji).or_default().push(self.names.label(author));
        }
        Ok(reactions)
    }

    /// The other room that an entry points to, if this profile knows it.
    fn lead(&self, stored: &StoredEntry) -> Result<Option<Lead>> {
        let mut message = None;
        let room = match &stored.content {
            Content::Text { .. } => self.store.task_made_from(self.id, stored.key.id)?,
            Content::Task(TaskCreation { origin, .. }) => {
                message = origin.map(|origin| origin.id);
                origin.map(|origin| origin.room)
            }
            Content::Subtask { room, .. } | Content::Invitation { room, .. } => Some(*room),
            Content::Set(Change::Input { from, .. }) => *from,
            Content::Set(Change::BlockedBy { task, .. }) => Some(*task),
            Content::Set(_)
            | Content::React { .. }
            | Content::Edit { .. }
            | Content::Delete {}
            | Content::Move(_)
            | Content::Profile { .. }
            | Content::Merge {}
            | Content::Rsvp { .. }
            | Content::Control(_)
            | Content::Unknown { .. } => None,
        };
        let Some(room) = room else { return Ok(None) };
        Ok(room_title(self.store, room)?.map(|title| Lead { room, title, message }))
    }
}

/// What `room` is called, if this profile knows it.
pub fn room_title(store: &Store, room: RoomId) -> Result<Option<String>> {
    if let Some(title) = store.title(room)? {
        return Ok(Some(title));
    }
    if room == RoomId::Lobby {
        return Ok(Some(RoomId::LOBBY.to_owned()));
    }
    let Some(peer) = store.peer_of(room)? else { return Ok(None) };
    Ok(Some(format!("@{}", store.names()?.label(peer))))
}

fn why_unreadable(room: RoomId, standing: Option<Standing>) -> Failure {
    let Some(standing) = standing else { return resolve::no_such_room(&room.to_string()) };
    match standing {
        Standing::Invited => {
            Failure::not_allowed("you are invited to this task, and not in it yet")
                .with_hint(hints::ACCEPT)
        }
        Standing::Joining => Failure::new(FailureKind::NotReady, "this task has not arrived yet")
            .with_hint("it comes over a link to any node that has it"),
        // With any of these but the first, the room is here and can be read.
        Standing::Void | Standing::Open | Standing::Member | Standing::Removed | Standing::Left => {
            Failure::not_allowed("the invitation to this task is void")
                .with_hint("ask for a new one")
        }
    }
}

/// The peer and the position in a head such as `bob#7`.
fn parse_head(typed: &str) -> Option<(&str, u64)> {
    let (peer, position) = typed.rsplit_once('#')?;
    Some((peer, position.parse().ok()?))
}

/// The lowest and the highest id that begin with `digits`, if there are enough of those.
fn ids_starting_with(digits: &str) -> Option<(EntryId, EntryId)> {
    if digits.len() < MIN_DIGITS {
        return None;
    }
    let digits = digits.to_ascii_lowercase();
    let first = format!("{digits:0<ID_DIGITS$}").parse().ok()?;
    let last = format!("{digits:f<ID_DIGITS$}").parse().ok()?;
    Some((first, last))
}
