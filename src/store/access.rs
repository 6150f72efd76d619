//! What this profile can make of a room: its keys, and whose entries count in it.

use std::collections::BTreeMap;

use anyhow::Result;
use roaring::RoaringTreemap;

use super::Tables;
use super::sql::{self, Sql, pair};
use crate::entry::{AuthorId, BoxKey, Entry, EntryId, Key, Kid, RoomId, Verified};
use crate::room::{Act, Content, Control, Founding, INVITE, KEEPS, Membership, Seq, Standing};

pub enum Access {
    /// The lobby, or an open task with its m0.
    Open(Option<Founding>),
    Direct {
        pair: [AuthorId; 2],
        key: Key,
    },
    Private(Box<Circle>),
    /// It is kept only for others.
    Carried,
}

/// A private task that this profile has made or has tried to join.
pub struct Circle {
    pub founding: Founding,
    pub membership: Membership,
    pub keys: BTreeMap<Kid, Key>,
    pub standing: Standing,
    /// Whether this profile's last word was to leave along with the task above.
    pub has_left_with_parent: bool,
    /// The control entries of all who might be members.
    pub acts: Vec<Act>,
}

impl Access {
    pub fn load(tables: Tables<'_>, room: RoomId) -> Result<Self> {
        if room == RoomId::Lobby {
            return Ok(Self::Open(None));
        }
        let sql = "SELECT peer, box_key FROM directs WHERE room_id = ?";
        if let Some((peer, box_key)) = tables.db.first(sql, [room], pair::<AuthorId, BoxKey>)?
            && let Some((_, key)) = tables.cache.identity.direct_room(peer, box_key)
        {
            return Ok(Self::Direct { pair: [tables.me(), peer], key });
        }
        Ok(match m0_of(tables, room)? {
            Some(m0) if m0.is_sealed() => Circle::load(tables, room, &[])?
                .map_or(Self::Carried, |circle| Self::Private(circle.into())),
            Some(m0) => founding_of(&m0).map_or(Self::Carried, |mut founding| {
                founding.owners.extend(
                    Some(m0.head.author).filter(|creator| !founding.owners.contains(creator)),
                );
                Self::Open(Some(founding))
            }),
            None => Self::Carried,
        })
    }

    /// The value of `rooms.access`.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Open(_) => "open",
            Self::Direct { .. } | Self::Private(_) => "sealed",
            Self::Carried => "carried",
        }
    }

    pub fn circle(&self) -> Option<&Circle> {
        if let Self::Private(circle) = self { Some(circle) } else { None }
    }

    /// The circle, if this profile is a member of it.
    pub fn own_circle(&self) -> Option<&Circle> {
        self.circle().filter(|circle| circle.standing == Standing::Member)
    }

    pub fn founding(&self) -> Option<&Founding> {
        match self {
            Self::Open(founding) => founding.as_ref(),
            _ => self.circle().map(|circle| &circle.founding),
        }
    }

    /// `None` if the room is no task.
    pub fn owners(&self) -> Option<Vec<AuthorId>> {
        self.circle()
            .map(|circle| circle.membership.owners().collect())
            .or_else(|| Some(self.founding()?.owners.clone()))
    }

    pub fn key(&self, kid: &Kid) -> Option<Key> {
        match self {
            Self::Direct { key, .. } => (key.kid() == *kid).then_some(*key),
            _ => self.circle()?.keys.get(kid).copied(),
        }
    }

    /// Whether the entry with this id, author, position and number is a member's.
    pub fn accepts(&self, id: EntryId, author: AuthorId, position: u64, seq: Seq) -> bool {
        match self {
            Self::Open(_) => true,
            Self::Direct { pair, .. } => pair.contains(&author),
            Self::Private(circle) => {
                let Circle { membership, .. } = &**circle;
                membership.verdict(id).unwrap_or_else(|| membership.accepts(author, position, seq))
            }
            Self::Carried => false,
        }
    }

    /// The opened form of `entry` and what it says, if it can be read and may stand in this room.
    pub fn open(&self, entry: &Verified) -> Option<(Entry, Content)> {
        let opened = match (self, entry.kid()) {
            (Self::Open(_), _) => Entry::clone(entry),
            (_, Some(kid)) => entry.open(&self.key(&kid)?)?,
            (_, None) => {
                self.circle()?.membership.verdict(entry.id())?;
                return Some((Entry::clone(entry), Content::Control(Control::of(entry)?)));
            }
        };
        let (content, author) = (Content::of(&opened), entry.head.author);
        let may_stand = match (&content, self.circle()) {
            (Content::Move(_), Some(circle)) => circle.membership.was_owner(author),
            (Content::Move(_), None) => self.founding()?.owners.contains(&author),
            (Content::Set(_), _) => self.founding().is_some(),
            _ => true,
        };
        may_stand.then_some((opened, content))
    }
}

impl Circle {
    /// Gives `None` unless the m0 opens, with a key of this profile or one of `offered`.
    pub fn load(tables: Tables<'_>, room: RoomId, offered: &[Key]) -> Result<Option<Self>> {
        let (identity, me) = (&tables.cache.identity, tables.me());
        let Some((m0, first_kid)) =
            m0_of(tables, room)?.and_then(|m0| m0.kid().map(|kid| (m0, kid)))
        else {
            return Ok(None);
        };
        let unbox = |act: &Act| {
            act.control.box_for(me, act.author).map(|boxed| identity.unbox_keys(room, boxed))
        };
        let is_own_join = |act: &Act| act.author == me && matches!(act.control, Control::Join(_));

        // The owners are under the seal, and the way to that key is in this profile's own log.
        let own_joins = acts_of(tables, room, &[me], false)?.into_iter().filter(is_own_join);
        let made =
            m0.meta.nonce().filter(|_| m0.head.author == me).map(|nonce| identity.first_key(nonce));
        let keys = own_joins
            .filter_map(|act| unbox(&act))
            .flatten()
            .chain(made)
            .chain(offered.iter().copied());
        let mut keys: BTreeMap<Kid, Key> = keys.map(|key| (key.kid(), key)).collect();
        let Some(founding) = keys.get(&first_kid).and_then(|key| founding_of(&m0.open(key)?))
        else {
            return Ok(None);
        };

        let roots = [&founding.owners[..], &[m0.head.author, me]].concat();
        let acts = acts_of(tables, room, &roots, true)?;
        // Also from entries that do not count, since a member may have used their key in good faith.
        let boxed = acts.iter().filter(|act| !is_own_join(act)).filter_map(unbox).flatten();
        keys.extend(boxed.map(|key| (key.kid(), key)));

        let membership = Membership::of(m0.head.author, &founding.owners, first_kid, &acts);
        let is_own_move = |act: &&Act| {
            act.author == me && matches!(act.control, Control::Join(_) | Control::Leave { .. })
        };
        let last = acts.iter().rfind(is_own_move);
        let standing = membership.standing(me, last);
        let has_left_with_parent =
            last.is_some_and(|act| act.control == Control::Leave { with_parent: true });
        Ok(Some(Self { founding, membership, keys, standing, has_left_with_parent, acts }))
    }

    /// The newest key that nobody who has gone can hold, if this profile has one.
    pub fn safe_key(&self) -> Option<Key> {
        self.membership.safe_keys().find_map(|kid| self.keys.get(kid).copied())
    }
}

fn founding_of(m0: &Entry) -> Option<Founding> {
    if let Content::Task(founding) = Content::of(m0) { Some(founding) } else { None }
}

fn m0_of(tables: Tables<'_>, room: RoomId) -> Result<Option<Verified>> {
    let sql = "SELECT id, json FROM rooms JOIN entries ON seq = m0 WHERE room_id = ?";
    tables.db.first(sql, [room], sql::entry)
}

/// The control entries of `authors` in the order of the view, and if `is_deep`, those of all whom
/// they let in, directly or through others. A stranger's are never read, however many they are.
fn acts_of(
    tables: Tables<'_>,
    room: RoomId,
    authors: &[AuthorId],
    is_deep: bool,
) -> Result<Vec<Act>> {
    let sql = "WITH RECURSIVE insiders (log) AS (
                   SELECT log FROM json_each(?2) CROSS JOIN rooms CROSS JOIN logs USING (room)
                       WHERE rooms.room_id = ?1 AND author = unhex(value)
                   UNION SELECT joins.log FROM insiders CROSS JOIN controls USING (log)
                       CROSS JOIN controls AS joins ON joins.joins_by = controls.seq WHERE ?3)
               SELECT places.id, json, seq FROM insiders CROSS JOIN controls USING (log)
                   CROSS JOIN places USING (seq) CROSS JOIN entries USING (seq)
               ORDER BY time, step, date, places.id";
    let params = (room, serde_json::to_string(authors)?, is_deep);
    let rows: Vec<(Verified, Seq)> =
        tables.db.all(sql, params, |row| Ok((sql::entry(row)?, row.get(2)?)))?;
    let mut acts = Vec::new();
    for (entry, seq) in rows {
        let Some(control) = Control::of(&entry) else { continue };
        let (author, mut kept) = (entry.head.author, RoaringTreemap::new());
        if is_deep && authors.contains(&author) && matches!(control, Control::Remove(_)) {
            for tip in entry.refs.get(KEEPS) {
                tables.trace(*tip, &[], |seq| _ = kept.insert(seq))?;
            }
        }
        let invite = entry.refs.get(INVITE).first().copied();
        acts.push(Act {
            id: entry.id(),
            seq,
            author,
            position: entry.head.position,
            control,
            invite,
            kept,
        });
    }
    Ok(acts)
}
