//! Removals that follow from something else: from one in a task above, or from a move.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::Result;

use super::Writer;
use super::access::{Access, Circle};
use crate::entry::{AuthorId, EntryId, RoomId};
use crate::room::Membership;

impl Writer<'_> {
    /// Writes those of the removals that are due in `room` which this profile has the rank for.
    pub(super) fn remove_as_owed(self, room: RoomId) -> Result<()> {
        let me = self.tables.me();
        let may_remove = |member: AuthorId| -> Result<bool> {
            Ok(self
                .tables
                .access(room)?
                .circle()
                .is_some_and(|circle| circle.membership.may_remove(me, member)))
        };
        for (origin, member) in self.owed_removals(room)? {
            if !may_remove(member)? {
                self.call_an_owner(room, member)?;
                continue;
            }
            if Some(origin) == self.tables.lineage(room)?.last_leaving {
                for stranded in self.stranded(room)? {
                    self.write_removal(room, stranded, None)?;
                }
            }
            self.write_removal(room, member, Some(origin))?;
        }
        Ok(())
    }

    /// If no owner who could remove `member` is in `room`, invites one, whose node accepts by itself.
    fn call_an_owner(self, room: RoomId, member: AuthorId) -> Result<()> {
        let access = self.tables.access(room)?;
        let Some(Circle { membership, .. }) =
            access.own_circle().filter(|_| member != self.tables.me())
        else {
            return Ok(());
        };
        let able: Vec<AuthorId> =
            membership.owners().filter(|owner| membership.may_remove(*owner, member)).collect();
        if able.iter().all(|owner| {
            !membership.members().chain(membership.invitees()).any(|known| known == *owner)
        }) {
            able.into_iter().try_for_each(|owner| self.invite(room, owner).map(drop))?;
        }
        Ok(())
    }

    /// Whether this profile is an owner of `circle`, and someone in it was removed from a task above.
    pub(super) fn is_called_for(self, circle: &Circle) -> Result<bool> {
        let is_stale = |member: AuthorId| {
            circle.membership.is_member(member)
                && circle.membership.may_remove(self.tables.me(), member)
        };
        let above = self.nearest_private(&circle.founding.parents)?;
        Ok(above.iter().filter_map(|above| above.circle()).any(
            |Circle { membership: above, .. }| {
                above.removals().any(|(_, removal)| {
                    !above.is_member(removal.member) && is_stale(removal.member)
                })
            },
        ))
    }

    /// Those of `parents` that are private, and for each that is open, the nearest private ones above.
    pub(super) fn nearest_private(self, parents: &[RoomId]) -> Result<Vec<Arc<Access>>> {
        let (mut rising, mut seen, mut found) = (parents.to_vec(), BTreeSet::new(), Vec::new());
        while let Some(room) = rising.pop() {
            match self.tables.access(room)? {
                _ if !seen.insert(room) => {}
                access if access.circle().is_some() => found.push(access),
                _ => rising.extend(self.parents(room)?),
            }
        }
        Ok(found)
    }

    /// The removals that an owner can and must still write in `room`, by what they follow from.
    ///
    /// Leaving a parent calls for a removal of nobody, which voids the old ways in and renews the key.
    fn owed_removals(self, room: RoomId) -> Result<BTreeMap<EntryId, AuthorId>> {
        let access = self.tables.access(room)?;
        let Some(Circle { membership, .. }) = access.circle() else { return Ok(BTreeMap::new()) };
        let lineage = self.tables.lineage(room)?;
        let mut owed = BTreeMap::from_iter(lineage.last_leaving.map(|id| (id, AuthorId::NOBODY)));
        for parent in self.nearest_private(&lineage.parents)? {
            if let Some(Circle { membership: above, .. }) = parent.circle() {
                let standing = above.removals().filter(|(origin, removal)| {
                    !above.is_member(removal.member) && !lineage.knows.contains(origin)
                });
                owed.extend(standing.map(|(origin, removal)| (origin, removal.member)));
            }
        }
        owed.retain(|origin, member| {
            !membership.has_removal(*origin)
                && membership.owners().any(|owner| membership.may_remove(owner, *member))
        });
        Ok(owed)
    }

    /// The members who came in through a parent, and are in none that the task has now. One who is
    /// in a parent that this profile cannot read comes back through it.
    fn stranded(self, room: RoomId) -> Result<Vec<AuthorId>> {
        let access = self.tables.access(room)?;
        let Some(Circle { membership, .. }) = access.circle() else { return Ok(Vec::new()) };
        let is_guest = |member: &AuthorId| {
            membership.came_from_above(*member)
                && !membership.owners().any(|owner| owner == *member)
        };
        let mut stranded: Vec<AuthorId> = membership.members().filter(is_guest).collect();
        for parent in self.parents(room)? {
            let above = self.tables.access(parent)?;
            stranded.retain(|member| {
                above.circle().is_none_or(|above| !above.membership.is_member(*member))
            });
        }
        Ok(stranded)
    }

    /// Someone whose removal is due in `room` or above it, and who could thus still read it.
    pub(super) fn awaited_removal(self, room: RoomId) -> Result<Option<AuthorId>> {
        for room in self.tables.with_ancestors(room)? {
            if let Some((_, member)) = self.owed_removals(room)?.pop_first() {
                return Ok(Some(member));
            }
        }
        Ok(None)
    }

    /// Whether a seed for `room` in the parent `above` would undo a removal that has been repeated
    /// in the room, and has yet to arrive in the parent that it came from.
    pub(super) fn is_behind(
        self,
        above: &Membership,
        room: RoomId,
        membership: &Membership,
    ) -> Result<bool> {
        let parents = self
            .parents(room)?
            .into_iter()
            .map(|parent| self.tables.access(parent))
            .collect::<Result<Vec<_>>>()?;
        let has_arrived = |origin: EntryId| {
            parents
                .iter()
                .filter_map(|parent| parent.circle())
                .any(|parent| parent.membership.has_removal(origin))
        };
        Ok(membership.removals().any(|(origin, removal)| {
            removal.repeats.is_some() && above.is_member(removal.member) && !has_arrived(origin)
        }))
    }
}
