//! What can be wrong with a line. A bad line is dropped, and its link lives on.

use crate::entry::Invalid;
use crate::limits;

/// Parsers quote what they could not read, and that may be the whole line.
const REASON_CHARS: usize = 120;

/// Why a line was dropped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadLine {
    #[error("a line over the limit of {}", limits::size(limits::LINE_BYTES))]
    TooLong,
    #[error("a line that is not UTF-8")]
    NotText,
    #[error("a line that is not a frame ({0})")]
    NotAFrame(String),
    #[error("a frame whose signature is wrong")]
    Forged,
    #[error("a line sealed under a different network secret, or damaged")]
    OtherSecret,
    #[error("a sealed line: that network is closed, and this node has no secret")]
    NoSecret,
    #[error("an unsealed line: this network is closed, and that node has no secret")]
    Unsealed,
    #[error("an invalid entry: {0}")]
    Entry(Invalid),
    #[error(
        "entries whose refs have not come, past the limit of {} for a link",
        limits::size(limits::WAITING_BYTES)
    )]
    TooManyWaiting,
}

impl BadLine {
    pub(super) fn not_a_frame(reason: impl ToString) -> Self {
        Self::NotAFrame(reason.to_string().chars().take(REASON_CHARS).collect())
    }
}
