//! The terminal client: one thread that takes keys and the node's events from one queue, and draws.
//!
//! It knows the node only through [`crate::api`]. Each module imports only from those after it:
//!
//! - [`main_loop`] runs the thread, and decides when to draw and when to save.
//! - [`node_handle`] is its way to the node, and [`settings`] has what the user has configured.
//! - [`system`] is the world outside: the terminal, the clipboard, the browser and the editor.
//! - [`backend`] turns each frame into what is written to the terminal.
//! - [`app`] owns all the panes, and is the only code that passes anything from one to another.
//! - [`chat`], [`overview`], [`explorer`], [`views`] and [`bars`] are the parts of the screen.
//! - [`input`] has the table of keys, the table of slash commands, and the draft.
//! - [`text`] fits text to the screen, and [`calendar`] puts days into words.
//! - [`author_colours`] gives out the colours of names, from those in [`theme`].
//! - [`event`] has the items of the queue.

mod app;
mod author_colours;
mod backend;
mod bars;
mod calendar;
mod chat;
mod event;
mod explorer;
mod input;
mod main_loop;
mod node_handle;
mod overview;
mod settings;
mod system;
mod text;
mod theme;
mod views;

pub use app::hand_over_mutes;
pub use event::AppEvent;
pub use input::KeyOverrides;
#[cfg(any(test, feature = "fuzzing"))]
pub use input::{DraftContext, DraftIntent, parse_draft};
pub use main_loop::{Ending, run};
pub use node_handle::NodeHandle;
pub use settings::Settings;
pub use system::check_terminal;
pub use theme::Palette;
