//! Making a request write only once, however often it is sent.
//!
//! A client that gets no reply, because the node has died, cannot know whether its entries were
//! written. It sends the request again with the same random token. The token and the ids of the
//! entries are stored in the same transaction as the entries, so either both are there or neither.

use anyhow::Result;

use crate::entry::{EntryId, Nonce};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};

/// How many requests are remembered. One is repeated within seconds, or never.
const RECEIPTS_KEPT: usize = 256;

/// Gives the ids that `write` gave for `token` before, or else calls it and remembers them.
pub fn run_once(
    tables: Tables<'_>,
    token: Nonce,
    write: impl FnOnce() -> Result<Vec<EntryId>>,
) -> Result<Vec<EntryId>> {
    if let Some(ids) = find(tables, token)? {
        return Ok(ids);
    }
    let ids = write()?;
    save(tables, token, &ids)?;
    Ok(ids)
}

fn find(tables: Tables<'_>, token: Nonce) -> Result<Option<Vec<EntryId>>> {
    let sql = "SELECT ids FROM receipts WHERE token = ?";
    let Some(bytes) = tables.db.first(sql, [token.0], column::<Vec<u8>>)? else { return Ok(None) };
    let (ids, _) = bytes.as_chunks();
    Ok(Some(ids.iter().copied().map(EntryId).collect()))
}

fn save(tables: Tables<'_>, token: Nonce, ids: &[EntryId]) -> Result<()> {
    let bytes: Vec<u8> = ids.iter().flat_map(|id| id.0).collect();
    tables.db.run("INSERT INTO receipts (token, ids) VALUES (?, ?)", (token.0, bytes))?;
    tables.db.run("DELETE FROM receipts WHERE number <= last_insert_rowid() - ?", [RECEIPTS_KEPT])
}
