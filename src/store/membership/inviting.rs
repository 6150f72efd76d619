//! Letting others into a private task.
//!
//! Every invitation is an `invite` entry in the task, and a seed that is handed over some other
//! way: as a code, in a direct message, or in a `subtask` entry of a parent.

use anyhow::{Context, Result, bail};

use super::refusals::require_member;
use crate::entry::{AuthorId, EntryId, Identity, Refs, RoomId, Seed, random};
use crate::failure::Failure;
use crate::room::{Content, Control, Invite, Membership};
use crate::store::query::{invitations, people, tasks};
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
        let title = tasks::title(self.tables(), room)?.unwrap_or_default();
        let seed = self.write_invite(room, InviteFor::Peer(peer))?;
        let direct = people::direct_room(self.tables(), peer)?;
        self.append(direct, &Content::Invitation { room, title, seed }, &Refs::default())
    }

    /// Writes an `invite` entry for a new seed, which it gives back.
    pub(in crate::store) fn write_invite(self, room: RoomId, invitee: InviteFor) -> Result<Seed> {
        let access = self.access(room)?;
        let private = require_member(&access)?;
        let seed = Seed(random());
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
        self.append_control(room, Control::Invite(invite), &Refs::default())?;
        Ok(seed)
    }

    /// Posts a new seed for `room` in `parent`, if a removal has voided all that are there. Those
    /// who join the parent later will need one.
    pub(super) fn renew_seed_in_parent(
        self,
        room: RoomId,
        membership: &Membership,
        parent: RoomId,
    ) -> Result<()> {
        let parent_access = self.access(parent)?;
        let Some(above) = parent_access.joined() else { return Ok(()) };
        // Nobody who is on their way out of the parent may get to see the seed.
        if self.is_removal_on_its_way(room, membership, &above.membership)?
            || self.awaited_removal(parent)?.is_some()
        {
            return Ok(());
        }
        if self.are_seeds_in_parent_void(room, membership, parent)? {
            let seed = Some(self.write_invite(room, InviteFor::ParentMembers)?);
            self.append(parent, &Content::Subtask { room, title: None, seed }, &Refs::default())?;
        }
        Ok(())
    }

    /// Whether `room` has repeated the removal of someone who still seems to be a member `above`,
    /// because the original has yet to arrive in the parent that it came from.
    fn is_removal_on_its_way(
        self,
        room: RoomId,
        membership: &Membership,
        above: &Membership,
    ) -> Result<bool> {
        let mut parents = Vec::new();
        for parent in self.parents(room)? {
            parents.push(self.access(parent)?);
        }
        let has_arrived = |origin: EntryId| {
            let mut memberships = parents.iter().filter_map(|parent| parent.membership());
            memberships.any(|parent| parent.has_removal(origin))
        };
        Ok(membership.removals().iter().any(|removal| {
            removal.is_repeat()
                && above.is_member(removal.member())
                && !has_arrived(removal.origin())
        }))
    }

    /// Whether `parent` has seeds for `room`, and each of them is known to be void.
    fn are_seeds_in_parent_void(
        self,
        room: RoomId,
        membership: &Membership,
        parent: RoomId,
    ) -> Result<bool> {
        let seeds = invitations::seeds_in_parent(self.tables(), room, parent)?;
        for seed in &seeds {
            let key = Identity::from_seed(seed.0).author();
            let invites = invitations::invites_with_key(self.tables(), room, key)?;
            // An invite that has yet to arrive may be good.
            let may_work = invites.is_empty()
                || invites.iter().any(|invite| membership.admits(invite.id(), self.me()));
            if may_work {
                return Ok(false);
            }
        }
        Ok(!seeds.is_empty())
    }
}
