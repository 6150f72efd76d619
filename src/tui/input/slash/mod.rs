//! What a draft means when it is entered: a message, or a slash command.
//!
//! To add a command, add a row to [`table`]. If its arguments take more than a line or two to
//! read, its parser goes into [`parsers`]. Nothing here does anything: a parser only returns a
//! [`DraftIntent`], which the app carries out.

mod arguments;
mod draft;
mod intent;
mod parsers;
mod table;

pub use arguments::expand_home;
pub use draft::{parse_draft, parse_pasted_draft};
pub use intent::{DraftContext, DraftIntent, LocalCommand, NewTaskDraft};
pub use table::{ArgumentKind, SLASH_COMMANDS, SlashCommand};
