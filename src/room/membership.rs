//! Who is in a private task, whose entries count, and which keys are still safe.
//!
//! There is no server to put joins and removals in order, and a date can be forged. So invites,
//! removals and new keys list in `knows` the ids of the control entries that they follow. That proves
//! the order, since nobody can know the id of a later entry. Where two know nothing of each other,
//! the removal wins.
//!
//! - A **removal** counts if its author is an owner who is listed before the member, and every
//!   removal of that author knows it. Removals are judged first, by seniority. They rest on the
//!   list of owners and on no join, so nothing that they void can void them in turn.
//! - A **join** counts if its invite counts and is not for someone else, and each removal either
//!   knows the join or is known by the invite. So a removal voids all codes from before it, and
//!   all joins that its author had not seen: the person removed cannot return under a new key.
//! - The m0 and each join that counts give their author a *grant*, which lasts until they leave.
//! - **Any other entry** counts if its author has a grant, and each removal of that author has
//!   either kept the entry or been followed by a new grant. A removal keeps the member's log as far
//!   as the owner had seen it.
//!
//! A *member* is someone whose next entry would count. A key is *safe* if it was made after every
//! removal and leave.
//!
//! All of this is a function of the room's control entries, whatever order they have arrived in,
//! so every node finds the same. `docs/sealing.md` has the rules as the protocol states them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use roaring::RoaringTreemap;

use super::control::{Control, ControlEntry, Invite, Removal};
use super::key_history::KeyHistory;
use super::logs::Seq;
use super::standing::Standing;
use crate::entry::{AuthorId, EntryId, Kid};

/// The right to write, which the m0 or a join that counts gives to its author.
#[derive(Debug)]
struct Grant {
    /// Where that entry is in its author's log.
    position: u64,
    /// The removals that its invite came after.
    knows: BTreeSet<EntryId>,
    is_through_parent: bool,
}

/// A leave that counts.
#[derive(Debug)]
struct Leave {
    author: AuthorId,
    position: u64,
}

/// A removal that counts.
#[derive(Debug)]
pub struct ValidRemoval {
    id: EntryId,
    author: AuthorId,
    data: Removal,
    kept: RoaringTreemap,
}

impl ValidRemoval {
    pub fn id(&self) -> EntryId {
        self.id
    }

    pub fn member(&self) -> AuthorId {
        self.data.member
    }

    /// The id of the entry that it repeats, or else its own. All copies of a removal share this.
    pub fn origin(&self) -> EntryId {
        self.data.repeats.unwrap_or(self.id)
    }

    pub fn is_repeat(&self) -> bool {
        self.data.repeats.is_some()
    }
}

/// The outcome of judging a room's control entries. It holds only those that count.
#[derive(Debug)]
pub struct Membership {
    /// The most senior first.
    listed_owners: Vec<AuthorId>,
    removals: Vec<ValidRemoval>,
    invites: HashMap<EntryId, Invite>,
    /// Whom people have invited by name, by the invites that have not been used.
    unused_invitations: BTreeMap<EntryId, AuthorId>,
    joins: BTreeSet<EntryId>,
    grants: BTreeMap<AuthorId, Vec<Grant>>,
    leaves: BTreeMap<EntryId, Leave>,
    keys: KeyHistory,
    /// For each control entry, whether it counts.
    verdicts: HashMap<EntryId, bool>,
}

impl Membership {
    /// Judges `controls`, which are in the room's order. The other arguments are from the m0.
    pub fn of(
        creator: AuthorId,
        owners: &[AuthorId],
        first_key: Kid,
        controls: &[ControlEntry],
    ) -> Self {
        let mut membership = Self::at_creation(creator, owners, first_key);
        let mut removals: Vec<&ControlEntry> =
            controls.iter().filter(|entry| entry.control.is_removal()).collect();
        removals.sort_by_key(|entry| membership.rank(entry.author));
        let others = controls.iter().filter(|entry| !entry.control.is_removal());

        for entry in removals.into_iter().chain(others) {
            let counts = membership.judge(entry);
            membership.verdicts.insert(entry.id, counts);
            if counts {
                membership.apply(entry);
            }
        }
        membership
    }

    fn at_creation(creator: AuthorId, owners: &[AuthorId], first_key: Kid) -> Self {
        let mut listed_owners = Vec::new();
        for owner in owners.iter().chain([&creator]) {
            if !listed_owners.contains(owner) {
                listed_owners.push(*owner);
            }
        }
        let first_grant = Grant { position: 0, knows: BTreeSet::new(), is_through_parent: false };
        Self {
            listed_owners,
            removals: Vec::new(),
            invites: HashMap::new(),
            unused_invitations: BTreeMap::new(),
            joins: BTreeSet::new(),
            grants: BTreeMap::from([(creator, vec![first_grant])]),
            leaves: BTreeMap::new(),
            keys: KeyHistory::new(creator, first_key),
            verdicts: HashMap::new(),
        }
    }

    /// Whether `entry` counts, going by what has been judged before it.
    fn judge(&self, entry: &ControlEntry) -> bool {
        let ControlEntry { id, seq, author, position, .. } = *entry;
        match &entry.control {
            Control::Remove(removal) => {
                self.rank(author) < self.rank(removal.member)
                    && self.removals_of(author).all(|theirs| theirs.data.knows.contains(&id))
            }
            Control::Join(_) => {
                let Some(invite) = self.invite_used_by(entry) else { return false };
                self.removals.iter().all(|removal| {
                    removal.data.knows.contains(&id) || invite.knows.contains(&removal.id)
                })
            }
            Control::Invite(_) | Control::Leave { .. } | Control::Key(_) => {
                let follows_a_grant =
                    self.grants_at(author, position).any(|grant| grant.position < position);
                follows_a_grant && self.accepts(author, position, seq)
            }
        }
    }

    fn apply(&mut self, entry: &ControlEntry) {
        let ControlEntry { id, author, position, .. } = *entry;
        match &entry.control {
            Control::Invite(invite) => {
                self.invites.insert(id, invite.clone());
                if let Some(invitee) = invite.to
                    && entry.lineage.is_empty()
                {
                    self.unused_invitations.insert(id, invitee);
                }
            }
            Control::Join(join) => {
                if let Some(invite) = self.invite_used_by(entry) {
                    let knows = invite.knows.clone();
                    let grant = Grant { position, knows, is_through_parent: invite.is_for_parent };
                    self.grants.entry(author).or_default().push(grant);
                }
                if let Some(invite) = entry.invite {
                    self.unused_invitations.remove(&invite);
                }
                self.joins.insert(id);
                self.keys.add_join(author, &join.kids);
            }
            Control::Leave { .. } => {
                self.leaves.insert(id, Leave { author, position });
            }
            Control::Remove(removal) => {
                let kept = entry.kept.clone();
                self.removals.push(ValidRemoval { id, author, data: removal.clone(), kept });
            }
            Control::Key(keys) => self.keys.add_key_entry(author, keys),
        }
    }

    /// Lower is more senior, and all who are not owners come last.
    fn rank(&self, author: AuthorId) -> usize {
        self.listed_owners.iter().position(|owner| *owner == author).unwrap_or(usize::MAX)
    }

    fn removals_of(&self, member: AuthorId) -> impl Iterator<Item = &ValidRemoval> {
        self.removals.iter().filter(move |removal| removal.member() == member)
    }

    pub fn was_ever_removed(&self, member: AuthorId) -> bool {
        self.removals_of(member).next().is_some()
    }

    /// The invite `id`, if it counts and is not for someone other than `author`.
    fn invite_for(&self, id: EntryId, author: AuthorId) -> Option<&Invite> {
        self.invites.get(&id).filter(|invite| invite.to.is_none_or(|to| to == author))
    }

    fn invite_used_by(&self, join: &ControlEntry) -> Option<&Invite> {
        self.invite_for(join.invite?, join.author)
    }

    fn grants_of(&self, author: AuthorId) -> &[Grant] {
        self.grants.get(&author).map_or(&[], Vec::as_slice)
    }

    /// The grants that `author` had not ended by a leave before `position` in their log.
    fn grants_at(&self, author: AuthorId, position: u64) -> impl Iterator<Item = &Grant> {
        let earlier_leaves = self
            .leaves
            .values()
            .filter(|leave| leave.author == author && leave.position < position);
        let last_leave = earlier_leaves.map(|leave| leave.position).max();
        let grants = self.grants_of(author).iter();
        grants.filter(move |grant| last_leave.is_none_or(|leave| leave < grant.position))
    }

    /// Whether an entry counts that is not a control entry.
    ///
    /// A later join will do, so what someone wrote under a void join appears once they are back in.
    pub fn accepts(&self, author: AuthorId, position: u64, seq: Seq) -> bool {
        let grants = || self.grants_at(author, position);
        let is_back_after = |removal: &ValidRemoval| {
            grants().any(|grant| grant.position < position && grant.knows.contains(&removal.id))
        };
        let survives =
            |removal: &ValidRemoval| removal.kept.contains(seq) || is_back_after(removal);
        grants().next().is_some() && self.removals_of(author).all(survives)
    }

    /// Whether the control entry `id` counts, or `None` if it is not among those judged.
    pub fn verdict(&self, id: EntryId) -> Option<bool> {
        self.verdicts.get(&id).copied()
    }

    /// Whether an entry that `author` wrote now would count.
    pub fn is_member(&self, author: AuthorId) -> bool {
        self.accepts(author, u64::MAX, Seq::MAX)
    }

    pub fn members(&self) -> impl Iterator<Item = AuthorId> {
        self.grants.keys().copied().filter(|author| self.is_member(*author))
    }

    /// Whether only a removal would keep `author` out: they are a member, they are invited, or
    /// they have left and may hold a code that still works.
    pub fn could_enter(&self, author: AuthorId) -> bool {
        let follows_all_removals = |grant: &Grant| {
            self.removals_of(author).all(|removal| grant.knows.contains(&removal.id))
        };
        let is_invited = |(id, invite): (&EntryId, &Invite)| {
            invite.to == Some(author) && self.admits(*id, author)
        };
        self.grants_of(author).iter().any(follows_all_removals)
            || self.invites.iter().any(is_invited)
    }

    /// Whether `member` last got in through a parent, and not by an invitation to this task.
    pub fn came_through_parent(&self, member: AuthorId) -> bool {
        self.grants_of(member).last().is_some_and(|grant| grant.is_through_parent)
    }

    /// How `author` stands, given the last join or leave in their log.
    pub fn standing(&self, author: AuthorId, last: Option<&ControlEntry>) -> Standing {
        if self.is_member(author) {
            return Standing::Member;
        }
        let Some(last) = last else { return Standing::Removed };
        if matches!(last.control, Control::Leave { .. }) {
            Standing::Left
        } else if self.joins.contains(&last.id) || self.was_ever_removed(author) {
            Standing::Removed
        } else {
            Standing::Void
        }
    }

    /// The owners who have never been removed, the most senior first.
    pub fn owners(&self) -> impl Iterator<Item = AuthorId> {
        self.listed_owners.iter().copied().filter(|owner| !self.was_ever_removed(*owner))
    }

    pub fn is_owner(&self, author: AuthorId) -> bool {
        self.owners().any(|owner| owner == author)
    }

    /// Whether `author` is listed as an owner, even if they have been removed since.
    pub fn was_owner(&self, author: AuthorId) -> bool {
        self.listed_owners.contains(&author)
    }

    pub fn may_remove(&self, author: AuthorId, member: AuthorId) -> bool {
        self.is_owner(author) && self.rank(author) < self.rank(member)
    }

    /// The owners who may remove `member`, the most senior first.
    pub fn owners_above(&self, member: AuthorId) -> impl Iterator<Item = AuthorId> {
        self.owners().filter(move |owner| self.may_remove(*owner, member))
    }

    /// Whether a join by `author` through the invite `id` would count now.
    pub fn admits(&self, id: EntryId, author: AuthorId) -> bool {
        let Some(invite) = self.invite_for(id, author) else { return false };
        // The last removals are the likeliest to be unknown to it.
        self.removals.iter().rev().all(|removal| invite.knows.contains(&removal.id))
    }

    /// Those whom a person has invited by name, and who have not used that yet and still could.
    pub fn invitees(&self) -> impl Iterator<Item = AuthorId> {
        let invitations = self.unused_invitations.iter();
        invitations.filter(|(id, to)| self.admits(**id, **to)).map(|(_, to)| *to)
    }

    /// Whether a code for anyone still works.
    pub fn has_codes(&self) -> bool {
        self.invites
            .iter()
            .any(|(id, invite)| !invite.is_for_parent && self.admits(*id, AuthorId::NOBODY))
    }

    pub fn removals(&self) -> &[ValidRemoval] {
        &self.removals
    }

    /// Whether the room has the removal `origin`, or one that repeats it.
    pub fn has_removal(&self, origin: EntryId) -> bool {
        self.removals.iter().any(|removal| removal.origin() == origin)
    }

    pub fn removal_ids(&self) -> BTreeSet<EntryId> {
        self.removals.iter().map(|removal| removal.id).collect()
    }

    /// The data for a removal of `member` that comes after all that is known now. It lists only
    /// what it would void otherwise: every join, and the removals that `member` has made.
    pub fn new_removal(&self, member: AuthorId, repeats: Option<EntryId>) -> Removal {
        let mut knows = self.joins.clone();
        let by_member = self.removals.iter().filter(|removal| removal.author == member);
        knows.extend(by_member.map(|removal| removal.id));
        Removal { member, knows, repeats }
    }

    /// The ids of all removals and leaves.
    pub fn departures(&self) -> BTreeSet<EntryId> {
        self.leaves.keys().copied().chain(self.removal_ids()).collect()
    }

    pub fn keys(&self) -> &KeyHistory {
        &self.keys
    }

    /// The keys that were made after every departure, newest first. Whoever holds one knows of
    /// those departures, so it cannot have been handed to anyone who went.
    pub fn safe_keys(&self) -> impl Iterator<Item = &Kid> {
        self.keys.made_after(self.departures())
    }
}
