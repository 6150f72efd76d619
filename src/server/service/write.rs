//! Writing the entries of one request, at most once.

use anyhow::Result;

use crate::api::Reply;
use crate::entry::{EntryId, Nonce};
use crate::server::clock;
use crate::store::{Store, Writer};

/// Runs `work` in one transaction, and replies with the ids that it gives. If a request with the
/// same `token` has done so before, it replies with the ids of that time instead.
pub fn write_entries(
    store: &mut Store,
    token: Option<Nonce>,
    work: impl FnOnce(Writer<'_>) -> Result<Vec<EntryId>>,
) -> Result<Reply> {
    write_ids(store, token, work).map(Reply::Written)
}

/// Like [`write_entries`], for a caller that makes its own reply.
pub fn write_ids(
    store: &mut Store,
    token: Option<Nonce>,
    work: impl FnOnce(Writer<'_>) -> Result<Vec<EntryId>>,
) -> Result<Vec<EntryId>> {
    let work = |writer: Writer<'_>| {
        writer.note_user_is_writing()?;
        work(writer)
    };
    match token {
        Some(token) => store.write_once(clock::date(), token, work),
        None => store.write(clock::date(), work),
    }
}
