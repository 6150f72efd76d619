//! What is remembered of other nodes between runs: where to find them, and how much they have.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use anyhow::Result;

use crate::entry::AuthorId;
use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::{Json, Sql, column};

/// For how many milliseconds after its last link a peer is tried again: 30 days.
const LINK_MEMORY: i64 = 30 * 86_400_000;
/// Only so many are tried, those with the latest links.
const PEERS_REMEMBERED: usize = 32;

/// The addresses that codes have brought, to which the node connects.
pub fn addresses(tables: Tables<'_>) -> Result<Vec<String>> {
    tables.db.all("SELECT address FROM addresses ORDER BY address", [], column)
}

pub fn set_addresses(tables: Tables<'_>, addresses: &[String]) -> Result<()> {
    tables.db.run("DELETE FROM addresses", [])?;
    for address in addresses {
        tables.db.run("INSERT OR IGNORE INTO addresses VALUES (?)", [address])?;
    }
    Ok(())
}

/// Those who have had a direct link not long before `date`, and where they were listening.
pub fn recently_linked(
    tables: Tables<'_>,
    date: i64,
) -> Result<BTreeMap<AuthorId, Vec<SocketAddr>>> {
    let sql =
        "SELECT author, addresses FROM linked_peers WHERE date > ? ORDER BY date DESC LIMIT ?";
    tables.db.all(sql, (date - LINK_MEMORY, PEERS_REMEMBERED), |row| {
        let (peer, Json(addresses)) = row.try_into()?;
        Ok((peer, addresses))
    })
}

pub fn note_link(
    tables: Tables<'_>,
    peer: AuthorId,
    addresses: &[SocketAddr],
    date: i64,
) -> Result<()> {
    let addresses = serde_json::to_string(addresses)?;
    tables.db.run("INSERT OR REPLACE INTO linked_peers VALUES (?, ?, ?)", (peer, addresses, date))
}

pub fn forget_links(tables: Tables<'_>) -> Result<()> {
    tables.db.run("DELETE FROM linked_peers", [])
}

/// The number up to which some other node is known to have all entries.
pub fn delivered(tables: Tables<'_>) -> Result<Seq> {
    tables.db.one("SELECT delivered FROM progress", [], column)
}

pub fn set_delivered(tables: Tables<'_>, seq: Seq) -> Result<()> {
    tables.db.run("UPDATE progress SET delivered = ?", [seq])
}
