//! Every bound on what a node accepts. `docs/protocol.md` lists those of the protocol, and
//! `docs/limits.md` those on files and streams.
//!
//! Each constant is the most that is allowed of what its comment names. The limits on an entry
//! decide whether it is valid, so all nodes must have the same ones. Those on what is written on
//! this node do not apply to what others have written.

use std::num::NonZeroU32;
use std::time::Duration;

use governor::Quota;

const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;

/// The text of a message written on this node.
pub const TEXT_BYTES: usize = 64 * KIB;
/// The title of a task made on this node.
pub const TITLE_BYTES: usize = KIB;
/// A reaction.
pub const EMOJI_BYTES: usize = 64;
/// The parents of a task that is made or moved on this node.
pub const PARENTS: usize = 64;
/// How many levels deep a task that is made or moved on this node may lie. A task at the top is at
/// level 1.
pub const TASK_DEPTH: usize = 2_000;
/// A peer's name, which must also fit a file name.
pub const NAME_BYTES: usize = 200;

/// An entry as canonical JSON: enough for the longest text, escaped at worst and then sealed.
pub const ENTRY_BYTES: usize = 640 * KIB;
/// Objects and arrays inside one another in an entry, the entry itself included.
pub const ENTRY_DEPTH: usize = 24;
/// Ids in all the refs of an entry.
pub const ENTRY_REFS: usize = 64;

/// A line on a link, without its line end.
pub const LINE_BYTES: usize = MIB;
/// A frame that is passed on, which must still fit in a line once it is sealed.
pub const FRAME_BYTES: usize = 704 * KIB;
/// Objects and arrays inside one another in a frame.
pub const LINE_DEPTH: usize = 32;
/// Entries from one link that wait for their refs.
pub const WAITING_BYTES: usize = 16 * MIB;
/// Frames of other nodes that are queued for one link.
pub const FORWARD_BYTES: usize = 2 * MIB;

/// A file of tasks to import.
pub const TASK_FILE_BYTES: usize = 16 * MIB;
/// The tasks in one file.
pub const IMPORTED_TASKS: usize = 100_000;
/// All else in one file of tasks: its messages, fields, paragraphs, definitions and edges.
pub const IMPORTED_PARTS: usize = 250_000;
/// The text of all those tasks. A link that is defined once may be written out many times.
pub const IMPORTED_TEXT_BYTES: usize = 32 * MIB;
/// One paragraph, quote or block of code in such a file: the longest text, escaped at worst.
pub const IMPORTED_BLOCK_BYTES: usize = 512 * KIB;
/// Quotes inside one another in a checklist.
pub const QUOTE_DEPTH: usize = 100;
/// The notes of one import that are given one by one.
pub const IMPORT_NOTES: usize = 1000;

/// A draft in the terminal client: more than a message, so that a long paste can be cut down.
pub const DRAFT_BYTES: usize = 256 * KIB;
/// The file in which the terminal client keeps its drafts and its place.
pub const SAVED_DRAFTS_BYTES: usize = 32 * MIB;

/// The configuration file, and the file of the links that a profile keeps.
pub const CONFIG_BYTES: usize = 256 * KIB;
/// The log of a node in the background, before a start moves it aside.
pub const NODE_LOG_BYTES: usize = MIB;
/// An invitation code, a network secret, a pairing code or a key, with all that stands round it.
pub const CODE_BYTES: usize = 64 * KIB;
/// A file of credentials, keys or certificates for NATS.
#[cfg(feature = "nats")]
pub const CREDENTIALS_BYTES: usize = 4 * MIB;
/// A line of `taskchat api`. One command may hold many entries, or a whole file of tasks.
pub const COMMAND_BYTES: usize = 16 * MIB;
/// A request to a running node, as it travels over the local socket.
pub const REQUEST_BYTES: usize = 64 * MIB;
/// Objects and lists in a command or a frame, beside the entries in it.
pub const JSON_CONTAINERS: usize = 16_384;
/// Values of any type in a command or a frame, beside the entries in it.
pub const JSON_VALUES: usize = 131_072;
/// An entry as a file has it, which spacing and escapes can make several times its size.
pub const RECORD_BYTES: usize = 8 * MIB;
/// What `import` or `api` passes over in search of the next entry or command.
pub const SKIPPED_BYTES: usize = 256 * MIB;
/// Lines that one import refuses before it stops.
pub const IMPORT_REFUSALS: usize = 5_000_000;
/// Entries of one import that come before their refs.
pub const IMPORT_WAITING: usize = 2_000_000;

/// Entries that this node cannot read and only carries for others. `--carry` sets another limit.
pub const CARRIED_BYTES: usize = 256 * MIB;

/// A line of the standard error of an `--exec` command. A longer one counts as several.
pub const ERROR_LINE_BYTES: usize = 300;
/// Links of one node.
pub const LINKS: usize = 256;
/// Links that a node makes by itself, to peers that it has learned of. With twice as many
/// neighbours it stops announcing its addresses.
pub const MESH_LINKS: usize = 8;
/// Addresses that a node announces for itself, or tries for one peer.
pub const PEER_ADDRESSES: usize = 8;
/// The addresses and the avoided keys in a presence.
pub const CONTACT_BYTES: usize = 2 * KIB;
/// Entries that are sent for one `ask` on a bus.
pub const BUS_ENTRIES: u64 = 4096;
/// How long a TCP peer may take to say a valid hello.
pub const HELLO_TIME: Duration = Duration::from_secs(10);
/// Links that a forwarded frame may cross.
pub const HOPS: u8 = 255;
/// Running nodes whose presence is tracked.
pub const RUNS: usize = 4096;

/// Key ranges in one `ask` frame.
pub const ASK_RANGES: usize = 64;
/// Wants in one `ask` frame.
pub const ASK_WANTS: usize = 128;
/// Ids that one want may name as already held.
pub const WANT_HAVES: usize = 48;

/// Connection attempts from one address.
pub const CONNECTION_RATE: Quota = bucket(300, 20);
/// Asks that are answered on one link.
pub const ASK_RATE: Quota = bucket(500, 100);
/// Notices to the user. Notifications of mentions have a second allowance of the same size.
pub const NOTICE_RATE: Quota = bucket(10, 1);

/// A token bucket that holds `burst`, and gains `per_second`.
const fn bucket(burst: u32, per_second: u32) -> Quota {
    match (NonZeroU32::new(burst), NonZeroU32::new(per_second)) {
        (Some(burst), Some(per_second)) => Quota::per_second(per_second).allow_burst(burst),
        _ => panic!("an empty bucket lets nothing through"),
    }
}

/// Spells a limit in bytes the way the docs do.
pub fn size(bytes: usize) -> String {
    if bytes.is_multiple_of(MIB) {
        format!("{} MiB", bytes / MIB)
    } else if bytes.is_multiple_of(KIB) {
        format!("{} KiB", bytes / KIB)
    } else {
        format!("{bytes} bytes")
    }
}
