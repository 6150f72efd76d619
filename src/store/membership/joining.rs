//! Getting into a private task with a seed.
//!
//! A join can be written only once the invite that belongs to the seed has arrived, since the
//! room's keys are in it. Until then the seed is saved, and reconciling tries it again whenever
//! the room gets control entries. A join that this node knows would not count is never written.
//!
//! A member saves such a seed too. The invite may follow a removal of that member, which then
//! arrives before it.

use anyhow::{Context, Result, bail};

use super::refusals::void_invitation;
use crate::entry::{CAUSE, EntryId, Identity, Key, Refs, RoomId, Seed};
use crate::failure::Failure;
use crate::room::{Content, Control, INVITE, Invite, Join, PrivateRoom, Standing};
use crate::store::local::{pending_work, saved_codes};
use crate::store::query::access;
use crate::store::query::invitations::{self, Invitation};
use crate::store::writer::Writer;

/// What a seed is good for, as far as this node knows.
pub(super) enum SeedCheck {
    /// With the task as the invite's keys show it.
    Usable(UsableInvite, Box<PrivateRoom>),
    /// This profile is a member, and has heard of all that the invite came after.
    NotNeeded,
    /// The invite or the m0 has yet to arrive.
    NotArrived,
    Void,
}

/// An invite that would let this profile in.
pub(super) struct UsableInvite {
    id: EntryId,
    keys: Vec<Key>,
    /// What it refs as [`Invite::LINEAGE`].
    pub lineage: Vec<EntryId>,
}

/// What has come of trying a seed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum JoinOutcome {
    Member,
    NotArrived,
    Void,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rsvp {
    Accept,
    Decline,
}

impl Writer<'_> {
    /// Joins with `seed` now, or else once the room has arrived. Until then the list of tasks shows
    /// it as `title`.
    pub fn join(self, room: RoomId, seed: Seed, title: Option<&str>) -> Result<Standing> {
        if self.join_or_save(room, seed, title)? == JoinOutcome::Void {
            bail!(void_invitation());
        }
        self.finish_joining(room)
    }

    /// Joins by any invitation to `room` that works, or else by a seed from a task above.
    pub fn accept(self, room: RoomId) -> Result<Standing> {
        let invitations = invitations::unanswered(self.tables(), room)?;
        let mut has_hope = false;
        for Invitation { seed, title, .. } in &invitations {
            has_hope |= self.join_or_save(room, *seed, Some(title))? != JoinOutcome::Void;
        }
        if has_hope || self.join_from_above(room)? {
            return self.finish_joining(room);
        }
        if invitations.is_empty() {
            bail!(
                Failure::not_found("there is no invitation to this task")
                    .with_hint("ask a member for one, or for a code")
            );
        }
        bail!(void_invitation())
    }

    fn join_or_save(self, room: RoomId, seed: Seed, title: Option<&str>) -> Result<JoinOutcome> {
        let outcome = self.try_join(room, seed)?;
        if outcome == JoinOutcome::NotArrived {
            saved_codes::save(self.tables(), room, seed, title)?;
            let mut changes = self.tables().changes();
            changes.tasks.insert(room);
            changes.wanted_rooms = true;
        }
        Ok(outcome)
    }

    fn finish_joining(self, room: RoomId) -> Result<Standing> {
        pending_work::remove_leave(self.tables(), room)?;
        self.answer_invitations(room, Rsvp::Accept)?;
        let is_member = self.access(room)?.joined().is_some();
        Ok(if is_member { Standing::Member } else { Standing::Joining })
    }

    /// Declines all invitations to `room`. Returns whether there was any.
    pub fn decline(self, room: RoomId) -> Result<bool> {
        self.answer_invitations(room, Rsvp::Decline)
    }

    /// Calls are left open, since the task may yet need this profile as an owner.
    fn answer_invitations(self, room: RoomId, answer: Rsvp) -> Result<bool> {
        let mut was_invited = false;
        for invitation in invitations::unanswered(self.tables(), room)?.iter().rev() {
            if !Invite::is_call(invitation.seed) {
                self.answer_invitation(invitation, answer)?;
                was_invited = true;
            }
        }
        Ok(was_invited)
    }

    pub(super) fn answer_invitation(self, invitation: &Invitation, answer: Rsvp) -> Result<()> {
        let mut refs = Refs::default();
        refs.add(CAUSE, invitation.id);
        let rsvp =
            Content::Rsvp { title: invitation.title.clone(), accepts: answer == Rsvp::Accept };
        self.append(invitation.direct_room, &rsvp, &refs)?;
        Ok(())
    }

    /// Joins with a saved code, or from above unless the user has chosen to stay out.
    pub(super) fn join_if_wanted(self, room: RoomId) -> Result<()> {
        let tables = self.tables();
        for seed in saved_codes::waiting(tables, room)? {
            match self.try_join(room, seed)? {
                JoinOutcome::NotArrived => continue,
                JoinOutcome::Void => saved_codes::save_as_void(tables, room, seed, None)?,
                JoinOutcome::Member => saved_codes::remove_used(tables, room, seed)?,
            }
            tables.changes().tasks.insert(room);
        }
        let stays_out = self.access(room)?.private().is_some_and(PrivateRoom::has_chosen_to_leave);
        if !stays_out && self.join_from_above(room)? {
            saved_codes::remove_void(tables, room)?;
        }
        Ok(())
    }

    /// Joins with a seed from a task above. Returns whether this profile is a member afterwards.
    fn join_from_above(self, room: RoomId) -> Result<bool> {
        if self.access(room)?.joined().is_some() {
            return Ok(true);
        }
        for seed in invitations::seeds_from_above(self.tables(), room)? {
            if self.try_join(room, seed)? == JoinOutcome::Member {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Writes a join, if one is needed and would count.
    fn try_join(self, room: RoomId, seed: Seed) -> Result<JoinOutcome> {
        Ok(match self.check_seed(room, seed)? {
            SeedCheck::Usable(invite, _) => {
                self.write_join(room, seed, &invite)?;
                JoinOutcome::Member
            }
            SeedCheck::NotNeeded => JoinOutcome::Member,
            SeedCheck::NotArrived => JoinOutcome::NotArrived,
            SeedCheck::Void => JoinOutcome::Void,
        })
    }

    pub(super) fn check_seed(self, room: RoomId, seed: Seed) -> Result<SeedCheck> {
        let one_off = Identity::from_seed(seed.0);
        let mut check = SeedCheck::NotArrived;
        for entry in invitations::invites_with_key(self.tables(), room, one_off.author())? {
            let Some(Control::Invite(invite)) = Control::of(&entry) else { continue };
            // An invite whose box this seed does not open says nothing about the seed.
            let keys = one_off.unbox_keys(room, &invite.boxed);
            if keys.is_empty() {
                continue;
            }
            if self.access(room)?.joined().is_some() {
                return Ok(SeedCheck::NotNeeded);
            }
            let Some(preview) = access::preview(self.tables(), room, &keys)? else { continue };
            if preview.membership.admits(entry.id(), self.me()) {
                let lineage = entry.refs.get(Invite::LINEAGE).to_vec();
                let invite = UsableInvite { id: entry.id(), keys, lineage };
                return Ok(SeedCheck::Usable(invite, preview));
            }
            check = SeedCheck::Void;
        }
        Ok(check)
    }

    pub(super) fn write_join(self, room: RoomId, seed: Seed, invite: &UsableInvite) -> Result<()> {
        let claim = Join::claim(room, self.me());
        let own_box_key = self.tables().identity().box_key();
        let join = Join {
            proof: Identity::from_seed(seed.0).sign(claim.as_bytes()),
            kids: invite.keys.iter().map(Key::kid).collect(),
            boxed: own_box_key.box_keys(room, &invite.keys).context("cannot box the keys")?,
        };
        let mut refs = Refs::default();
        refs.add(INVITE, invite.id);
        self.append_control(room, Control::Join(join), &refs)?;
        Ok(())
    }
}
