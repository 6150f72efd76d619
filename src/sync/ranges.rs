//! Comparing two sets of tips by ranges, at a cost that follows their difference.
//!
//! Tips are sorted by a key, `room/author/id`. To compare, one node asks the other to describe a
//! range of keys, at first the range of all. A range with few tips is simply listed. A larger one
//! is split into parts with equally many tips, and each part is described by its digest. The asker
//! computes its own digest of each part, and asks again only about those that differ. Each step
//! divides by sixteen, so one differing tip among fifty thousand is listed in the fourth answer.
//! This is known as range-based set reconciliation. The answering side keeps no state.
//!
//! A tip that turns out to be missing is then asked for with a [`Want`]. A log can fork, so the
//! asker cannot just say how long its copy is. It names entries that it holds, and the other side
//! sends the log from the tip back to the first of those that it meets.

use anyhow::Result;
use sha2::{Digest as _, Sha256};

use super::frame::{Answer, Ask, Digest, Part};
use crate::entry::EntryId;
use crate::limits;
use crate::room::{KeyRange, Logs, Tip, Want};

/// A range with more tips than this is split, not listed.
const LISTED_TIPS: usize = 24;
/// How many parts a range is split into.
const PARTS: usize = 16;

/// The start of the SHA-256 of the tips' ids, which must come in the order of their keys.
pub fn digest(ids: impl IntoIterator<Item = EntryId>) -> Digest {
    let mut hasher = Sha256::new();
    for id in ids {
        hasher.update(id.0);
    }
    let hash = hasher.finalize();
    Digest(std::array::from_fn(|index| hash[index]))
}

/// Says what `logs` hold in the ranges of `ask`.
pub fn describe(ask: &Ask, logs: &impl Logs) -> Result<Answer> {
    let mut answer =
        Answer { id: None, question: ask.question, tips: Vec::new(), parts: Vec::new() };
    for range in &ask.ranges {
        let tips = logs.tips(range)?;
        if tips.len() <= LISTED_TIPS {
            answer.tips.extend(tips);
        } else {
            answer.parts.extend(split(range, &tips));
        }
    }
    Ok(answer)
}

/// The parts cover all of `range` with no gap, since the asker may have tips anywhere in it.
fn split(range: &KeyRange, tips: &[Tip]) -> Vec<Part> {
    let part_size = tips.len().div_ceil(PARTS);
    let mut parts = Vec::new();
    let mut from = range.from.clone();
    let mut end = 0;
    for chunk in tips.chunks(part_size) {
        end += chunk.len();
        let to = match tips.get(end) {
            Some(next) => shortest_separator(&tips[end - 1].key(), &next.key()),
            None => range.to.clone(),
        };
        parts.push(Part {
            range: KeyRange { from, to: to.clone() },
            digest: digest(chunk.iter().map(|tip| tip.id)),
        });
        from = to;
    }
    parts
}

/// The shortest prefix of `upper` that sorts after `lower`. Whole keys would make answers long.
fn shortest_separator(lower: &str, upper: &str) -> String {
    let shared = lower.chars().zip(upper.chars()).take_while(|(a, b)| a == b).count();
    upper.chars().take(shared + 1).collect()
}

/// Asks for `tip`, naming held entries of its log at doubling distances from the end. Wherever the
/// two logs have parted, the peer then sends at most twice what is missing.
pub fn want(tip: &Tip, logs: &impl Logs) -> Result<Want> {
    let end = logs.log_length(tip)?.min(tip.position);
    let mut have = Vec::new();
    for doublings in 0..u64::BITS {
        let Some(position) = end.checked_sub(1 << doublings) else { break };
        have.extend(logs.ids_at(tip, position)?);
    }
    have.truncate(limits::WANT_HAVES);
    Ok(Want { id: tip.id, have })
}
