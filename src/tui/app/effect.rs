//! What the app wants done outside itself, other than by the node.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    Copy(String),
    OpenLink(String),
    Notify {
        title: String,
        body: String,
    },
    /// Let the user change this draft in their editor.
    EditDraft(String),
    /// Take the mouse, or leave it to the terminal.
    SetMouse(bool),
    Suspend,
    /// Set the terminal up again, and draw all of it.
    Redraw,
}
