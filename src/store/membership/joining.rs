//! Getting into a private task with a seed.
//!
//! A join can be written only once the invite that belongs to the seed has arrived, since the
//! room's keys are in it. Until then the seed is saved, and reconciling tries it again whenever
//! the room gets control entries. A join that this node knows would not count is never written.

use anyhow::{Context, Result, bail};

use super::refusals::void_invitation;
use crate::entry::{CAUSE, EntryId, Identity, Key, Refs, RoomId, Seed};
use crate::failure::Failure;
use crate::room::{Content, Control, INVITE, Join, PrivateRoom, Standing};
use crate::store::local::saved_codes;
use crate::store::query::access::load_private;
use crate::store::query::invitations::{self, InvitationMessage, InvitationOffer};
use crate::store::writer::Writer;

/// What a seed is good for, as far as this node knows.
enum SeedCheck {
    Usable(UsableInvite),
    /// This profile needs no seed.
    AlreadyMember,
    /// The invite or the m0 has yet to arrive.
    NotArrived,
    Void,
}

/// An invite that would let this profile in.
struct UsableInvite {
    id: EntryId,
    keys: Vec<Key>,
    /// The task as those keys show it.
    preview: Box<PrivateRoom>,
}

/// How this profile stands after it has tried a seed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum JoinOutcome {
    Member,
    NotArrived,
    Void,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rsvp {
    Accept,
    Decline,
}

impl Writer<'_> {
    /// Joins with `seed` now, or else once the room has arrived. Until then the list of tasks shows
    /// it as `title`.
    pub fn join(self, room: RoomId, seed: Seed, title: Option<&str>) -> Result<Standing> {
        let standing = match self.try_join(room, seed)? {
            JoinOutcome::Member => Standing::Member,
            JoinOutcome::NotArrived => {
                saved_codes::save(self.tables(), room, seed, title)?;
                let mut changes = self.tables().changes();
                changes.tasks.insert(room);
                changes.wanted_rooms = true;
                Standing::Joining
            }
            JoinOutcome::Void => bail!(void_invitation()),
        };
        self.answer_invitations(room, Rsvp::Accept)?;
        Ok(standing)
    }

    /// Joins by the newest invitation to `room` that is not known to be void, or else by a seed
    /// from a task above.
    pub fn accept(self, room: RoomId) -> Result<Standing> {
        let offers = invitations::offers(self.tables(), room)?;
        for InvitationOffer { seed, title } in &offers {
            let outcome = self.try_join(room, *seed)?;
            if outcome != JoinOutcome::Void {
                return self.join(room, *seed, Some(title));
            }
        }
        let is_member = self.join_from_above(room)?;
        if is_member {
            return Ok(Standing::Member);
        }
        if offers.is_empty() {
            bail!(
                Failure::not_found("there is no invitation to this task")
                    .with_hint("ask a member for one, or for a code")
            );
        }
        bail!(void_invitation())
    }

    /// Declines all invitations to `room`. Returns whether there was any.
    pub fn decline(self, room: RoomId) -> Result<bool> {
        self.answer_invitations(room, Rsvp::Decline)
    }

    fn answer_invitations(self, room: RoomId, answer: Rsvp) -> Result<bool> {
        let messages = invitations::messages(self.tables(), room)?;
        let was_invited = !messages.is_empty();
        for InvitationMessage { direct_room, id, title } in messages {
            let mut refs = Refs::default();
            refs.add(CAUSE, id);
            let rsvp = Content::Rsvp { title, accepts: answer == Rsvp::Accept };
            self.append(direct_room, &rsvp, &refs)?;
        }
        Ok(was_invited)
    }

    /// Notes if the newest invitation to `room` is void. It accepts that invitation without asking
    /// only if this profile is needed there as an owner, to repeat a removal.
    pub(super) fn review_invitation(self, room: RoomId) -> Result<()> {
        let Some(InvitationOffer { seed, title }) = invitations::newest_offer(self.tables(), room)?
        else {
            return Ok(());
        };
        match self.check_seed(room, seed)? {
            SeedCheck::Usable(invite) => {
                if self.is_needed_as_owner(&invite.preview)? {
                    self.join(room, seed, None)?;
                }
            }
            SeedCheck::Void => saved_codes::save_as_void(self.tables(), room, seed, &title)?,
            SeedCheck::AlreadyMember | SeedCheck::NotArrived => {}
        }
        Ok(())
    }

    pub(super) fn retry_saved_code(self, room: RoomId) -> Result<()> {
        let tables = self.tables();
        let Some(seed) = saved_codes::seed_for(tables, room)? else { return Ok(()) };
        match self.try_join(room, seed)? {
            JoinOutcome::NotArrived => return Ok(()),
            JoinOutcome::Void => saved_codes::mark_void(tables, room)?,
            JoinOutcome::Member => {
                saved_codes::remove(tables, room)?;
            }
        }
        tables.changes().tasks.insert(room);
        Ok(())
    }

    /// Joins with a seed from a task above. Returns whether this profile is a member afterwards.
    pub(super) fn join_from_above(self, room: RoomId) -> Result<bool> {
        for seed in invitations::seeds_from_above(self.tables(), room)? {
            let outcome = self.try_join(room, seed)?;
            if outcome == JoinOutcome::Member {
                return Ok(true);
            }
        }
        Ok(self.access(room)?.joined().is_some())
    }

    /// Writes a join, if one is needed and would count.
    fn try_join(self, room: RoomId, seed: Seed) -> Result<JoinOutcome> {
        Ok(match self.check_seed(room, seed)? {
            SeedCheck::Usable(invite) => {
                self.write_join(room, seed, &invite)?;
                JoinOutcome::Member
            }
            SeedCheck::AlreadyMember => JoinOutcome::Member,
            SeedCheck::NotArrived => JoinOutcome::NotArrived,
            SeedCheck::Void => JoinOutcome::Void,
        })
    }

    fn check_seed(self, room: RoomId, seed: Seed) -> Result<SeedCheck> {
        if self.access(room)?.joined().is_some() {
            return Ok(SeedCheck::AlreadyMember);
        }
        let one_off = Identity::from_seed(seed.0);
        let mut check = SeedCheck::NotArrived;
        for entry in invitations::invites_with_key(self.tables(), room, one_off.author())? {
            let Some(Control::Invite(invite)) = Control::of(&entry) else { continue };
            // An invite whose box this seed does not open says nothing about the seed.
            let keys = one_off.unbox_keys(room, &invite.boxed);
            if keys.is_empty() {
                continue;
            }
            let Some(preview) = load_private(self.tables(), room, &keys)? else { continue };
            if preview.membership.admits(entry.id(), self.me()) {
                return Ok(SeedCheck::Usable(UsableInvite { id: entry.id(), keys, preview }));
            }
            check = SeedCheck::Void;
        }
        Ok(check)
    }

    fn write_join(self, room: RoomId, seed: Seed, invite: &UsableInvite) -> Result<()> {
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
