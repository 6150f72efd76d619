//! The most that a draft may hold, and what the user is told of it.

use crate::limits;
use crate::reading::SizeLimit;

pub const DRAFT_LIMIT: SizeLimit =
    SizeLimit { bytes: limits::DRAFT_BYTES, what: "a draft", hint: "send it in parts" };

pub fn oversized_paste_warning() -> String {
    let draft = limits::size(limits::DRAFT_BYTES);
    let message = limits::size(limits::TEXT_BYTES);
    format!(
        "the paste was left out, since a draft has a limit of {draft}; send it in parts of at \
         most {message}"
    )
}
