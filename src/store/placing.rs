//! Making a task and moving one, and what either means for who can read it.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};

use super::Writer;
use super::access::Circle;
use crate::entry::{AuthorId, CAUSE, EntryId, Refs, RoomId};
use crate::failure::Failure;
use crate::room::{Content, Founding, Move, Origin};

#[derive(Clone, Copy, Debug, Default)]
pub struct NewTask<'a> {
    pub title: &'a str,
    pub parents: &'a [RoomId],
    /// `None` leaves it to the parents: only under open tasks is it open.
    pub is_open: Option<bool>,
    pub origin: Option<Origin>,
}

impl Writer<'_> {
    pub fn new_task(
        self,
        NewTask { title, parents, is_open, origin }: NewTask<'_>,
    ) -> Result<RoomId> {
        let mut founding = Founding {
            title: title.to_owned(),
            parents: parents.to_vec(),
            origin,
            ..Founding::default()
        };
        let mut is_under_open = !parents.is_empty();
        for parent in parents {
            let above = self.tables.access(*parent)?;
            founding.owners.extend(above.owners().context("only a task can have subtasks")?);

            is_under_open &= above.circle().is_none();
        }
        founding.knows = self.removals_above(parents)?;
        founding.owners.push(self.tables.me());
        let mut listed = BTreeSet::new();
        founding.owners.retain(|owner| listed.insert(*owner));

        let room = self.begin_room(founding, !is_open.unwrap_or(is_under_open))?;
        let cause =
            |told: RoomId| origin.filter(|origin| origin.room == told).map(|origin| origin.id);
        for parent in parents {
            self.announce(room, *parent, true, cause(*parent))?;
        }
        if let Some(origin) = origin.filter(|origin| !parents.contains(&origin.room)) {
            self.announce(room, origin.room, false, Some(origin.id))?;
        }
        Ok(room)
    }

    /// Tells the room `told` of the task `room`. Of a private task only a private parent is told,
    /// and it gets the way in.
    fn announce(
        self,
        room: RoomId,
        told: RoomId,
        is_parent: bool,
        cause: Option<EntryId>,
    ) -> Result<()> {
        let is_private = self.tables.access(room)?.circle().is_some();
        if is_private && !(is_parent && self.tables.access(told)?.circle().is_some()) {
            return Ok(());
        }
        let seed = is_private.then(|| self.register_invite(room, None, true)).transpose()?;
        let mut refs = Refs::default();
        cause.into_iter().for_each(|cause| refs.add(CAUSE, cause));
        self.append(told, &Content::Subtask { room, title: self.tables.title(room)?, seed }, &refs)
            .map(drop)
    }

    pub fn parents(self, room: RoomId) -> Result<Vec<RoomId>> {
        Ok(self.tables.lineage(room)?.parents)
    }

    /// Who cannot read `room` now, and could if it were under `parents`. [`AuthorId::NOBODY`]
    /// stands for whoever has a code.
    pub fn new_readers(self, room: RoomId, parents: &[RoomId]) -> Result<BTreeSet<AuthorId>> {
        let (access, before, mut readers) =
            (self.tables.access(room)?, self.parents(room)?, BTreeSet::new());
        let Some(Circle { membership, .. }) = access.circle() else { return Ok(readers) };
        for parent in parents.iter().filter(|parent| !before.contains(parent)) {
            if let Some(Circle { membership: above, .. }) = self.tables.access(*parent)?.circle() {
                readers.extend(
                    above
                        .members()
                        .chain(above.invitees())
                        .filter(|reader| !membership.is_member(*reader)),
                );
                readers.extend(above.has_codes().then_some(AuthorId::NOBODY));
            }
        }
        Ok(readers)
    }

    pub fn check_move(self, room: RoomId, parents: &[RoomId]) -> Result<()> {
        let owners = self.tables.access(room)?.owners().context("only a task can be moved")?;
        if !owners.contains(&self.tables.me()) {
            let names = self.tables.names()?;
            let owners: Vec<String> = owners.into_iter().map(|owner| names.label(owner)).collect();
            bail!(Failure::new(
                "only an owner can move a task",
                format!("ask {}", owners.join(" or "))
            ));
        }
        let before = self.parents(room)?;
        for parent in parents.iter().filter(|parent| !before.contains(parent)) {
            if self.tables.with_ancestors(*parent)?.contains(&room) {
                bail!("a task cannot go under itself, or under one of its own subtasks");
            }
        }
        if before.iter().collect::<BTreeSet<_>>() == parents.iter().collect() {
            bail!("the task is there already");
        }
        Ok(())
    }

    /// Puts `room` under `parents` and no others. The chores then shut out those of a parent it left.
    pub fn move_task(self, room: RoomId, parents: &[RoomId]) -> Result<EntryId> {
        self.check_move(room, parents)?;
        let before = self.parents(room)?;
        let added: Vec<RoomId> =
            parents.iter().copied().filter(|parent| !before.contains(parent)).collect();
        let knows = self.removals_above(&added)?;
        let id = self.append(
            room,
            &Content::Move(Move { parents: parents.to_vec(), knows }),
            &Refs::default(),
        )?;
        // Those come first, or they would void the new ways in.
        self.do_chores()?;
        added.into_iter().try_for_each(|parent| self.announce(room, parent, true, None))?;
        Ok(id)
    }

    fn removals_above(self, parents: &[RoomId]) -> Result<BTreeSet<EntryId>> {
        let above = self.nearest_private(parents)?;
        Ok(above
            .iter()
            .filter_map(|above| above.circle())
            .flat_map(|circle| circle.membership.removals())
            .map(|(origin, _)| origin)
            .collect())
    }
}
