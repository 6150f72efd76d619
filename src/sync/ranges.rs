//! Comparing two sets of tips by ranges, at a cost that follows their difference.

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

/// The start of the SHA-256 of the tips' ids, in the order of their keys.
pub fn digest(ids: impl IntoIterator<Item = EntryId>) -> Digest {
    let hash = ids.into_iter().fold(Sha256::new(), |hash, id| hash.chain_update(id.0)).finalize();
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

fn split(range: &KeyRange, tips: &[Tip]) -> Vec<Part> {
    let mut chunks = tips.chunks(tips.len().div_ceil(PARTS)).peekable();
    let (mut parts, mut from) = (Vec::new(), range.from.clone());
    while let Some(chunk) = chunks.next() {
        let to = match chunk.last().zip(chunks.peek().and_then(|next| next.first())) {
            Some((last, next)) => shortest_between(&last.key(), &next.key()),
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

/// The shortest start of `upper` that sorts after `lower`.
fn shortest_between(lower: &str, upper: &str) -> String {
    let shared = lower.chars().zip(upper.chars()).take_while(|(a, b)| a == b).count();
    upper.chars().take(shared + 1).collect()
}

/// Asks for `tip`, naming held entries of its log at doubling distances. Wherever the two logs
/// parted, the peer then sends at most twice what is missing.
pub fn want(tip: &Tip, logs: &impl Logs) -> Result<Want> {
    let end = logs.log_length(tip)?.min(tip.position);
    let mut have = Vec::new();
    for position in (0..u64::BITS).map_while(|doublings| end.checked_sub(1 << doublings)) {
        have.extend(logs.ids_at(tip, position)?);
    }
    have.truncate(limits::WANT_HAVES);
    Ok(Want { id: tip.id, have })
}
