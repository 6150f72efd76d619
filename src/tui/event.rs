//! What wakes the app thread.

use crate::api::Update;

/// An item in the app thread's queue.
#[derive(Debug)]
pub enum AppEvent {
    /// A key, a paste, a mouse event, a change of focus or a new size.
    Terminal(crossterm::event::Event),
    /// The keyboard thread reads no more until all that it has sent has been handled.
    KeyboardPaused,
    /// A shortcut has come from a keyboard layout on which its place is unknown.
    UnknownLayout,
    /// Something that the user must see, even if more keys follow at once.
    Warning(String),
    Node(Box<Update>),
    /// A signal has asked the process to stop until `fg`.
    Suspend,
    /// The process runs again, and whatever had the terminal meanwhile may have changed it.
    Resumed,
    /// A signal has asked the process to end, or the terminal has gone.
    Quit,
}
