//! What wakes the app thread.

use crate::api::Update;

/// An item in the app thread's queue.
#[derive(Debug)]
pub enum AppEvent {
    /// A key, a paste, a mouse event or a new size.
    Terminal(crossterm::event::Event),
    Node(Box<Update>),
    /// A signal has asked the process to stop until `fg`.
    Suspend,
    /// The process runs again, and whatever had the terminal meanwhile may have changed it.
    Resumed,
    /// A signal has asked the process to end, or the terminal has gone.
    Quit,
}
