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
    /// Opens that overview, or closes it if it is open.
    Open(OverviewKey),
    InOverview(OverviewAction),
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

/// The overviews that a key can open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OverviewKey {
    Agenda,
    Inbox,
    Activity,
    Board,
}

/// What a key does only in an overview, and only while nothing is typed there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OverviewAction {
    Mark,
    MarkAll,
    /// A task is done, or an item of the inbox is cleared.
    Finish,
    MoveLeft,
    MoveRight,
}
