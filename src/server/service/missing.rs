//! What other nodes lack of this one's entries, going by the tips that they have reported.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use crate::api::{MissingEntries, Reply};
use crate::entry::{AuthorId, RoomId};
use crate::room::{KeyRange, Logs, Tip};
use crate::store::Store;
use crate::sync::TipReport;

pub fn list(store: &Store, reports: &[TipReport]) -> Result<Reply> {
    let names = store.names()?;
    let ours = log_lengths(&store.tips(&KeyRange::all())?);
    let mut missing = Vec::new();
    for report in reports.iter().filter(|report| report.is_whole()) {
        let theirs = log_lengths(&report.tips);
        let mut counts: BTreeMap<RoomId, u64> = BTreeMap::new();
        for (log @ (room, _), length) in &ours {
            let count = length.saturating_sub(theirs.get(log).copied().unwrap_or(0));
            if count > 0 {
                *counts.entry(*room).or_default() += count;
            }
        }
        for (room, count) in counts {
            missing.push(MissingEntries {
                peer: names.label(report.key),
                key: report.key,
                room,
                title: store.title(room)?,
                with: store.peer_of(room)?.map(|peer| names.label(peer)),
                count,
            });
        }
    }
    Ok(Reply::Missing(missing))
}

fn log_lengths(tips: &[Tip]) -> HashMap<(RoomId, AuthorId), u64> {
    let mut lengths = HashMap::new();
    for tip in tips {
        let length: &mut u64 = lengths.entry((tip.room, tip.author)).or_default();
        *length = tip.position.saturating_add(1).max(*length);
    }
    lengths
}
