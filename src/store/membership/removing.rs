//! Removing someone from a private task.

use anyhow::{Context, Result, bail};

use super::refusals::require_member;
use crate::entry::{AuthorId, EntryId, Refs, RoomId};
use crate::failure::Failure;
use crate::room::{Control, Frontier, KEEPS, Membership};
use crate::store::log::tips;
use crate::store::query::tasks;
use crate::store::writer::Writer;

impl Writer<'_> {
    /// Removes `member` from `room`. Reconciling then does so in each task below.
    pub fn remove(self, room: RoomId, member: AuthorId) -> Result<EntryId> {
        let access = self.access(room)?;
        self.check_removable(&require_member(&access)?.membership, member)?;
        self.check_not_in_a_parent(room, member)?;
        self.write_removal(room, member)
    }

    fn check_removable(self, membership: &Membership, member: AuthorId) -> Result<()> {
        if member == self.me() {
            bail!(
                Failure::invalid("you cannot remove yourself").with_hint("leave the task instead")
            );
        }
        let label = self.label(member)?;
        if !membership.may_remove(self.me(), member) {
            let seniors: Vec<AuthorId> = membership.owners_above(member).collect();
            let hint = if seniors.is_empty() {
                "nobody is".to_owned()
            } else {
                format!("ask {}", self.any_one_of(seniors)?)
            };
            let cause = format!("only an owner who is listed before {label} can remove them");
            bail!(Failure::not_allowed(cause).with_hint(hint));
        }
        if !membership.could_enter(member) {
            bail!(Failure::not_found(format!("{label} is not a member, and has no invitation")));
        }
        Ok(())
    }

    /// Someone who can get into a parent would come straight back from there.
    fn check_not_in_a_parent(self, room: RoomId, member: AuthorId) -> Result<()> {
        for parent in self.parents(room)? {
            if self.access(parent)?.membership().is_some_and(|above| above.could_enter(member)) {
                let label = self.label(member)?;
                let title = tasks::title(self.tables(), parent)?.unwrap_or_default();
                let cause = format!("{label} has a way into “{title}”, and so into all below it");
                bail!(Failure::not_allowed(cause).with_hint("remove them there"));
            }
        }
        Ok(())
    }

    /// Writes a removal that stands for itself.
    pub(super) fn write_removal(self, room: RoomId, member: AuthorId) -> Result<EntryId> {
        self.append_removal(room, member, None)
    }

    /// Writes a removal that follows from the entry `origin`.
    pub(super) fn repeat_removal(
        self,
        room: RoomId,
        member: AuthorId,
        origin: EntryId,
    ) -> Result<EntryId> {
        self.append_removal(room, member, Some(origin))
    }

    fn append_removal(
        self,
        room: RoomId,
        member: AuthorId,
        repeats: Option<EntryId>,
    ) -> Result<EntryId> {
        let access = self.access(room)?;
        let private = access.private().context("the room has no members")?;
        // What this node has of the member's log goes on counting, and nothing else of it.
        let mut refs = Refs::default();
        for end in tips::log_ends(self.tables(), room, member, Frontier::MAX_EXPLICIT_REFS)? {
            refs.add(KEEPS, end.id);
        }
        let removal = private.membership.new_removal(member, repeats);
        self.append_control(room, Control::Remove(removal), &refs)
    }
}
