//! One entry in full.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::message::{Citation, Message};

/// All that this profile knows about an entry.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The entry as it is shown.
    pub message: Message,
    /// The entry as it is stored and sent: with its signature, and sealed if its room is private.
    pub signed: Value,
    /// All the entries that it refs, by the automatic refs too.
    pub refs: Vec<Citation>,
    /// The messages that ref it explicitly, each with the name under which it does.
    pub replies: Vec<Citation>,
}

impl Inspection {
    /// Its refs, the replies to it, and then its JSON with the signature.
    pub(crate) fn lines(&self) -> Vec<String> {
        let mut lines = citation_lines("refs", &self.refs);
        lines.extend(citation_lines("replies", &self.replies));
        let mut json = json!(self.message);
        json["sig"] = self.signed["sig"].clone();
        lines.extend(format!("{json:#}").lines().map(str::to_owned));
        lines
    }
}

fn citation_lines(heading: &str, citations: &[Citation]) -> Vec<String> {
    if citations.is_empty() {
        return vec![format!("{heading}: none")];
    }
    let mut lines = vec![format!("{heading}:")];
    for Citation { name, head, excerpt, .. } in citations {
        lines.push(format!("  {name} {head}: {excerpt:.60}"));
    }
    lines
}
