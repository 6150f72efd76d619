//! The reasons for which an entry is refused.

use crate::limits;

/// Why something is not a valid entry. Every node finds the same answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error("{0}")]
    Malformed(String),
    #[error("it is over the limit of {} for an entry", limits::size(limits::ENTRY_BYTES))]
    TooLarge,
    #[error("it is nested past the limit of {} levels for an entry", limits::ENTRY_DEPTH)]
    TooDeep,
    #[error("it refs more than the limit of {} ids", limits::ENTRY_REFS)]
    TooManyRefs,
    #[error("its signature does not match its author and content")]
    Signature,
    #[error("its prev is not the preceding position of its log")]
    Prev,
    #[error("it refs an entry of another room")]
    OtherRoom,
}

impl Invalid {
    pub fn unsigned() -> Self {
        Self::Malformed("it has no sig of 128 hex digits".to_owned())
    }
}
