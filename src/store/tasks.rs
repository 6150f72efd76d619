//! Creating a task and moving one, and what either means for who can read it.
//!
//! Whoever is in a private task is in all private tasks below it. So when a private task is put
//! under a private parent, the parent gets a `subtask` entry with the seed of an invite, and the
//! nodes of its members join by themselves. An open room is never told of a private task.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::membership::InviteFor;
use super::query::{tasks, tree};
use super::writer::{Visibility, Writer};
use crate::entry::{AuthorId, CAUSE, EntryId, Refs, RoomId};
use crate::failure::Failure;
use crate::limits;
use crate::room::{Content, Origin, TaskCreation, TaskMove};

#[derive(Clone, Copy, Debug, Default)]
pub struct NewTask<'a> {
    pub title: &'a str,
    pub parents: &'a [RoomId],
    /// `None` leaves it to the parents: the task is open if it has some, and all of them are.
    pub is_open: Option<bool>,
    pub origin: Option<Origin>,
}

impl Writer<'_> {
    /// Creates the task, and tells its parents and the room of its origin.
    pub fn new_task(self, task: NewTask<'_>) -> Result<RoomId> {
        let NewTask { title, parents, origin, .. } = task;
        self.check_depth(parents, 1)?;
        let creation = TaskCreation {
            title: title.to_owned(),
            owners: self.owners_under(parents)?,
            parents: parents.to_vec(),
            knows: self.removals_above(parents)?,
            origin,
            is_channel: false,
        };
        let visibility = self.visibility_of(task)?;
        let room = self.begin_room(creation, visibility)?;

        for &parent in parents {
            let cause = origin.filter(|origin| origin.room == parent).map(|origin| origin.id);
            self.announce_in_parent(room, parent, cause)?;
        }
        if let Some(origin) = origin
            && !parents.contains(&origin.room)
            && visibility == Visibility::Open
        {
            let title = tasks::title(self.tables(), room)?;
            let announcement = Content::Subtask { room, title, seed: None };
            self.append(origin.room, &announcement, &refs_for_cause(Some(origin.id)))?;
        }
        Ok(room)
    }

    /// A channel has members and keys as a task has, and no place in the tree.
    pub fn new_channel(self, title: &str, is_open: bool) -> Result<RoomId> {
        let creation = TaskCreation {
            title: title.to_owned(),
            owners: vec![self.me()],
            is_channel: true,
            ..TaskCreation::default()
        };
        self.begin_room(creation, if is_open { Visibility::Open } else { Visibility::Private })
    }

    /// Fails if so many `levels` of tasks under `parents` would lie deeper than the limit.
    pub fn check_depth(self, parents: &[RoomId], levels: usize) -> Result<()> {
        for &parent in parents {
            let depth = tree::depth(self.tables(), parent)? + levels;
            if depth > limits::TASK_DEPTH {
                let cause = format!(
                    "a task would lie {depth} levels deep, over the limit of {}",
                    limits::TASK_DEPTH
                );
                bail!(Failure::invalid(cause).with_hint("choose a parent that is nearer the top"));
            }
        }
        Ok(())
    }

    /// The owners of a new task: those of its `parents`, and then this profile, each once.
    fn owners_under(self, parents: &[RoomId]) -> Result<Vec<AuthorId>> {
        let mut candidates = Vec::new();
        for parent in parents {
            let Some(owners) = self.access(*parent)?.owners() else {
                bail!(Failure::invalid("only a task can have subtasks"));
            };
            candidates.extend(owners);
        }
        candidates.push(self.me());

        let mut listed = BTreeSet::new();
        let mut owners = Vec::new();
        for candidate in candidates {
            if listed.insert(candidate) {
                owners.push(candidate);
            }
        }
        Ok(owners)
    }

    fn visibility_of(self, task: NewTask<'_>) -> Result<Visibility> {
        let is_open = match task.is_open {
            Some(is_open) => is_open,
            None => !task.parents.is_empty() && !self.is_any_private(task.parents)?,
        };
        Ok(if is_open { Visibility::Open } else { Visibility::Private })
    }

    fn is_any_private(self, rooms: &[RoomId]) -> Result<bool> {
        for room in rooms {
            if self.access(*room)?.is_private() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The removals that have happened above `parents`, which a task put there need not repeat.
    fn removals_above(self, parents: &[RoomId]) -> Result<BTreeSet<EntryId>> {
        let mut origins = BTreeSet::new();
        for above in tree::nearest_private(self.tables(), parents)? {
            let above = self.access(above)?;
            let Some(membership) = above.membership() else { continue };
            origins.extend(membership.removals().iter().map(|removal| removal.origin()));
        }
        Ok(origins)
    }

    /// Tells `parent` of the task `room`, as a reply to the message `cause` if there is one.
    pub(super) fn announce_in_parent(
        self,
        room: RoomId,
        parent: RoomId,
        cause: Option<EntryId>,
    ) -> Result<()> {
        let mut seed = None;
        if self.access(room)?.is_private() {
            if !self.access(parent)?.is_private() {
                return Ok(());
            }
            seed = Some(self.write_invite(room, InviteFor::ParentMembers)?);
        }
        let title = tasks::title(self.tables(), room)?;
        self.append(parent, &Content::Subtask { room, title, seed }, &refs_for_cause(cause))?;
        Ok(())
    }

    /// Those of `parents` that `room` does not have yet.
    fn added_parents(self, room: RoomId, parents: &[RoomId]) -> Result<Vec<RoomId>> {
        let current = self.parents(room)?;
        Ok(parents.iter().copied().filter(|parent| !current.contains(parent)).collect())
    }

    /// Who cannot read `room` now, and could if it were under `parents`. [`AuthorId::NOBODY`]
    /// stands for whoever has a code.
    pub fn new_readers(self, room: RoomId, parents: &[RoomId]) -> Result<BTreeSet<AuthorId>> {
        let mut readers = BTreeSet::new();
        let access = self.access(room)?;
        let Some(membership) = access.membership() else { return Ok(readers) };
        for parent in self.added_parents(room, parents)? {
            let parent = self.access(parent)?;
            let Some(above) = parent.membership() else { continue };
            let people_above = above.members().chain(above.invitees());
            readers.extend(people_above.filter(|person| !membership.is_member(*person)));
            if above.has_codes() {
                readers.insert(AuthorId::NOBODY);
            }
        }
        Ok(readers)
    }

    /// Fails if [`Self::move_task`] would refuse.
    pub fn check_move(self, room: RoomId, parents: &[RoomId]) -> Result<()> {
        let Some(owners) = self.access(room)?.owners() else {
            bail!(Failure::invalid("only a task can be moved"));
        };
        if !owners.contains(&self.me()) {
            let hint = format!("ask {}", self.any_one_of(owners)?);
            bail!(Failure::not_allowed("only an owner can move a task").with_hint(hint));
        }
        let current: BTreeSet<RoomId> = self.parents(room)?.into_iter().collect();
        let wanted: BTreeSet<RoomId> = parents.iter().copied().collect();
        for added in wanted.difference(&current) {
            if tree::with_ancestors(self.tables(), *added)?.contains(&room) {
                bail!(Failure::invalid(
                    "a task cannot go under itself, or under one of its own subtasks"
                ));
            }
        }
        if wanted == current {
            bail!(Failure::invalid("the task is there already"));
        }
        self.check_depth(&self.added_parents(room, parents)?, tree::height(self.tables(), room)?)
    }

    /// Puts `room` under `parents` and no others.
    pub fn move_task(self, room: RoomId, parents: &[RoomId]) -> Result<EntryId> {
        self.check_move(room, parents)?;
        let added = self.added_parents(room, parents)?;
        let task_move = TaskMove { parents: parents.to_vec(), knows: self.removals_above(&added)? };
        let id = self.append(room, &Content::Move(task_move), &Refs::default())?;
        // This shuts out those of a parent that the task has left. It must come before the new
        // parents get their seeds, since a removal voids every seed from before it.
        self.repeat_owed_removals(room)?;
        for parent in added {
            self.announce_in_parent(room, parent, None)?;
        }
        Ok(id)
    }
}

fn refs_for_cause(cause: Option<EntryId>) -> Refs {
    let mut refs = Refs::default();
    if let Some(cause) = cause {
        refs.add(CAUSE, cause);
    }
    refs
}
