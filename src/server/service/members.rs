//! Commands about who is in a task.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::people::{Directory, OnlinePeers};
use super::resolve;
use super::room_reader::RoomReader;
use super::secret::{self, NetworkSecret};
use crate::api::{Failure, Invitees, Member, Peer, Reply, Standing};
use crate::entry::{AuthorId, Code, RoomId};
use crate::link::Address;
use crate::server::address::parse_address;
use crate::server::clock;
use crate::store::Store;

/// Owners come first. In a room that is no private task, those who have written count as members.
pub fn list(store: &Store, room: &str, online_peers: &OnlinePeers) -> Result<Vec<Member>> {
    let reader = RoomReader::by_part(store, room)?;
    let membership = reader.room().membership();
    let mut keys = BTreeSet::new();
    let mut owners = Vec::new();
    if let Some(membership) = membership {
        keys.extend(membership.members());
        keys.extend(membership.invitees());
        owners.extend(membership.owners());
    } else {
        keys.extend(reader.room().logs()?.into_iter().map(|log| log.author));
    }

    let directory = Directory::load(store, online_peers)?;
    let member = |key| Member {
        peer: directory.peer(key),
        is_owner: owners.contains(&key),
        is_invited: membership.is_some_and(|membership| !membership.is_member(key)),
    };
    let mut members: Vec<Member> = keys.into_iter().map(member).collect();
    members.sort_by_key(|member| {
        let rank = owners.iter().position(|owner| *owner == member.peer.key);
        (rank.unwrap_or(usize::MAX), member.peer.label.clone())
    });
    Ok(members)
}

pub fn invite(store: &mut Store, room: &str, peer: &str) -> Result<AuthorId> {
    let room = RoomReader::named(store, room)?.id();
    let peer = resolve::peer(store, peer)?;
    store.write(clock::date(), |writer| writer.invite(room, peer))?;
    Ok(peer)
}

pub fn invite_all(
    store: &mut Store,
    invitees: &Invitees,
    online_peers: &OnlinePeers,
) -> Result<Vec<Peer>> {
    let room = RoomReader::named(store, &invitees.room)?.id();
    let mut keys = Vec::new();
    if let Ok(only) = resolve::peer(store, &invitees.peers.join(" ")) {
        keys.push(only);
    } else {
        for peer in &invitees.peers {
            let key = resolve::peer(store, peer)?;
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
    }
    store.write(clock::date(), |writer| {
        for key in &keys {
            writer.invite(room, *key)?;
        }
        Ok(())
    })?;
    let directory = Directory::load(store, online_peers)?;
    Ok(keys.into_iter().map(|key| directory.peer(key)).collect())
}

/// The code carries the network's `secret` and an `address` too, if those are given.
pub fn invite_by_code(
    store: &mut Store,
    room: &str,
    secret: Option<&NetworkSecret>,
    address: Option<&str>,
) -> Result<Reply> {
    let reader = RoomReader::named(store, room)?;
    let room = reader.id();
    let is_open = reader.room().is_open();
    let secret = secret.map(NetworkSecret::require).transpose()?;
    let address = address.map(canonical_address).transpose()?;
    // An open room needs no invite, so its code is of use only for the secret or the address. With
    // neither, the store is asked for an invite anyway, and says why there can be none.
    let seed = if is_open && (secret.is_some() || address.is_some()) {
        None
    } else {
        Some(store.write(clock::date(), |writer| writer.invite_anyone(room))?)
    };
    Ok(Reply::Code(Code { room, seed, secret, address }.to_string()))
}

/// `target` is a code, or a task that this profile is invited to.
pub fn join(
    store: &mut Store,
    network: &mut NetworkSecret,
    target: &str,
    may_merge: bool,
) -> Result<Reply> {
    if !Code::is_in(target) {
        return accept(store, target);
    }
    let Code { room, seed, secret, address } = target.parse()?;
    let address = address.as_deref().map(canonical_address).transpose()?;
    if let Some(secret) = secret
        && !may_merge
    {
        network.refuse_merge(store, secret)?;
    }
    // The join comes first, so that a code which is refused leaves the network as it was.
    let standing = match seed {
        Some(seed) => store.write(clock::date(), |writer| writer.join(room, seed, None))?,
        None => Standing::Open,
    };
    if let Some(secret) = secret {
        network.switch_to(store, secret)?;
    }
    if let Some(address) = address {
        secret::add_address(store, address)?;
    }
    Ok(Reply::Joined { room, standing })
}

fn accept(store: &mut Store, room: &str) -> Result<Reply> {
    let room = invited_room(store, room)?;
    let is_open = store.room(room)?.is_some_and(|room| room.is_open());
    let standing = if is_open {
        Standing::Open
    } else {
        store.write(clock::date(), |writer| writer.accept(room))?
    };
    Ok(Reply::Joined { room, standing })
}

pub fn decline(store: &mut Store, room: &str) -> Result<Reply> {
    let room = invited_room(store, room)?;
    let was_invited = store.write(clock::date(), |writer| writer.decline(room))?;
    if !was_invited {
        bail!(Failure::not_found("there is no invitation to this task"));
    }
    Ok(Reply::Done)
}

pub fn leave(store: &mut Store, room: &str) -> Result<Reply> {
    let room = resolve::room(store, room)?;
    store.write(clock::date(), |writer| writer.leave(room))?;
    Ok(Reply::Done)
}

pub fn remove(store: &mut Store, room: &str, peer: &str) -> Result<Reply> {
    let room = RoomReader::named(store, room)?.id();
    let peer = resolve::peer(store, peer)?;
    store.write(clock::date(), |writer| writer.remove(room, peer))?;
    Ok(Reply::Done)
}

fn invited_room(store: &Store, typed: &str) -> Result<RoomId> {
    resolve::room_preferring(store, typed, |task| task.standing == Standing::Invited)
}

fn canonical_address(text: &str) -> Result<String, Failure> {
    Ok(parse_address::<Address>(text)?.to_string())
}
