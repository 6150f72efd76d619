//! Choosing the key to seal with, making a new one, and getting keys to those who lack them.
//!
//! A room has one key until someone goes. After that only a key that was made since is safe, and
//! the first member who needs one, for a message or an invite, makes it and boxes it to all members.
//! So a run of removals costs one key. Two who are apart may each make one, and each may miss a
//! member that the other has let in. That does no harm: every entry names its key, and whoever later
//! sees that a member lacks a key sends it to them.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};

use super::refusals::require_member;
use crate::entry::{AuthorId, Base64, Key, Kid, Refs, RoomId};
use crate::room::{Control, Keys, PrivateRoom, Standing};
use crate::store::db::sql::{Sql, column};
use crate::store::query::{people, tree};
use crate::store::writer::Writer;

impl Writer<'_> {
    /// The key for the next entry in `room`. It fails while a removal is owed there or above.
    pub(in crate::store) fn sealing_key(self, room: RoomId) -> Result<Key> {
        if self.indebted_task(room)?.is_some() {
            // This profile may be an owner who can write those removals right now.
            for task in tree::with_ancestors(self.tables(), room)? {
                self.repeat_owed_removals(task)?;
            }
        }
        require_member(&*self.access(room)?)?;
        if let Some(indebted) = self.indebted_task(room)? {
            bail!(self.explain_owed_removal(indebted)?);
        }
        self.safe_key(room)
    }

    /// A key for `room` that nobody who has gone from it can hold. If there is none, it posts one.
    pub(super) fn safe_key(self, room: RoomId) -> Result<Key> {
        let access = self.access(room)?;
        match require_member(&access)?.safe_key() {
            Some(key) => Ok(key),
            None => self.renew_key(room),
        }
    }

    /// Makes a new key for `room`, and posts it to all members.
    fn renew_key(self, room: RoomId) -> Result<Key> {
        let access = self.access(room)?;
        let membership = &require_member(&access)?.membership;
        let key = Key::random();
        let mut boxes = BTreeMap::new();
        for member in membership.members() {
            if let Some(boxed) = self.box_keys_for(member, room, &[key])? {
                boxes.insert(member, boxed);
            }
        }
        let keys = Keys { kids: vec![key.kid()], boxes, knows: Some(membership.departures()) };
        self.append_control(room, Control::Key(keys), &Refs::default())?;
        Ok(key)
    }

    /// Those of this profile's keys that a member has made or has sealed with.
    pub(super) fn keys_in_use(self, room: RoomId, private: &PrivateRoom) -> Result<Vec<Key>> {
        let sql = "SELECT kid FROM rooms JOIN used_keys USING (room) WHERE room_id = ?";
        let mut kids: BTreeSet<Kid> = self.tables().db.all(sql, [room], column)?;
        kids.extend(private.membership.keys().kids().cloned());
        Ok(kids.iter().filter_map(|kid| private.keys.get(kid).copied()).collect())
    }

    /// Sends each member the keys in use that they are not known to have.
    pub(super) fn share_keys(self, room: RoomId) -> Result<()> {
        let access = self.access(room)?;
        let Some(private) = access.private() else { return Ok(()) };
        let me = self.me();
        let membership = &private.membership;
        let holds = |member: AuthorId, key: &Key| membership.keys().is_held_by(member, &key.kid());

        let mut to_share = self.keys_in_use(room, private)?;
        if private.standing != Standing::Member {
            // Someone who has gone still hands over the keys that would otherwise be lost.
            to_share.retain(|key| !membership.members().any(|member| holds(member, key)));
        }
        for member in membership.members().filter(|member| *member != me) {
            let lacks = |key: &Key| !holds(member, key) && !has_sent(private, me, member, key);
            let lacking: Vec<Key> = to_share.iter().copied().filter(lacks).collect();
            if !lacking.is_empty() {
                self.send_keys(room, member, &lacking)?;
            }
        }
        Ok(())
    }

    fn send_keys(self, room: RoomId, member: AuthorId, keys: &[Key]) -> Result<()> {
        let Some(boxed) = self.box_keys_for(member, room, keys)? else { return Ok(()) };
        let kids = keys.iter().map(Key::kid).collect();
        let keys = Keys { kids, boxes: BTreeMap::from([(member, boxed)]), knows: None };
        self.append_control(room, Control::Key(keys), &Refs::default())?;
        Ok(())
    }

    /// Gives `None` while the member's profile has not arrived. They get the keys once it does.
    fn box_keys_for(self, member: AuthorId, room: RoomId, keys: &[Key]) -> Result<Option<Base64>> {
        let box_key = if member == self.me() {
            self.tables().identity().box_key()
        } else if let Some(contact) = people::direct_contact(self.tables(), member)? {
            contact.box_key
        } else {
            return Ok(None);
        };
        Ok(box_key.box_keys(room, keys))
    }
}

/// Whether `sender` has boxed `key` to `member` in any entry, even one that does not count. The
/// entries of someone who has gone never do, and they would otherwise send the key for ever.
fn has_sent(private: &PrivateRoom, sender: AuthorId, member: AuthorId, key: &Key) -> bool {
    let kid = key.kid();
    private.controls.iter().filter(|entry| entry.author == sender).any(|entry| {
        let Control::Key(keys) = &entry.control else { return false };
        keys.boxes.contains_key(&member) && keys.kids.contains(&kid)
    })
}
