//! What a node does by itself in private tasks: completing joins, repeating removals below, and
//! seeing that each member has the keys. Each chore, once done, is no longer due.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};

use super::access::Circle;
use super::members::as_member;
use super::sql::{self, Sql, column};
use super::{Store, Writer};
use crate::entry::{AuthorId, Base64, EntryId, Identity, Key, Kid, Refs, RoomId, Seed, Verified};
use crate::failure::Failure;
use crate::room::{Content, Control, INVITE, Join, Keys, Standing};

/// An invite that would let this profile in, the keys in it, and the room as they show it.
type WayIn = (EntryId, Vec<Key>, Circle);

impl Store {
    pub fn has_chores(&self) -> Result<bool> {
        self.tables().has_chores()
    }
}

impl Writer<'_> {
    pub(super) fn do_chores(self) -> Result<()> {
        let sql =
            "DELETE FROM chores WHERE rowid = (SELECT min(rowid) FROM chores) RETURNING room_id";
        while self.tables.has_chores()?
            && let Some(room) = self.tables.db.first(sql, [], column)?
        {
            match self.tend(room) {
                Err(error) if error.is::<rusqlite::Error>() => return Err(error),
                // What others wrote can make one chore impossible, and that must stop no other.
                Err(error) => tracing::warn!(
                    "cannot look after the room {room:.8}: {}",
                    crate::sanitize::line(&format!("{error:#}"))
                ),
                Ok(()) => {}
            }
        }
        Ok(())
    }

    fn tend(self, room: RoomId) -> Result<()> {
        self.weigh_invitations(room)?;
        self.use_ticket(room)?;
        let stays_out =
            |circle: &Circle| circle.standing == Standing::Left && !circle.has_left_with_parent;
        if !self.tables.access(room)?.circle().is_some_and(stays_out) {
            self.join_from_above(room)?;
        }
        self.remove_as_owed(room)?;
        let access = self.tables.access(room)?;
        let Some(circle) = access.circle() else { return Ok(()) };
        self.share_keys(room, circle)?;
        if circle.standing == Standing::Member && self.awaited_removal(room)?.is_none() {
            self.parents(room)?
                .into_iter()
                .try_for_each(|parent| self.renew_way_in(room, circle, parent))?;
        }
        Ok(())
    }

    /// Marks the newest invitation if it is void, and accepts it if it calls for a removal.
    fn weigh_invitations(self, room: RoomId) -> Result<()> {
        let sql = "SELECT seed, title FROM invitations WHERE task_id = ? ORDER BY seq DESC LIMIT 1";
        let Some((seed, title)) = self.tables.db.first(sql, [room], sql::pair::<Seed, String>)?
        else {
            return Ok(());
        };
        match self.way_in(room, seed)? {
            Ok((.., circle)) if self.is_called_for(&circle)? => {
                self.join(room, seed, None).map(drop)
            }
            Err(Standing::Void) => self
                .tables
                .db
                .run("INSERT OR IGNORE INTO tickets VALUES (?, ?, ?, 1)", (room, seed, title)),
            _ => Ok(()),
        }
    }

    fn use_ticket(self, room: RoomId) -> Result<()> {
        let db = self.tables.db;
        let Some(seed) = db.first("SELECT seed FROM tickets WHERE room_id = ?", [room], column)?
        else {
            return Ok(());
        };
        match self.try_join(room, seed)? {
            Standing::Joining => return Ok(()),
            Standing::Void => db.run("UPDATE tickets SET is_void = 1 WHERE room_id = ?", [room])?,
            _ => db.run("DELETE FROM tickets WHERE room_id = ?", [room])?,
        }
        self.tables.note(|changes| _ = changes.tasks.insert(room));
        Ok(())
    }

    /// Joins with a seed from a task above. Returns whether this profile is a member then.
    pub(super) fn join_from_above(self, room: RoomId) -> Result<bool> {
        let sql = "SELECT seed FROM subtasks JOIN tasks USING (room)
                   WHERE child_id = ? AND standing = 'member' AND seed IS NOT NULL
                   ORDER BY seq DESC";
        for seed in self.tables.db.all::<Seed, Vec<Seed>>(sql, [room], column)? {
            if self.try_join(room, seed)? == Standing::Member {
                return Ok(true);
            }
        }
        Ok(self.tables.access(room)?.own_circle().is_some())
    }

    /// The invites in `room` for the key of `one_off`. A stranger can add more than the true one.
    fn invites_of(self, room: RoomId, one_off: &Identity) -> Result<Vec<Verified>> {
        let sql = "SELECT id, json FROM rooms JOIN logs USING (room) JOIN controls USING (log)
                   JOIN entries USING (seq)
                   WHERE rooms.room_id = ? AND invite_key = ? ORDER BY seq";
        self.tables.db.all(sql, (room, one_off.author()), sql::entry)
    }

    /// Where `seed` gives none, it says how things stand.
    fn way_in(self, room: RoomId, seed: Seed) -> Result<Result<WayIn, Standing>> {
        if self.tables.access(room)?.own_circle().is_some() {
            return Ok(Err(Standing::Member));
        }
        let (one_off, mut standing) = (Identity::from_seed(seed.0), Standing::Joining);
        for entry in self.invites_of(room, &one_off)? {
            let Some(Control::Invite(invite)) = Control::of(&entry) else { continue };
            let keys = one_off.unbox_keys(room, &invite.boxed);
            match Circle::load(self.tables, room, &keys)?.filter(|_| !keys.is_empty()) {
                Some(circle) if circle.membership.admits(entry.id(), self.tables.me()) => {
                    return Ok(Ok((entry.id(), keys, circle)));
                }
                Some(_) => standing = Standing::Void,
                None => {}
            }
        }
        Ok(Err(standing))
    }

    /// Writes a join unless it would not count, and says how this profile then stands.
    pub(super) fn try_join(self, room: RoomId, seed: Seed) -> Result<Standing> {
        let (invite, keys, _) = match self.way_in(room, seed)? {
            Ok(way_in) => way_in,
            Err(standing) => return Ok(standing),
        };
        let me = &self.tables.cache.identity;
        let proof = Identity::from_seed(seed.0).sign(Join::claim(room, me.author()).as_bytes());
        let boxed = me.box_key().box_keys(room, &keys).context("cannot box the keys")?;
        let mut refs = Refs::default();
        refs.add(INVITE, invite);
        self.append_control(
            room,
            Control::Join(Join { proof, kids: keys.iter().map(Key::kid).collect(), boxed }),
            &refs,
        )?;
        Ok(Standing::Member)
    }

    /// A key for `room` that nobody who has gone can hold. If there is none, it posts one.
    pub(super) fn sealing_key(self, room: RoomId) -> Result<Key> {
        if self.awaited_removal(room)?.is_some() {
            self.do_chores()?;
        }
        let access = self.tables.access(room)?;
        let circle = as_member(&access)?;
        if let Some(member) = self.awaited_removal(room)? {
            let cause = match member {
                AuthorId::NOBODY => "this task or one above it was moved, and those in its old \
                                     place could still read it"
                    .to_owned(),
                _ => format!(
                    "{} was removed from a task above, and could still read this one",
                    self.tables.names()?.label(member)
                ),
            };
            bail!(Failure::new(
                cause,
                "try again once an owner's node has been reached, which removes them here too",
            ));
        }
        circle.safe_key().map_or_else(|| self.renew_key(room), Ok)
    }

    pub(super) fn renew_key(self, room: RoomId) -> Result<Key> {
        let access = self.tables.access(room)?;
        let (Circle { membership, .. }, key) = (as_member(&access)?, Key::random());
        let keys = Keys {
            kids: vec![key.kid()],
            boxes: self.boxes(room, membership.members(), &[key])?,
            knows: Some(membership.departures()),
        };
        self.append_control(room, Control::Key(keys), &Refs::default())?;
        Ok(key)
    }

    /// `keys` for each of `members` whose profile has arrived.
    fn boxes(
        self,
        room: RoomId,
        members: impl IntoIterator<Item = AuthorId>,
        keys: &[Key],
    ) -> Result<BTreeMap<AuthorId, Base64>> {
        let mut boxes = BTreeMap::new();
        for member in members {
            let box_key = match member == self.tables.me() {
                true => Some(self.tables.cache.identity.box_key()),
                false => self.tables.direct_with(member)?.map(|(_, box_key)| box_key),
            };
            boxes.extend(
                box_key
                    .and_then(|box_key| box_key.box_keys(room, keys))
                    .map(|boxed| (member, boxed)),
            );
        }
        Ok(boxes)
    }

    /// Those of this profile's keys that a member has brought in or has sealed with.
    pub(super) fn keys_in_use(self, room: RoomId, circle: &Circle) -> Result<Vec<Key>> {
        let sql = "SELECT kid FROM rooms JOIN used_keys USING (room) WHERE room_id = ?";
        let mut kids: BTreeSet<Kid> = self.tables.db.all(sql, [room], column)?;
        kids.extend(circle.membership.keys().cloned());
        Ok(kids.iter().filter_map(|kid| circle.keys.get(kid).copied()).collect())
    }

    /// One who has gone does this too, but only with keys that no member has.
    fn share_keys(self, room: RoomId, circle: &Circle) -> Result<()> {
        let (Circle { membership, standing, acts, .. }, me) = (circle, self.tables.me());
        let mut in_use = self.keys_in_use(room, circle)?;
        if *standing != Standing::Member {
            in_use.retain(|key| {
                membership.members().all(|member| !membership.holds(member, &key.kid()))
            });
        }
        let has_sent = |member: AuthorId, kid: &Kid| {
            acts.iter().filter(|act| act.author == me).any(|act| {
                let Control::Key(keys) = &act.control else { return false };
                keys.boxes.contains_key(&member) && keys.kids.contains(kid)
            })
        };
        for member in membership.members().filter(|member| *member != me) {
            let lacks = |kid: Kid| !membership.holds(member, &kid) && !has_sent(member, &kid);
            let lacking: Vec<Key> = in_use.iter().copied().filter(|key| lacks(key.kid())).collect();
            let boxes = self.boxes(room, (!lacking.is_empty()).then_some(member), &lacking)?;
            if !boxes.is_empty() {
                let keys =
                    Keys { kids: lacking.iter().map(Key::kid).collect(), boxes, knows: None };
                self.append_control(room, Control::Key(keys), &Refs::default())?;
            }
        }
        Ok(())
    }

    /// A removal voids the seed in the parent, which those who join there later will need.
    fn renew_way_in(self, room: RoomId, circle: &Circle, parent: RoomId) -> Result<()> {
        let above = self.tables.access(parent)?;
        let Some(Circle { membership: above, .. }) = above.own_circle() else { return Ok(()) };
        if self.is_behind(above, room, &circle.membership)?
            || self.awaited_removal(parent)?.is_some()
        {
            return Ok(());
        }
        let sql = "SELECT seed FROM rooms JOIN subtasks USING (room)
                   WHERE room_id = ? AND child_id = ? AND seed IS NOT NULL";
        let seeds: Vec<Seed> = self.tables.db.all(sql, (parent, room), column)?;
        for seed in &seeds {
            let invites = self.invites_of(room, &Identity::from_seed(seed.0))?;
            // One that has yet to arrive may be good.
            if invites.is_empty()
                || invites
                    .iter()
                    .any(|invite| circle.membership.admits(invite.id(), self.tables.me()))
            {
                return Ok(());
            }
        }
        if !seeds.is_empty() {
            let seed = Some(self.register_invite(room, None, true)?);
            self.append(parent, &Content::Subtask { room, title: None, seed }, &Refs::default())?;
        }
        Ok(())
    }
}
