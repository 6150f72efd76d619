//! All that a key can be bound to.

/// What an action or a command that works on the selected message says when there is none.
pub const NO_SELECTION: &str = "select a message first";

/// What a key does. Its row in the table of bindings describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyAction {
    Send,
    SendDirect,
    ChooseRecipient,
    NewLine,
    RecallEarlier,
    RecallLater,
    Undo,
    Redo,
    OpenEditor,
    Navigate(Navigation),
    Leave,
    Menu,
    Palette,
    Pager,
    Inspect,
    Copy,
    CopyLink,
    OpenLink,
    NextRoom,
    PreviousRoom,
    NextUnread,
    FirstUnread,
    MarkRead,
    SwitchRoom,
    Search,
    ToggleExplorer,
    ToggleDetails,
    NextFilter,
    Follow,
    ToggleMute,
    Snapshot,
    LeaveRelay,
    ToggleMouse,
    Redraw,
    Suspend,
    Help,
    Quit,
}

/// A move through a room's messages, or through the overlay that covers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Navigation {
    Up,
    Down,
    PageUp,
    PageDown,
    Oldest,
    Newest,
    /// To the message that the selected one replies to.
    Cause,
    /// To where the last jump to a cause began.
    Back,
    ToggleChain,
    ToggleLogs,
    Left,
    Right,
}
