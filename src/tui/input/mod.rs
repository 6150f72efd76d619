//! What the user types and clicks, and what that means.
//!
//! A new key is a [`KeyAction`] and a row of [`BINDINGS`]. A new slash command is a row of
//! [`SLASH_COMMANDS`]. The help, the palette, completion and the tables in `docs/terminal.md`
//! follow from those.

mod bindings;
mod completion;
mod composer;
mod direction;
mod draft_layout;
mod draft_limit;
mod key_action;
mod key_chord;
mod keymap;
mod mouse;
mod overview_kind;
mod quick_entry;
mod slash;
mod task_filter;

pub use bindings::{BINDINGS, Binding};
pub use completion::{Completion, CompletionCandidate, KnownNames};
pub use composer::Composer;
pub use direction::Direction;
pub use draft_limit::{DRAFT_LIMIT, oversized_paste_warning};
pub use key_action::{KeyAction, NO_SELECTION, Navigation, OverviewAction, OverviewKey};
pub use key_chord::KeyChord;
pub use keymap::{KeyHint, KeyOverrides, Keymap};
pub use mouse::{MouseAction, WHEEL_LINES};
pub use overview_kind::OverviewKind;
pub use quick_entry::{Person, QuickEntry};
pub use slash::{
    DraftContext, DraftIntent, LocalCommand, NewTaskDraft, SLASH_COMMANDS, SlashCommand,
    expand_home, parse_draft, parse_pasted_draft,
};
pub use task_filter::ExplorerFilter;
