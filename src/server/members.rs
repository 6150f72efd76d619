//! Commands about who is in a task.

use std::collections::BTreeSet;

use anyhow::{Result, anyhow, bail};

use super::now;
use super::resolve::{self, Resolver};
use super::service::Service;
use crate::api::{Member, Place, Reply, Standing};
use crate::entry::{AuthorId, Code, RoomId};

use crate::link::Address;

impl Service {
    /// A room that this profile can read.
    pub(super) fn room(&self, typed: &str) -> Result<Resolver<'_>> {
        Resolver::new(&self.store, &Place::Room(typed.to_owned()))
    }

    /// Those who have written in it stand for the members of a room that is no private task.
    pub(super) fn members(&self, room: &str, online: &BTreeSet<AuthorId>) -> Result<Vec<Member>> {
        let Resolver { room, .. } = self.room(room)?;
        let (keys, owners): (BTreeSet<AuthorId>, Vec<AuthorId>) = match room.membership() {
            Some(membership) => (
                membership.members().chain(membership.invitees()).collect(),
                membership.owners().collect(),
            ),
            None => (room.logs()?.into_iter().map(|(author, _)| author).collect(), Vec::new()),
        };
        let describe = self.describer(online)?;
        let mut members: Vec<Member> = keys
            .into_iter()
            .map(|key| Member {
                peer: describe(key),
                is_owner: owners.contains(&key),
                is_invited: room.membership().is_some_and(|membership| !membership.is_member(key)),
            })
            .collect();
        let rank = |member: &Member| {
            owners.iter().position(|owner| *owner == member.peer.key).unwrap_or(usize::MAX)
        };
        members.sort_by_key(|member| (rank(member), member.peer.label.clone()));
        Ok(members)
    }

    pub(super) fn invite(&mut self, room: &str, peer: &str) -> Result<AuthorId> {
        let (room, peer) = (self.room(room)?.room_id, resolve::peer(&self.store, peer)?);
        self.store.write(now().date, |writer| writer.invite(room, peer))?;
        Ok(peer)
    }

    /// A code for an open room is of use only for the secret or the address in it.
    pub(super) fn invite_by_code(
        &mut self,
        room: &str,
        has_secret: bool,
        address: Option<String>,
    ) -> Result<Reply> {
        let (room, is_open) = self.room(room).map(|found| (found.room_id, found.room.is_open()))?;
        let secret = has_secret.then(|| self.secret()).transpose()?;
        let address = address.as_deref().map(check_address).transpose()?;
        let needs_seed = !is_open || secret.is_none() && address.is_none();
        let seed = needs_seed
            .then(|| self.store.write(now().date, |writer| writer.invite_anyone(room)))
            .transpose()?;
        Ok(Reply::Code(Code { room, seed, secret, address }.to_string()))
    }

    pub(super) fn join(&mut self, target: &str, may_merge: bool) -> Result<Reply> {
        if !Code::is_in(target) {
            let room = self.invited_room(target)?;
            let is_open = self.store.room(room)?.is_some_and(|room| room.is_open());
            let standing = if is_open {
                Standing::Open
            } else {
                self.store.write(now().date, |writer| writer.accept(room))?
            };
            return Ok(Reply::Joined { room, standing });
        }
        let Code { room, seed, secret, address } = target.parse()?;
        let address = address.as_deref().map(check_address).transpose()?;
        secret.map(|secret| self.check_move(secret, may_merge)).transpose()?;
        let standing = match seed {
            Some(seed) => self.store.write(now().date, |writer| writer.join(room, seed, None))?,
            None => Standing::Open,
        };
        secret.map(|secret| self.move_to(secret)).transpose()?;
        address.map(|address| self.add_address(address)).transpose()?;
        Ok(Reply::Joined { room, standing })
    }

    fn invited_room(&self, typed: &str) -> Result<RoomId> {
        resolve::room_among(&self.store, typed, |task| task.standing == Standing::Invited)
    }

    pub(super) fn decline(&mut self, room: &str) -> Result<Reply> {
        let room = self.invited_room(room)?;
        if !self.store.write(now().date, |writer| writer.answer_invitations(room, false))? {
            bail!("there is no invitation to this task");
        }
        Ok(Reply::Done)
    }

    pub(super) fn leave(&mut self, room: &str) -> Result<Reply> {
        let room = resolve::room(&self.store, room)?;
        self.store.write(now().date, |writer| writer.leave(room)).map(|()| Reply::Done)
    }

    pub(super) fn remove(&mut self, room: &str, peer: &str) -> Result<Reply> {
        let (room, peer) = (self.room(room)?.room_id, resolve::peer(&self.store, peer)?);
        self.store.write(now().date, |writer| writer.remove(room, peer)).map(|_| Reply::Done)
    }
}

fn check_address(text: &str) -> Result<String> {
    let address: Address =
        text.parse().map_err(|why| anyhow!("\"{text}\" is not an address: {why}"))?;
    Ok(address.to_string())
}
