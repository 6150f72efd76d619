//! What a person does to a task's membership: inviting, joining, leaving, removing.

use anyhow::{Context, Result, anyhow, bail};

use super::Writer;
use super::access::{Access, Circle};
use super::sql::{Sql, pair};
use crate::entry::{AuthorId, CAUSE, EntryId, Identity, Refs, RoomId, Seed, random};
use crate::failure::Failure;
use crate::room::{Content, Control, Frontier, Invite, KEEPS, Standing};

/// The circle of `access`, or why this profile cannot act in it.
pub(super) fn as_member(access: &Access) -> Result<&Circle> {
    let (cause, hint) = match access.circle().map(|circle| (circle, circle.standing)) {
        Some((circle, Standing::Member)) => return Ok(circle),
        Some((_, Standing::Removed)) => {
            ("you were removed from this task", "ask an owner for a new invitation")
        }
        Some((_, Standing::Left)) => ("you have left this task", "a member can invite you again"),
        Some(_) => return Err(void_invitation()),
        None if matches!(access, Access::Open(_)) => {
            ("this room is open to everyone in the network", "only a private task has members")
        }
        None => ("this is not a task of yours", "`taskchat task list` shows those"),
    };
    bail!(Failure::new(cause, hint))
}

fn void_invitation() -> anyhow::Error {
    let cause = "the invitation is void: someone was removed from the task since it was made, or \
                 it is for another";
    anyhow!(Failure::new(cause, "ask for a new one"))
}

impl Writer<'_> {
    /// Makes an invitation that anyone may use.
    pub fn invite_anyone(self, room: RoomId) -> Result<Seed> {
        self.register_invite(room, None, false)
    }

    /// Makes an invitation that only `peer` may use, and sends it to them as a direct message.
    pub fn invite(self, room: RoomId, peer: AuthorId) -> Result<EntryId> {
        let access = self.tables.access(room)?;
        let circle = as_member(&access)?;
        if circle.membership.is_member(peer) {
            bail!("{} is a member already", self.tables.names()?.label(peer));
        }
        let (title, seed) = (
            self.tables.title(room)?.unwrap_or_default(),
            self.register_invite(room, Some(peer), false)?,
        );
        self.append(
            self.tables.direct_room(peer)?,
            &Content::Invitation { room, title, seed },
            &Refs::default(),
        )
    }

    pub(super) fn register_invite(
        self,
        room: RoomId,
        to: Option<AuthorId>,
        is_for_parent: bool,
    ) -> Result<Seed> {
        let access = self.tables.access(room)?;
        let circle = as_member(&access)?;
        let seed = Seed(random());
        let one_off = Identity::from_seed(seed.0);
        let boxed = one_off
            .box_key()
            .box_keys(room, &self.keys_in_use(room, circle)?)
            .context("cannot box the keys")?;
        let invite = Invite {
            key: one_off.author(),
            to,
            is_for_parent,
            knows: circle.membership.removal_ids(),
            boxed,
        };
        self.append_control(room, Control::Invite(invite), &Refs::default())?;
        Ok(seed)
    }

    /// Joins with `seed` now, or else once the room has arrived.
    pub fn join(self, room: RoomId, seed: Seed, title: Option<&str>) -> Result<Standing> {
        let standing = self.try_join(room, seed)?;
        match standing {
            Standing::Void => return Err(void_invitation()),
            Standing::Joining => {
                self.tables.db.run(
                    "INSERT OR REPLACE INTO tickets VALUES (?, ?, ?, 0)",
                    (room, seed, title),
                )?;
                self.tables.note(|changes| {
                    changes.tasks.insert(room);
                    changes.has_wants = true;
                });
            }
            _ => {}
        }
        self.answer_invitations(room, true)?;
        Ok(standing)
    }

    /// Joins by the newest invitation to `room` that is not known to be void.
    pub fn accept(self, room: RoomId) -> Result<Standing> {
        let sql = "SELECT seed, title FROM invitations WHERE task_id = ? ORDER BY seq DESC";
        let invitations: Vec<(Seed, String)> = self.tables.db.all(sql, [room], pair)?;
        for (seed, title) in &invitations {
            if self.try_join(room, *seed)? != Standing::Void {
                return self.join(room, *seed, Some(title));
            }
        }
        match self.join_from_above(room)? {
            true => Ok(Standing::Member),
            false if invitations.is_empty() => {
                bail!(Failure::new(
                    "there is no invitation to this task",
                    "ask a member for one, or for a code"
                ))
            }
            false => Err(void_invitation()),
        }
    }

    /// Returns whether there was any.
    pub fn answer_invitations(self, room: RoomId, accepts: bool) -> Result<bool> {
        let sql =
            "SELECT room_id, id, title FROM invitations JOIN rooms USING (room) WHERE task_id = ?";
        let invitations: Vec<(RoomId, EntryId, String)> =
            self.tables.db.all(sql, [room], |row| row.try_into())?;
        for (direct, id, title) in &invitations {
            let mut refs = Refs::default();
            refs.add(CAUSE, *id);
            self.append(*direct, &Content::Rsvp { title: title.clone(), accepts }, &refs)?;
        }
        Ok(!invitations.is_empty())
    }

    /// Leaves `room`, and all below it that has no other way in. For one who is not in it, this takes it off their list.
    pub fn leave(self, room: RoomId) -> Result<()> {
        let db = self.tables.db;
        db.run("DELETE FROM tickets WHERE room_id = ?", [room])?;
        let was_awaited = (db.changes() > 0) | self.answer_invitations(room, false)?;
        self.tables.note(|changes| _ = changes.tasks.insert(room));
        let access = self.tables.access(room)?;
        if access.circle().is_none_or(|circle| circle.standing == Standing::Left) {
            return if was_awaited { Ok(()) } else { as_member(&access).map(drop) };
        }

        self.append_control(room, Control::Leave { with_parent: false }, &Refs::default())?;
        let mut below = self.tables.children(room)?;
        while let Some(room) = below.pop() {
            let mut stays = self
                .tables
                .access(room)?
                .circle()
                .is_none_or(|circle| circle.standing == Standing::Left);
            for parent in self.parents(room)? {
                stays |= self.tables.access(parent)?.own_circle().is_some();
            }
            if !stays {
                self.append_control(room, Control::Leave { with_parent: true }, &Refs::default())?;
                below.extend(self.tables.children(room)?);
            }
        }
        Ok(())
    }

    /// Removes `member` from `room`. The chores then do so in each room below.
    pub fn remove(self, room: RoomId, member: AuthorId) -> Result<EntryId> {
        let access = self.tables.access(room)?;
        let Circle { membership, .. } = as_member(&access)?;
        let (me, names) = (self.tables.me(), self.tables.names()?);
        let label = names.label(member);
        if member == me {
            bail!(Failure::new("you cannot remove yourself", "leave the task instead"));
        }
        if !membership.may_remove(me, member) {
            let able: Vec<String> = membership
                .owners()
                .filter(|owner| membership.may_remove(*owner, member))
                .map(|owner| names.label(owner))
                .collect();
            let hint = if able.is_empty() {
                "nobody is".to_owned()
            } else {
                format!("ask {}", able.join(" or "))
            };
            bail!(Failure::new(
                format!("only an owner who is listed before {label} can remove them"),
                hint
            ));
        }
        if !membership.has_joined(member) && !membership.invitees().any(|invitee| invitee == member)
        {
            bail!("{label} is not a member, and has no invitation");
        }
        for parent in self.parents(room)? {
            if self.tables.access(parent)?.circle().is_some_and(|above| {
                above.membership.has_joined(member)
                    || above.membership.invitees().any(|invitee| invitee == member)
            }) {
                let cause = format!(
                    "{label} has a way into “{}”, and so into all below it",
                    self.tables.title(parent)?.unwrap_or_default()
                );
                bail!(Failure::new(cause, "remove them there"));
            }
        }
        self.write_removal(room, member, None)
    }

    pub(super) fn write_removal(
        self,
        room: RoomId,
        member: AuthorId,
        repeats: Option<EntryId>,
    ) -> Result<EntryId> {
        let access = self.tables.access(room)?;
        let circle = access.circle().context("the room has no members")?;
        let mut refs = Refs::default();
        for (end, _) in self.tables.log_ends(room, member, Frontier::MAX_EXPLICIT_REFS)? {
            refs.add(KEEPS, end);
        }
        let id = self.append_control(
            room,
            Control::Remove(circle.membership.removal(member, repeats)),
            &refs,
        )?;
        // Any member would do this before writing, but then several might at once.
        if circle.standing == Standing::Member {
            self.renew_key(room)?;
        }
        Ok(id)
    }
}
