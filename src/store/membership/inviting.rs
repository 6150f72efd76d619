//! Letting others into a private task.
//!
//! Every invitation is an `invite` entry in the task, and a seed that is handed over some other
//! way: as a code, in a direct message, or in a `subtask` entry of a parent.

use anyhow::{Context, Result, bail};

use super::refusals::require_member;
use crate::entry::{AuthorId, EntryId, Identity, Refs, RoomId, Seed, random};
use crate::failure::Failure;
use crate::room::{Content, Control, Invite};
use crate::store::query::{people, tasks};
use crate::store::writer::Writer;

/// Who is to get the seed of an invite.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InviteFor {
    Anyone,
    /// The seed works for nobody else.
    Peer(AuthorId),
    ParentMembers,
}

impl Writer<'_> {
    /// Makes an invitation that anyone may use.
    pub fn invite_anyone(self, room: RoomId) -> Result<Seed> {
        self.write_invite(room, InviteFor::Anyone)
    }

    /// Makes an invitation that only `peer` may use, and sends it to them as a direct message.
    pub fn invite(self, room: RoomId, peer: AuthorId) -> Result<EntryId> {
        let access = self.access(room)?;
        if require_member(&access)?.membership.is_member(peer) {
            bail!(Failure::invalid(format!("{} is a member already", self.label(peer)?)));
        }
        let seed = self.write_invite(room, InviteFor::Peer(peer))?;
        self.send_invitation(room, peer, seed)
    }

    pub(super) fn send_invitation(
        self,
        room: RoomId,
        peer: AuthorId,
        seed: Seed,
    ) -> Result<EntryId> {
        let title = tasks::title(self.tables(), room)?.unwrap_or_default();
        let direct = people::direct_room(self.tables(), peer)?;
        self.append(direct, &Content::Invitation { room, title, seed }, &Refs::default())
    }

    /// Writes an `invite` entry for a new seed, which it gives back.
    pub(in crate::store) fn write_invite(self, room: RoomId, invitee: InviteFor) -> Result<Seed> {
        // With the key of the next messages in it, the newcomer needs no member to be online.
        self.safe_key(room)?;
        let seed = Seed(random());
        self.append_invite(room, invitee, seed, &Refs::default())?;
        Ok(seed)
    }

    /// Writes the `invite` entry of `seed`, with only the keys that there are.
    pub(super) fn append_invite(
        self,
        room: RoomId,
        invitee: InviteFor,
        seed: Seed,
        refs: &Refs,
    ) -> Result<()> {
        let access = self.access(room)?;
        let private = require_member(&access)?;
        let one_off = Identity::from_seed(seed.0);
        let keys = self.keys_in_use(room, private)?;
        let invite = Invite {
            key: one_off.author(),
            to: match invitee {
                InviteFor::Peer(peer) => Some(peer),
                InviteFor::Anyone | InviteFor::ParentMembers => None,
            },
            is_for_parent: invitee == InviteFor::ParentMembers,
            knows: private.membership.removal_ids(),
            boxed: one_off.box_key().box_keys(room, &keys).context("cannot box the keys")?,
        };
        self.append_control(room, Control::Invite(invite), refs)?;
        Ok(())
    }
}
