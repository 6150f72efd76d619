//! Every public type of level 1, with its variants, fields, functions and traits.
//!
//! The compiler does the checking: this file builds for as long as a caller's code would.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use taskchat::api::{
    AuthorId, Citation, Command, Conversation, Cursor, Edit, EntryId, Event, Failure, Fate, Hit,
    Input, Inspection, Lead, Link, LinkState, LinkStatus, LogSummary, Mark, Member, Message,
    NamedRef, Output, Page, PageQuery, Peer, Place, Privacy, Reply, RoomId, Row, Snapshot,
    Standing, Status, Task, TaskFile, TaskStatus, Unread,
};
use taskchat::{Client, Events};

/// Takes a `non_exhaustive` struct apart. It must have these fields, and may have more.
macro_rules! fields {
    ($name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        const _: fn($name) -> ($($type,)*) = |$name { $($field,)* .. }| ($($field,)*);
    };
}

/// Builds and matches each of these variants. The enum may have more variants, but none of these
/// may have more fields.
macro_rules! variants {
    ($name:ident {
        $($variant:ident $(($inner:ty))? $({ $($field:ident: $type:ty),* $(,)? })?),* $(,)?
    }) => {
        $(variant!($name::$variant $(($inner))? $({ $($field: $type),* })?);)*
    };
}

macro_rules! variant {
    ($name:ident::$variant:ident) => {
        const _: fn() -> $name = || $name::$variant;
        const _: fn($name) -> bool = |value| matches!(value, $name::$variant);
    };
    ($name:ident::$variant:ident($inner:ty)) => {
        const _: fn($inner) -> $name = $name::$variant;
        const _: fn($name) -> Option<$inner> = |value| match value {
            $name::$variant(inner) => Some(inner),
            _ => None,
        };
    };
    ($name:ident::$variant:ident { $($field:ident: $type:ty),* }) => {
        const _: fn($($type),*) -> $name = |$($field),*| $name::$variant { $($field),* };
        const _: fn($name) -> Option<($($type,)*)> = |value| match value {
            $name::$variant { $($field),* } => Some(($($field,)*)),
            _ => None,
        };
    };
}

/// Requires each of the types to meet the bounds in the brackets.
macro_rules! implements {
    ([$($bounds:tt)*] for $($type:ty),* $(,)?) => {
        const _: () = {
            const fn check<T: $($bounds)*>() {}
            $(check::<$type>();)*
        };
    };
}

// The program and the client.

const _: fn() -> ExitCode = taskchat::run;
const _: fn(&str) -> Result<Client, Failure> = Client::open;
const _: fn(&Client, Command) -> Result<Reply, Failure> = Client::execute;
const _: fn(&Client, Option<u64>) -> Result<Events, Failure> = Client::subscribe;
const _: fn(&Events) -> u64 = Events::position;

// These two are generic, so they are called with nothing but the bounds of level 1.

fn _open_at(name: &str, folder: impl AsRef<Path>) -> Result<Client, Failure> {
    Client::open_at(name, folder)
}

fn _post(room: impl ToString, text: impl Into<String>) -> Command {
    Command::post(room, text)
}

// Commands.

variants!(Command {
    Post { place: Place, texts: Vec<String>, refs: Vec<NamedRef> },
    React { place: Place, message: String, emoji: String },
    EditMessage { place: Place, message: String, text: String },
    DeleteMessage { place: Place, message: String },
    Page(PageQuery),
    Feed { after: Option<u64> },
    Inspect { place: Place, message: String },
    Search { query: String, limit: Option<usize> },
    Unread,
    MarkRead { place: Place },
    Tasks { only: Option<Vec<RoomId>>, oldest: Option<usize> },
    Task { room: String },
    NewTask { title: String, parent: Option<String>, open: Option<bool>, from: Option<String> },
    EditTask { room: String, edits: Vec<Edit> },
    MoveTask { room: String, parents: Vec<String>, add: bool, confirm: bool },
    ImportTasks { file: TaskFile, parent: Option<String>, open: Option<bool> },
    ExportTasks { room: String, discussion: bool, file: Option<PathBuf> },
    Members { room: String },
    Invite { room: String, peer: String },
    InviteByCode { room: String, with_secret: bool, address: Option<String> },
    Join { target: String, merge: bool },
    Decline { room: String },
    Leave { room: String },
    Remove { room: String, peer: String },
    Whois { peer: Option<String> },
    Peers,
    Conversations,
    Nick { name: String },
    Mark { peer: String, mark: Mark, seconds: Option<u64> },
    Unmark { peer: String, mark: Mark },
    Status,
    Connect { link: Link },
    Disconnect { link: u32, avoid: bool },
    LeaveRelay { confirm: bool },
    Pair { code: Option<String> },
    Secret,
    SetSecret { secret: Option<String>, merge: bool },
    Addresses { forget: Option<String> },
    Snapshot { folder: PathBuf },
    Import { entries: Vec<Value> },
    Rebuild,
});

variants!(Place { Room(String), Peer(String), });

// Callers may build this struct and take it apart without `..`, so it can gain no field.
const _: fn(String, String) -> NamedRef = |name, target| NamedRef { name, target };
const _: fn(NamedRef) -> (String, String) = |NamedRef { name, target }| (name, target);

variants!(Edit {
    Title(String),
    Description(String),
    Status(TaskStatus),
    Due(String),
    Assign(String),
    Unassign(String),
    Label(String),
    Unlabel(String),
    Output(String),
    DropOutput(String),
    Input { input: String, from: Option<String> },
    DropInput(String),
});

variants!(Link {
    Pipes { input: PathBuf, output: PathBuf },
    Listen { address: String, allow_anyone: bool },
    Connect { address: String },
    Exec { command: String },
    Lan {},
    Nats { url: String },
});

variants!(TaskFile { Markdown(String), TaskMessenger(String), Path(PathBuf), });
const _: fn(String) -> TaskFile = TaskFile::detect;

variants!(Cursor { Start, After(EntryId), End, });

fields!(PageQuery {
    place: Place,
    cursor: Cursor,
    before: usize,
    after: usize,
    author: Option<String>,
    chain: Option<String>,
    highlight: Option<EntryId>,
    read_up_to: Option<u64>,
    wants_logs: bool,
});
const _: fn(Place) -> PageQuery = PageQuery::of;

// Replies and events.

variants!(Reply {
    Written(Vec<EntryId>),
    Page(Page),
    Feed { rows: Vec<Row>, position: u64, has_more: bool },
    Inspection(Box<Inspection>),
    Hits { hits: Vec<Hit>, unindexed: u64 },
    Unread(Vec<(RoomId, Unread)>),
    Tasks(Vec<Task>),
    Question(String),
    Text(String),
    Members(Vec<Member>),
    Code(String),
    Joined { room: RoomId, standing: Standing },
    Peer(Peer),
    Peers(Vec<Peer>),
    Conversations(Vec<Conversation>),
    Status(Status),
    Link(u32),
    Addresses(Vec<String>),
    Snapshot(Snapshot),
    Fates(Vec<Fate>),
    Done,
});

variants!(Event {
    Ready { position: u64 },
    Message(Box<Row>),
    Reply { id: Value, outcome: Result<Reply, Failure> },
    RoomChanged { room: RoomId, unread: Unread },
    Mention(Box<Hit>),
    Delivered,
    RoomRead { room: RoomId },
    TasksChanged { rooms: Option<Vec<RoomId>> },
    ConversationsChanged,
    PeersChanged,
    Presence(Peer),
    Status(Status),
    Notice { text: String },
    Stopped,
});

fields!(Failure { cause: String, hint: Option<String> });

fields!(Snapshot { folder: PathBuf, answered: Vec<String>, silent: Vec<String>, is_complete: bool });

variants!(Fate {
    New(EntryId),
    Known(EntryId),
    Waiting { id: EntryId, lacks: EntryId },
    Refused(String),
});

// Rooms and messages.

variants!(RoomId { Lobby, Hash(EntryId), });

// Callers may match this enum without a wildcard, so it can gain no variant.
const _: fn(RoomId) -> Option<EntryId> = |room| match room {
    RoomId::Lobby => None,
    RoomId::Hash(id) => Some(id),
};

fields!(Message {
    id: EntryId,
    name: String,
    is_conflict: bool,
    is_fork: bool,
    is_edited: bool,
    reactions: BTreeMap<String, Vec<String>>,
});
const _: fn(&Message) -> AuthorId = Message::author;
const _: fn(&Message) -> &str = Message::kind;
const _: fn(&Message) -> &Value = Message::data;
const _: fn(&Message) -> Option<&str> = Message::text;
const _: fn(&Message) -> i64 = Message::date;
const _: for<'a> fn(&'a Message, &str) -> &'a [EntryId] = Message::refs;

fields!(Row {
    message: Message,
    room: RoomId,
    position: u64,
    label: String,
    deed: Option<String>,
    citations: Vec<Citation>,
    lead: Option<Lead>,
    is_highlighted: bool,
    is_own: bool,
    is_new: bool,
    is_mention: bool,
    is_pending: bool,
});
const _: fn(&Row) -> &str = Row::words;
const _: fn(&Row) -> String = Row::head;

fields!(Citation { name: String, id: EntryId, head: String, excerpt: String });

fields!(Lead { room: RoomId, title: String, message: Option<EntryId> });

fields!(Hit { row: Row, title: String });

fields!(Inspection { message: Message, signed: Value, refs: Vec<Citation>, replies: Vec<Citation> });

fields!(Page {
    room: RoomId,
    privacy: Privacy,
    rows: Vec<Row>,
    has_older: bool,
    has_newer: bool,
    unread: Unread,
    read_up_to: u64,
    logs: Vec<LogSummary>,
});

variants!(Privacy { Open, Direct, Private { members: usize, lacks_key: bool }, });

fields!(Unread { count: u64, mentions: u64 });

fields!(LogSummary { author: AuthorId, label: String, position: u64 });

// Tasks.

fields!(Task {
    id: RoomId,
    title: String,
    description: String,
    status: TaskStatus,
    parents: Vec<RoomId>,
    assignees: Vec<AuthorId>,
    assignee_names: Vec<String>,
    labels: Vec<String>,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    standing: Standing,
    inviter: Option<String>,
});
const _: fn(&Task) -> Option<String> = Task::due;
const _: fn(&Task) -> bool = Task::is_joined;

fields!(Input {
    name: String,
    value: String,
    from: Option<RoomId>,
    from_title: Option<String>,
    is_waiting: bool,
    is_stalled: bool,
});

fields!(Output { name: String, value: String });

variants!(TaskStatus { Todo, Doing, Blocked, Done, Dropped });

variants!(Standing { Open, Member, Invited, Joining, Void, Removed, Left });

// People.

fields!(Peer {
    name: String,
    label: String,
    key: AuthorId,
    is_online: bool,
    is_direct: bool,
    is_contested: bool,
    marks: BTreeMap<Mark, Option<i64>>,
});

fields!(Member { peer: Peer, is_owner: bool, is_invited: bool });

fields!(Conversation { room: RoomId, peer: Peer, last_heard: Option<u64> });

variants!(Mark { Verified, Blocked, Banned });

// A running node.

fields!(Status {
    name: String,
    key: AuthorId,
    is_closed: bool,
    links: Vec<LinkStatus>,
    online: Vec<String>,
});

fields!(LinkStatus {
    id: u32,
    label: String,
    state: LinkState,
    has_synced: bool,
    peer: Option<String>,
    trouble: Option<String>,
    percent: Option<u8>,
    bad_lines: u64,
    waiting_entries: usize,
    sent_bytes: u64,
    round_trip: Option<u64>,
    backlog: u64,
    members: usize,
});

variants!(LinkState {
    Listening,
    Connecting,
    Waiting,
    Looped,
    NoReader,
    OneWay,
    Connected,
    CatchingUp,
});

// Traits.

/// What the compiler implements by itself, and would silently stop implementing.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> AutoTraits for T {}

implements!([AutoTraits + Debug + Clone] for Client);
implements!([AutoTraits + Debug + Iterator<Item = Result<Event, Failure>>] for Events);

implements!([AutoTraits + Debug + Clone + Eq + Serialize + DeserializeOwned] for
    AuthorId, Citation, Command, Conversation, Cursor, Edit, EntryId, Event, Failure, Fate, Hit,
    Input, Inspection, Lead, Link, LinkState, LinkStatus, LogSummary, Mark, Member, Message,
    NamedRef, Output, Page, PageQuery, Peer, Place, Privacy, Reply, RoomId, Row, Snapshot, Standing,
    Status, Task, TaskFile, TaskStatus, Unread,
);
implements!([Copy] for
    AuthorId, Cursor, EntryId, LinkState, Mark, Privacy, RoomId, Standing, TaskStatus, Unread,
);
implements!([Default] for Cursor, TaskStatus, Unread);
implements!([Ord] for AuthorId, EntryId, Mark, RoomId);
implements!([Hash] for AuthorId, EntryId, RoomId);
implements!([Display] for AuthorId, EntryId, Failure, LinkStatus, RoomId);
implements!([Error + From<anyhow::Error>] for Failure);
implements!([From<RoomId>] for Place);
implements!([From<AuthorId> + From<EntryId> + From<RoomId>] for String);
implements!([FromStr<Err = Failure>] for TaskStatus);

/// The error of a text that is no id. Callers can use it, although it has no public name.
type NotAnId = <EntryId as FromStr>::Err;

implements!([AutoTraits + Error] for NotAnId);
implements!([FromStr<Err = NotAnId> + TryFrom<String, Error = NotAnId>] for
    AuthorId, EntryId, RoomId,
);
