//! How a ref looks, above a message and above the draft.

use super::{markup, wrap};
use crate::api::{CAUSE, Citation};

/// What a ref points to, on one line of at most `width` columns.
pub fn quote(citation: &Citation, width: usize) -> String {
    let Citation { name, head, excerpt, .. } = citation;
    let author = head.rsplit_once('#').map_or(head.as_str(), |(label, _)| label);
    let author = wrap::clip_name(author, width);
    let words = markup::without_marks(excerpt);
    if name == CAUSE {
        wrap::clip(&format!("↱ {author}: {words}"), width)
    } else {
        wrap::clip(&format!("↱ {name:.40} {author}: {words}"), width)
    }
}
