//! Calling an owner to a task that owes a removal, and answering such a call.
//!
//! The owners who can write an [owed removal](super::owed_removals) may all be outside the task:
//! they may never have heard of it, or have left it. A member's node then sends them a *call*. That
//! is an invitation whose invite refs the task's m0 and its moves, so the owner's node can work out
//! for itself what is owed, by the same rule as the caller. The user is not shown it.
//!
//! If something is owed that it can write, the owner's node joins. Unless the owner belongs in the
//! task, it leaves again *before* it writes the removal. Whoever sees the debt paid has thus seen
//! the leave too, and seals with a key that the owner never gets.
//!
//! A level-1 node calls with a plain invitation, so every invitation is looked at in this way.

use std::collections::BTreeSet;

use anyhow::Result;

use super::inviting::InviteFor;
use super::joining::{Rsvp, SeedCheck, UsableInvite};
use crate::entry::{AuthorId, EntryId, Refs, RoomId, Seed, random};
use crate::room::{Access, Content, Control, Frontier, Invite, Lineage, PrivateRoom, Standing};
use crate::store::local::{pending_work, saved_codes, unread};
use crate::store::log::lookup;
use crate::store::query::invitations::{self, Invitation};
use crate::store::query::{people, tree};
use crate::store::writer::Writer;

impl Writer<'_> {
    /// Calls the owners for each removal that `room` owes and that no member can write.
    pub(super) fn call_owners(self, room: RoomId) -> Result<()> {
        let access = self.access(room)?;
        let Some(task) = access.joined() else { return Ok(()) };
        let mut needed = BTreeSet::new();
        for removal in self.owed_removals(room)? {
            if !removal.owners.iter().any(|owner| task.membership.is_member(*owner)) {
                needed.extend(removal.owners);
            }
        }
        for owner in needed {
            let refs = self.refs_of_call(room)?;
            if is_called(task, owner, refs.get(Invite::LINEAGE)) {
                continue;
            }
            if people::direct_contact(self.tables(), owner)?.is_none() {
                pending_work::wait(self.tables(), room, RoomId::Lobby)?;
                continue;
            }
            let seed = Invite::call_seed(Seed(random()));
            self.append_invite(room, InviteFor::Peer(owner), seed, &refs)?;
            self.send_invitation(room, owner, seed)?;
        }
        Ok(())
    }

    /// The m0, and as many of the last moves as an entry can ref.
    fn refs_of_call(self, room: RoomId) -> Result<Refs> {
        let moves = tree::lineage(self.tables(), room)?.moves;
        let too_many = moves.len().saturating_sub(Frontier::MAX_EXPLICIT_REFS - 1);
        let mut refs = Refs::default();
        for id in room.entry_id().into_iter().chain(moves.into_iter().skip(too_many)) {
            refs.add(Invite::LINEAGE, id);
        }
        Ok(refs)
    }

    /// Follows an invitation to `room` if this profile is needed there as an owner, and notes those
    /// that are void.
    pub(super) fn review_invitations(self, room: RoomId) -> Result<()> {
        let tables = self.tables();
        for invitation in invitations::unanswered(tables, room)? {
            let Invitation { seed, ref title, .. } = invitation;
            match self.check_seed(room, seed)? {
                SeedCheck::Usable(invite, preview) => {
                    self.follow_if_needed(room, &invitation, &invite, &Access::Private(preview))?;
                }
                SeedCheck::Void => {
                    if !Invite::is_call(seed) {
                        saved_codes::save_as_void(tables, room, seed, Some(title))?;
                        tables.changes().tasks.insert(room);
                    }
                }
                SeedCheck::NotNeeded | SeedCheck::NotArrived => {}
            }
        }
        Ok(())
    }

    fn follow_if_needed(
        self,
        room: RoomId,
        invitation: &Invitation,
        invite: &UsableInvite,
        preview: &Access,
    ) -> Result<()> {
        let Some(task) = preview.private() else { return Ok(()) };
        if !task.membership.is_owner(self.me()) {
            return Ok(());
        }
        let lineage = self.lineage_for_call(room, preview, &invite.lineage)?;
        let sources = tree::nearest_private(self.tables(), &lineage.parents)?;
        if !self.is_needed(room, task, &lineage, invitation.sender)? {
            // The removal that the caller has seen may be on its way.
            for &above in sources.iter().chain(&lineage.parents) {
                pending_work::wait(self.tables(), room, above)?;
            }
            return Ok(());
        }

        let belongs = self.belongs_in(room, &sources, invitation.sender)?;
        let had_chosen_to_leave = task.has_chosen_to_leave();
        self.write_join(room, invitation.seed, invite)?;
        if belongs {
            self.answer_invitation(invitation, Rsvp::Accept)?;
        } else {
            self.write_leave(room, !had_chosen_to_leave)?;
            unread::mark_read(self.tables(), room)?;
            self.answer_invitation(invitation, Rsvp::Decline)?;
        }
        self.repeat_owed_removals(room)
    }

    /// Where the task stands by the entries `listed` in a call, or with none by what is known here.
    fn lineage_for_call(
        self,
        room: RoomId,
        preview: &Access,
        listed: &[EntryId],
    ) -> Result<Lineage> {
        if listed.is_empty() && self.access(room)?.is_private() {
            return tree::lineage(self.tables(), room);
        }
        let mut lineage = preview.creation().map(Lineage::new).unwrap_or_default();
        for &id in listed {
            if let Some(entry) = lookup::entry(self.tables(), id)?
                && let Some(Content::Move(task_move)) = preview.content_of(&entry)
            {
                lineage.apply(id, entry.head.author, task_move);
            }
        }
        Ok(lineage)
    }

    /// Whether `task` owes a removal that is for this profile to write. Anyone can make a task that
    /// names any owners and any parent, so the `caller` must have been in that parent.
    fn is_needed(
        self,
        room: RoomId,
        task: &PrivateRoom,
        lineage: &Lineage,
        caller: AuthorId,
    ) -> Result<bool> {
        for removal in self.own_share_of(self.removals_owed_by(room, task, lineage)?) {
            let source = self.access(removal.source)?;
            if source.private().is_some_and(|source| source.is_known_to(caller)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether this profile stays in `room` once it has been called there. It does if it has tried
    /// to join, or if it is in a task above whose members vouch for `room`.
    fn belongs_in(self, room: RoomId, above: &BTreeSet<RoomId>, caller: AuthorId) -> Result<bool> {
        if let Some(task) = self.access(room)?.private() {
            if task.standing == Standing::Void {
                return Ok(true);
            }
            if task.has_chosen_to_leave() {
                return Ok(false);
            }
        }
        for &parent in above {
            if let Some(parent_task) = self.access(parent)?.joined()
                && !pending_work::is_leaving(self.tables(), parent)?
                && (parent_task.membership.is_member(caller)
                    || tree::is_announced(self.tables(), room, parent)?)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether `owner` has a call that still works, and that tells of all of `lineage`.
fn is_called(task: &PrivateRoom, owner: AuthorId, lineage: &[EntryId]) -> bool {
    task.controls.iter().any(|entry| {
        let Control::Invite(invite) = &entry.control else { return false };
        invite.to == Some(owner)
            && task.membership.admits(entry.id, owner)
            && lineage.iter().all(|id| entry.lineage.contains(id))
    })
}
