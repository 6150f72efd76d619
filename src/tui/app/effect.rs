//! What the app wants done outside itself, other than by the node.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    Copy(String),
    OpenLink(String),
    Bell,
    /// Have the terminal show this notification.
    NotifyInTerminal(String),
    /// Have a node run in the background.
    StartNode,
    StopNode,
    /// Quit, once a node runs that will outlast the screen.
    Detach,
    /// Let the user change this draft in their editor.
    EditDraft(String),
    /// Take the mouse, or leave it to the terminal.
    SetMouse(bool),
    /// Stop asking the terminal for the kitty protocol.
    UsePlainKeys,
    ResumeKeyboard,
    Suspend,
    /// Set the terminal up again, and draw all of it.
    Redraw,
}
