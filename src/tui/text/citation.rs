//! How a ref looks, above a message and above the draft.

use super::wrap;
use crate::api::{CAUSE, Citation};

/// What a ref points to, on one line of at most `width` columns.
pub fn quote(citation: &Citation, width: usize) -> String {
    let Citation { name, head, excerpt, .. } = citation;
    let name = if name == CAUSE { "re" } else { name };
    wrap::clip(&format!("┌ {name:.40} {head}: {excerpt}"), width)
}
