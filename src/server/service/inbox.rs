//! Listing the inbox, and clearing items from it.

use anyhow::{Result, bail};

use super::queries::first;
use super::{pages, resolve};
use crate::api::{Failure, Inbox, InboxItem, InboxQuery, parse_now};
use crate::failure::hints;
use crate::server::clock;
use crate::store::{InboxRow, Store};

pub fn inbox(store: &mut Store, query: &InboxQuery) -> Result<Inbox> {
    let now = parse_now(query.now.as_deref())?;
    let mut rows = store.inbox(&now)?;
    let mut to_clear = if query.clear_all { rows.clone() } else { Vec::new() };
    for typed in &query.clear {
        to_clear.push(find(&rows, typed)?);
    }
    if !to_clear.is_empty() {
        store.write(clock::date(), |writer| {
            for row in to_clear {
                writer.clear_from_inbox(row)?;
            }
            Ok(())
        })?;
        rows = store.inbox(&now)?;
    }

    let mut items = Vec::new();
    for &InboxRow { reason, room, seq, since, .. } in first(&rows, query.limit) {
        let hit = pages::hit_by_seq(store, room, seq)?;
        items.extend(hit.map(|hit| InboxItem { hit, reason, since }));
    }
    Ok(Inbox { total: rows.len(), items })
}

fn find(rows: &[InboxRow], typed: &str) -> Result<InboxRow> {
    let digits = typed.trim().to_ascii_lowercase();
    let is_meant = |row: &InboxRow| {
        digits.len() >= resolve::MIN_DIGITS && row.id.to_string().starts_with(&digits)
    };
    let found = rows.iter().copied().filter(is_meant).collect();
    match resolve::at_most_one(typed, "item", found, |row| Ok(row.id.to_string()))? {
        Some(row) => Ok(row),
        None => bail!(
            Failure::not_found(format!("the inbox has no item \"{typed}\""))
                .with_hint(hints::LIST_INBOX)
        ),
    }
}
