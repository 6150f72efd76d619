//! The conversations, people and addresses that this profile knows of.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;

use anyhow::{Result, anyhow, bail};

use super::marks::HIDDEN;
use super::sql::{self, Json, Sql, column, pair};
use super::{Durability, Store, Tables, Writer};
use crate::entry::{AuthorId, EntryId, RoomId, Verified};
use crate::failure::Failure;
use crate::room::{Content, Seq, Tip};

/// A peer is tried again for this many milliseconds after the last link, if few have had one since.
const LINK_MEMORY: i64 = 30 * 86_400_000;
const PEERS_REMEMBERED: usize = 32;

/// The direct messages with one peer.
#[derive(Clone, Copy, Debug)]
pub struct Conversation {
    pub room: RoomId,
    pub peer: AuthorId,
    /// The number of the peer's last text in it, if that is among their last few entries.
    pub last_heard: Option<Seq>,
}

impl Store {
    /// Those with a message in them, oldest first.
    pub fn conversations(&self) -> Result<Vec<Conversation>> {
        let sql = format!(
            "SELECT rooms.room_id, peer
             FROM directs JOIN rooms USING (room_id)
             WHERE peer NOT IN ({HIDDEN})
                 AND EXISTS (SELECT 1 FROM view WHERE view.room = rooms.room)
             ORDER BY rooms.room"
        );
        let rooms: Vec<(RoomId, AuthorId)> = self.db.all(&sql, [], pair)?;
        rooms
            .into_iter()
            .map(|(room, peer)| {
                Ok(Conversation { room, peer, last_heard: self.last_text(room, peer)? })
            })
            .collect()
    }

    fn last_text(&self, room: RoomId, author: AuthorId) -> Result<Option<Seq>> {
        let sql = "SELECT entries.id, json, seq FROM rooms JOIN logs USING (room)
                   CROSS JOIN places USING (log) CROSS JOIN entries USING (seq)
                   WHERE rooms.room_id = ? AND author = ? ORDER BY position DESC LIMIT 16";
        let entries: Vec<(Verified, Seq)> =
            self.db.all(sql, (room, author), |row| Ok((sql::entry(row)?, row.get(2)?)))?;
        let access = self.tables().access(room)?;
        Ok(entries
            .into_iter()
            .find(|(entry, _)| matches!(access.open(entry), Some((_, Content::Text { .. }))))
            .map(|(_, seq)| seq))
    }

    pub fn direct_room(&self, peer: AuthorId) -> Result<RoomId> {
        self.tables().direct_room(peer)
    }

    /// The other person, if `room` has direct messages.
    pub fn peer_of(&self, room: RoomId) -> Result<Option<AuthorId>> {
        self.db.first("SELECT peer FROM directs WHERE room_id = ?", [room], column)
    }

    /// Everyone who has written anything, named or not.
    pub fn authors(&self) -> Result<BTreeSet<AuthorId>> {
        self.db.all("SELECT DISTINCT author FROM logs", [], column)
    }

    pub fn linked_peers(&self, date: i64) -> Result<BTreeMap<AuthorId, Vec<SocketAddr>>> {
        let sql =
            "SELECT author, addresses FROM linked_peers WHERE date > ? ORDER BY date DESC LIMIT ?";
        self.db.all(sql, (date - LINK_MEMORY, PEERS_REMEMBERED), |row| {
            pair(row).map(|(peer, Json(addresses))| (peer, addresses))
        })
    }

    pub fn note_linked_peer(
        &mut self,
        peer: AuthorId,
        addresses: &[SocketAddr],
        date: i64,
    ) -> Result<()> {
        let row = (peer, serde_json::to_string(addresses)?, date);
        self.commit(Durability::Buffered, |tables| {
            tables.db.run("INSERT OR REPLACE INTO linked_peers VALUES (?, ?, ?)", row)
        })
    }

    /// The addresses that codes have brought, to which the node connects.
    pub fn addresses(&self) -> Result<Vec<String>> {
        self.db.all("SELECT address FROM addresses ORDER BY address", [], column)
    }
}

impl Writer<'_> {
    pub fn forget_linked_peers(self) -> Result<()> {
        self.tables.db.run("DELETE FROM linked_peers", [])
    }

    pub fn set_addresses(self, addresses: &[String]) -> Result<()> {
        self.tables.db.run("DELETE FROM addresses", [])?;
        addresses.iter().try_for_each(|address| {
            self.tables.db.run("INSERT OR IGNORE INTO addresses VALUES (?)", [address])
        })
    }
}

impl Tables<'_> {
    pub fn direct_room(self, peer: AuthorId) -> Result<RoomId> {
        if peer == self.me() {
            bail!("that is yourself");
        }
        let label = self.names()?.label(peer);
        self.direct_with(peer)?.map(|(room, _)| room).ok_or_else(|| {
            anyhow!(Failure::new(
                format!("the encryption key of {label} has not arrived"),
                "it comes with their name in the lobby"
            ))
        })
    }

    /// The id and position of up to `limit` ends of a log, the longest branch first.
    pub fn log_ends(
        self,
        room: RoomId,
        author: AuthorId,
        limit: usize,
    ) -> Result<Vec<(EntryId, u64)>> {
        let sql = "SELECT id, position FROM log_tips CROSS JOIN places USING (seq)
                   WHERE key BETWEEN ? AND ? ORDER BY position DESC, id LIMIT ?";
        let [first, last] = [0, 0xFF].map(|byte| Tip::key_of(room, author, EntryId([byte; 32])));
        self.db.all(sql, (first, last, limit), pair)
    }
}
