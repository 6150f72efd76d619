//! A line of `taskchat api` that has too many parts to be parsed as a whole.
//!
//! The limits on those do not count what is inside entries. So an `import` is carried out a batch
//! at a time, and any other command is refused.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::api::{Failure, Fate, Reply};
use crate::cli::subcommands::entry_batch::EntryBatch;
use crate::entry::Nonce;
use crate::entry::json::Shape;
use crate::server::Client;

/// The entries of an `import` stand inside the command's object and their list.
const LEVELS_ABOVE_ENTRIES: usize = 2;

#[derive(Deserialize)]
struct Identified<'a> {
    #[serde(borrow)]
    id: &'a RawValue,
}

/// The command `import`, with its entries still as text.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UnparsedImport<'a> {
    command: String,
    #[serde(borrow)]
    entries: Vec<&'a RawValue>,
    #[serde(rename = "id")]
    _id: Option<IgnoredAny>,
    /// An import is safe to repeat anyway.
    #[serde(rename = "token")]
    _token: Option<Nonce>,
}

/// The `id` of the request, or `null` if it has none that can be read.
pub fn id(line: &[u8]) -> Value {
    match serde_json::from_slice(line) {
        Ok(Identified { id }) if Shape::if_crowded(id.get().as_bytes()).is_none() => {
            serde_json::from_str(id.get()).unwrap_or_default()
        }
        Ok(_) | Err(_) => Value::Null,
    }
}

/// `limit` is the one that the whole line is over.
pub fn execute(client: &Client, line: &[u8], limit: &str) -> Result<Reply> {
    let refusal = |limit: &str| {
        Failure::invalid(format!("the line is over {limit}"))
            .with_hint("divide it into several commands")
    };
    if let Some(limit) = Shape::down_to(line, LEVELS_ABOVE_ENTRIES).exceeded_limit() {
        bail!(refusal(&limit));
    }
    match serde_json::from_slice(line) {
        Ok(UnparsedImport { command, entries, .. })
            if command == "import" && !entries.is_empty() =>
        {
            import(client, &entries)
        }
        Ok(_) | Err(_) => bail!(refusal(limit)),
    }
}

fn import(client: &Client, entries: &[&RawValue]) -> Result<Reply> {
    let mut batch = EntryBatch::new();
    let mut fates = BTreeMap::new();
    for (index, entry) in entries.iter().enumerate() {
        if let Err(reason) = batch.add(entry.get().as_bytes(), index) {
            fates.insert(index, Fate::Refused(reason));
        }
        if batch.is_full() {
            fates.extend(batch.send(client)?);
        }
    }
    fates.extend(batch.send(client)?);
    Ok(Reply::Fates(fates.into_values().collect()))
}
