//! Commands about people: who is known, and what is known of each.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use anyhow::Result;

use super::checks::check_text;
use crate::api::{Conversation, Peer};
use crate::entry::{AuthorId, Capabilities};
use crate::limits;
use crate::room::Names;
use crate::server::clock;
use crate::store::{MarkRow, Store};

/// Who can be heard right now. With no node running, that is nobody.
#[derive(Default)]
pub struct OnlinePeers {
    pub online: BTreeSet<AuthorId>,
    /// Those of them who are at the other end of a link.
    pub direct: BTreeSet<AuthorId>,
    /// Those of them whose quota is full.
    pub full: BTreeSet<AuthorId>,
}

/// All that it takes to describe any number of people, read from the store once.
pub struct Directory<'a> {
    me: AuthorId,
    names: Arc<Names>,
    marks: Vec<MarkRow>,
    capabilities: HashMap<AuthorId, Capabilities>,
    online_peers: &'a OnlinePeers,
}

impl<'a> Directory<'a> {
    pub fn load(store: &Store, online_peers: &'a OnlinePeers) -> Result<Self> {
        let me = store.identity().author();
        Ok(Self {
            me,
            names: store.names()?,
            marks: store.marks()?,
            capabilities: store.capabilities()?,
            online_peers,
        })
    }

    pub fn peer(&self, key: AuthorId) -> Peer {
        let marks = self.marks.iter().filter(|row| row.author == key);
        Peer {
            name: self.names.name(key),
            label: self.names.label(key),
            key,
            is_online: key == self.me || self.online_peers.online.contains(&key),
            is_direct: self.online_peers.direct.contains(&key),
            is_contested: self.names.is_contested(key),
            marks: marks.map(|row| (row.mark, row.until)).collect(),
            is_full: self.online_peers.full.contains(&key),
            capabilities: self.capabilities.get(&key).copied().unwrap_or_default().names(),
        }
    }
}

/// Everyone who has written, has been marked or is online, this profile aside.
pub fn peers(store: &Store, online_peers: &OnlinePeers) -> Result<Vec<Peer>> {
    let directory = Directory::load(store, online_peers)?;
    let mut keys = store.authors()?;
    keys.extend(directory.marks.iter().map(|row| row.author));
    keys.extend(&online_peers.online);
    keys.remove(&directory.me);
    let mut peers: Vec<Peer> = keys.into_iter().map(|key| directory.peer(key)).collect();
    peers.sort_by(|a, b| a.label.cmp(&b.label));
    Ok(peers)
}

pub fn conversations(store: &Store, online_peers: &OnlinePeers) -> Result<Vec<Conversation>> {
    let directory = Directory::load(store, online_peers)?;
    let conversations = store.conversations()?.into_iter().map(|stored| Conversation {
        room: stored.room,
        peer: directory.peer(stored.peer),
        last_heard: stored.last_peer_text,
    });
    Ok(conversations.collect())
}

pub fn rename_self(store: &mut Store, name: &str) -> Result<()> {
    check_text("name", name, limits::NAME_BYTES)?;
    store.write(clock::date(), |writer| writer.introduce(name))?;
    Ok(())
}
