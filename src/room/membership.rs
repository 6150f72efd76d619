//! Who is in a private task, whose entries count, and which keys are still safe.
//!
//! All of it is a function of the room's control entries, so every node finds the same.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use roaring::RoaringTreemap;
use serde::{Deserialize, Serialize};

use super::{Control, Invite, Removal, Seq};
use crate::entry::{AuthorId, EntryId, Kid};

/// A control entry. A join's proof has been checked.
#[derive(Clone, Debug)]
pub struct Act {
    pub id: EntryId,
    pub seq: Seq,
    pub author: AuthorId,
    pub position: u64,
    pub control: Control,
    /// The invite of a join.
    pub invite: Option<EntryId>,
    /// For a removal, the entries of the removed member that lie in its past.
    pub kept: RoaringTreemap,
}

/// How someone stands to a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Standing {
    /// The task is open to all.
    Open,
    /// They are in the private task.
    Member,
    /// An invitation awaits their answer.
    Invited,
    /// They have a code, and the room has yet to arrive.
    Joining,
    /// Their code or their join was overtaken by a removal.
    Void,
    /// An owner has removed them.
    Removed,
    /// They have left it.
    Left,
}

impl Standing {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Member => "private",
            Self::Invited => "invited",
            Self::Joining => "joining",
            Self::Void => "void",
            Self::Removed => "removed",
            Self::Left => "left",
        }
    }
}

/// A way in: the m0 for its author, or a valid join.
#[derive(Debug)]
struct Grant {
    position: u64,
    /// The removals that its invite came after.
    knows: BTreeSet<EntryId>,
    is_from_above: bool,
}

#[derive(Debug)]
struct Effective {
    id: EntryId,
    removal: Removal,
    kept: RoaringTreemap,
}

#[derive(Debug, Default)]
pub struct Membership {
    /// The most senior first.
    owners: Vec<AuthorId>,
    removals: Vec<Effective>,
    invites: HashMap<EntryId, Invite>,
    joins: BTreeSet<EntryId>,
    grants: BTreeMap<AuthorId, Vec<Grant>>,
    leaves: BTreeMap<EntryId, (AuthorId, u64)>,
    /// Whether each act counts.
    verdicts: HashMap<EntryId, bool>,
    /// Each new key, oldest first, with the removals and leaves that it came after.
    fresh_keys: Vec<(Kid, BTreeSet<EntryId>)>,
    held_keys: BTreeSet<(AuthorId, Kid)>,
}

impl Membership {
    /// `acts` are in the order of the view. `first_key` is that of the m0, by `creator`.
    pub fn of(creator: AuthorId, owners: &[AuthorId], first_key: Kid, acts: &[Act]) -> Self {
        let mut membership = Self::default();
        for owner in owners.iter().chain([&creator]) {
            if !membership.owners.contains(owner) {
                membership.owners.push(*owner);
            }
        }
        membership.grants.insert(
            creator,
            vec![Grant { position: 0, knows: BTreeSet::new(), is_from_above: false }],
        );
        membership.held_keys.insert((creator, first_key.clone()));
        membership.fresh_keys.push((first_key, BTreeSet::new()));

        // Removals go first, by seniority. They rest on the list of owners and on no join, so that
        // nothing which they void can void them in turn.
        let mut removals: Vec<&Act> =
            acts.iter().filter(|act| matches!(act.control, Control::Remove(_))).collect();
        removals.sort_by_key(|act| membership.rank(act.author));
        let others = acts.iter().filter(|act| !matches!(act.control, Control::Remove(_)));
        for act in removals.into_iter().chain(others) {
            let counts = membership.judge(act);
            membership.verdicts.insert(act.id, counts);
            if counts {
                membership.apply(act);
            }
        }
        membership
    }

    fn judge(&self, act: &Act) -> bool {
        match &act.control {
            Control::Remove(removal) => {
                self.rank(act.author) < self.rank(removal.member)
                    && self
                        .removals_of(act.author)
                        .all(|theirs| theirs.removal.knows.contains(&act.id))
            }
            Control::Join(_) => self.invite_for(act.invite, act.author).is_some_and(|invite| {
                let is_ordered = |other: &Effective| {
                    other.removal.knows.contains(&act.id) || invite.knows.contains(&other.id)
                };
                self.removals.iter().all(is_ordered)
            }),
            _ => {
                let has_joined = self
                    .grants_of(act.author, act.position)
                    .any(|grant| grant.position < act.position);
                has_joined && self.accepts(act.author, act.position, act.seq)
            }
        }
    }

    fn apply(&mut self, act: &Act) {
        let Act { id, author, position, .. } = *act;
        match &act.control {
            Control::Invite(invite) => _ = self.invites.insert(id, invite.clone()),
            Control::Join(join) => {
                let grant = self.invite_for(act.invite, author).map(|invite| Grant {
                    position,
                    knows: invite.knows.clone(),
                    is_from_above: invite.is_for_parent,
                });
                self.grants.entry(author).or_default().extend(grant);
                self.joins.insert(id);
                self.held_keys.extend(join.kids.iter().map(|kid| (author, kid.clone())));
            }
            Control::Leave { .. } => _ = self.leaves.insert(id, (author, position)),
            Control::Remove(removal) => {
                self.removals.push(Effective {
                    id,
                    removal: removal.clone(),
                    kept: act.kept.clone(),
                });
            }
            Control::Key(keys) => {
                for kid in &keys.kids {
                    self.held_keys.extend(
                        keys.boxes.keys().chain([&author]).map(|holder| (*holder, kid.clone())),
                    );
                    self.fresh_keys.extend(keys.knows.clone().map(|knows| (kid.clone(), knows)));
                }
            }
        }
    }

    /// Lower is more senior, and all who are not owners come last.
    fn rank(&self, author: AuthorId) -> usize {
        self.owners.iter().position(|owner| *owner == author).unwrap_or(usize::MAX)
    }

    fn removals_of(&self, member: AuthorId) -> impl Iterator<Item = &Effective> {
        self.removals.iter().filter(move |effective| effective.removal.member == member)
    }

    fn invite_for(&self, id: Option<EntryId>, author: AuthorId) -> Option<&Invite> {
        self.invites.get(&id?).filter(|invite| invite.to.is_none_or(|to| to == author))
    }

    /// The ways in that `author` had not left again before `position` in their log.
    fn grants_of(&self, author: AuthorId, position: u64) -> impl Iterator<Item = &Grant> {
        let leaves =
            self.leaves.values().filter(|(leaver, at)| *leaver == author && *at < position);
        let left_at = leaves.map(|(_, at)| *at).max();
        self.grants
            .get(&author)
            .into_iter()
            .flatten()
            .filter(move |grant| left_at < Some(grant.position))
    }

    /// Whether an entry that is not an act counts.
    ///
    /// A later join will do, so what someone wrote under a void join appears once they are back in.
    pub fn accepts(&self, author: AuthorId, position: u64, seq: Seq) -> bool {
        let grants = || self.grants_of(author, position);
        let is_back = |removal: EntryId| {
            grants().any(|grant| grant.position < position && grant.knows.contains(&removal))
        };
        grants().next().is_some()
            && self
                .removals_of(author)
                .all(|effective| effective.kept.contains(seq) || is_back(effective.id))
    }

    /// Whether the act `id` counts, if it is one.
    pub fn verdict(&self, id: EntryId) -> Option<bool> {
        self.verdicts.get(&id).copied()
    }

    /// Whether an entry that `author` wrote now would count.
    pub fn is_member(&self, author: AuthorId) -> bool {
        self.accepts(author, u64::MAX, Seq::MAX)
    }

    /// Whether `author` is a member or has left, and so may hold a code that still works.
    pub fn has_joined(&self, author: AuthorId) -> bool {
        let knows_all = |grant: &Grant| {
            self.removals_of(author).all(|effective| grant.knows.contains(&effective.id))
        };
        self.grants.get(&author).is_some_and(|grants| grants.iter().any(knows_all))
    }

    pub fn members(&self) -> impl Iterator<Item = AuthorId> {
        self.grants.keys().copied().filter(|author| self.is_member(*author))
    }

    /// The owners who have never been removed, the most senior first.
    pub fn owners(&self) -> impl Iterator<Item = AuthorId> {
        self.owners.iter().copied().filter(|owner| self.removals_of(*owner).next().is_none())
    }

    pub fn may_remove(&self, author: AuthorId, member: AuthorId) -> bool {
        self.owners().any(|owner| owner == author) && self.rank(author) < self.rank(member)
    }

    /// How `author` stands, given the last join or leave in their log.
    pub fn standing(&self, author: AuthorId, last: Option<&Act>) -> Standing {
        match last {
            _ if self.is_member(author) => Standing::Member,
            Some(Act { control: Control::Leave { .. }, .. }) => Standing::Left,
            Some(join)
                if !self.joins.contains(&join.id) && self.removals_of(author).next().is_none() =>
            {
                Standing::Void
            }
            _ => Standing::Removed,
        }
    }

    /// Whether a join by `author` through the invite `id` would count now.
    pub fn admits(&self, id: EntryId, author: AuthorId) -> bool {
        self.invite_for(Some(id), author)
            .is_some_and(|invite| invite.knows.is_superset(&self.removal_ids()))
    }

    /// Those with an invitation of their own that they could still use.
    pub fn invitees(&self) -> impl Iterator<Item = AuthorId> {
        self.invites.iter().filter_map(|(id, invite)| invite.to.filter(|to| self.admits(*id, *to)))
    }

    /// Whether a code for anyone still works.
    pub fn has_codes(&self) -> bool {
        self.invites
            .iter()
            .any(|(id, invite)| !invite.is_for_parent && self.admits(*id, AuthorId::NOBODY))
    }

    /// Whether `member` got in through a parent, and has no invitation to this task itself.
    pub fn came_from_above(&self, member: AuthorId) -> bool {
        self.grants
            .get(&member)
            .and_then(|grants| grants.last())
            .is_some_and(|grant| grant.is_from_above)
    }

    /// Whether `author` is listed as an owner, whatever has happened since.
    pub fn was_owner(&self, author: AuthorId) -> bool {
        self.owners.contains(&author)
    }

    pub fn has_removal(&self, origin: EntryId) -> bool {
        self.removals().any(|(known, _)| known == origin)
    }

    pub fn removal_ids(&self) -> BTreeSet<EntryId> {
        self.removals.iter().map(|effective| effective.id).collect()
    }

    /// Each removal, under the id of the first that it repeats or else its own.
    pub fn removals(&self) -> impl Iterator<Item = (EntryId, &Removal)> {
        self.removals
            .iter()
            .map(|Effective { id, removal, .. }| (removal.repeats.unwrap_or(*id), removal))
    }

    /// A removal of `member` that comes after all that is known now.
    pub fn removal(&self, member: AuthorId, repeats: Option<EntryId>) -> Removal {
        Removal { member, knows: &self.joins | &self.removal_ids(), repeats }
    }

    /// The ids of all removals and leaves.
    pub fn departures(&self) -> BTreeSet<EntryId> {
        self.leaves.keys().copied().chain(self.removal_ids()).collect()
    }

    /// The keys that were made after every departure, newest first. Whoever holds one knows of
    /// those departures, so it cannot have been handed to anyone who went.
    pub fn safe_keys(&self) -> impl Iterator<Item = &Kid> {
        let departures = self.departures();
        self.fresh_keys
            .iter()
            .rev()
            .filter(move |(_, knows)| knows.is_superset(&departures))
            .map(|(kid, _)| kid)
    }

    /// Every key that a member has brought into the room.
    pub fn keys(&self) -> impl Iterator<Item = &Kid> {
        self.fresh_keys.iter().map(|(kid, _)| kid)
    }

    pub fn holds(&self, member: AuthorId, kid: &Kid) -> bool {
        self.held_keys.contains(&(member, kid.clone()))
    }
}
