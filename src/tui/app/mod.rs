//! What the client knows, and what each key and event does to that.
//!
//! [`App`] does no IO. It is handed events, and leaves behind requests for the node and
//! [`Effect`]s for the main loop, so a test can drive it with no terminal and no threads. Its
//! fields are in [`state`], and are reached only from this folder:
//!
//! - [`events`] takes each event in, and handles those from the node. [`node_place`] follows the node
//!   from one process to another.
//! - [`keys`] and [`mouse`] handle those from the terminal. [`actions`] does what a key is bound to,
//!   and [`choices`] what is chosen from a list. In an overview, [`overviews`] has the first say.
//! - [`submit`] turns the draft into a request, with [`new_task`] for a task's fields. [`refresh`]
//!   asks for what is out of date.
//! - [`replies`] takes the node's answers, and [`command_replies`] shows those to a command, with
//!   [`codes`] for what is to be passed on.
//! - [`screen`] gives each pane its area and its data, as [`layout`] divides the screen. [`hints`]
//!   says what could be done next.
//! - [`saved_state`] is what comes back after a restart, from the [`state_file`] of a [`slot`].
//!
//! Keys can come faster than the node answers, and each must still act on what the one before it
//! has left. So most [`requests`] are *blocking*: until they are answered, actions and clicks wait
//! in a queue, with all that comes behind them. Typing that has nothing ahead of it shows at once.

mod actions;
mod choices;
mod codes;
mod command_replies;
mod effect;
mod events;
mod hints;
mod keys;
mod layout;
mod mouse;
mod new_task;
mod node_place;
mod overviews;
mod refresh;
mod replies;
mod requests;
mod saved_state;
mod screen;
mod slot;
mod state;
mod state_file;
mod submit;
#[cfg(test)]
mod tests;

pub use effect::Effect;
pub use state::{App, Surroundings};
pub use state_file::{StateFile, hand_over_mutes};
