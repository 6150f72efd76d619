//! The list of subcommands, in the order that `--help` shows them.

use std::path::PathBuf;

use super::format::OutputFormat;
use super::links::LinkArgs;
use super::messages::{LogArgs, NotifyArgs, SearchArgs, SendArgs};
use super::node::{StartArgs, StatusArgs};
use super::people::{InviteArgs, MarkArgs, WhoisArgs};
use super::planning::{
    ActivityArgs, AgendaArgs, BoardArgs, ChannelSubcommand, InboxArgs, StatsArgs, ViewSubcommand,
    query_help,
};
use super::secret::SecretSubcommand;
use super::targets::{MessageArgs, PeerArg, PlaceArgs, RoomArg};
use super::tasks::TaskSubcommand;
use crate::api::parse_duration;

#[derive(Debug, clap::Subcommand)]
pub enum Subcommand {
    /// Start the profile's node in the background; it keeps the links for later starts
    Start(StartArgs),
    /// Stop the profile's node, wherever it runs
    Stop {
        /// Also undo `start --at-login`
        #[arg(long)]
        at_login: bool,
    },
    /// Say whether the node runs, and what is unread; the exit status is 1 if none runs
    Status(StatusArgs),
    /// Post a message and print its id
    Send(SendArgs),
    /// Print the messages of a room
    Log(LogArgs),
    /// Find messages in all rooms, by any part of a word, and with --all tasks too
    #[command(
        after_help = "Examples:\n  taskchat search deploy from:ana 'in:\"Fix the build\"'\n  \
                            taskchat search --all \"new linker\" after:mon"
    )]
    Search(SearchArgs),
    /// Print an entry in full, with its refs and who replied to it
    Inspect {
        #[command(flatten)]
        message: MessageArgs,
        #[command(flatten)]
        format: OutputFormat,
    },
    /// React to a message, or take that reaction back
    React {
        #[command(flatten)]
        message: MessageArgs,
        /// An emoji, or a short word
        emoji: String,
    },
    /// Replace the text of a message of yours
    Edit {
        #[command(flatten)]
        message: MessageArgs,
        /// The new text
        text: String,
    },
    /// Hide a message of yours everywhere; its bytes stay in the logs
    Delete(MessageArgs),
    /// Mark a room as read
    Read(PlaceArgs),
    /// Choose what a room notifies of, or list what is chosen
    Notify(NotifyArgs),
    /// Make, change, list, import and export tasks
    #[command(subcommand)]
    Task(TaskSubcommand),
    /// Make and list channels: rooms for talk, which have no status
    #[command(subcommand)]
    Channel(ChannelSubcommand),
    /// List what is overdue, due soon and next up, the most urgent first
    Agenda(AgendaArgs),
    /// Show the tasks in a column for each status
    #[command(after_help = query_help())]
    Board(BoardArgs),
    /// List mentions, replies, assignments, invitations, and your tasks that are unblocked or due
    Inbox(InboxArgs),
    /// Print what has happened since some time
    Activity(ActivityArgs),
    /// Chart the open and closed tasks, and show who takes part
    Stats(StatsArgs),
    /// Save a query for tasks under a name
    #[command(subcommand)]
    View(ViewSubcommand),
    /// Close the network, listen in the background, and print a code for newcomers
    Team {
        /// Where to listen [default: the first free port from 7777 on]
        #[arg(value_name = "[IP:]PORT")]
        listen: Option<String>,
        /// Close the network even though this profile holds others' entries
        #[arg(long)]
        merge: bool,
    },
    /// Invite people to a private task, or print a code for it
    Invite(InviteArgs),
    /// Join a task by a code or an invitation, and print its id
    Join {
        /// A code, - for a code on standard input, or a task that you are invited to
        #[arg(required = true, value_name = "CODE|ROOM")]
        target: Vec<String>,
        /// Take the code's network secret even though this profile holds others' entries
        #[arg(long)]
        merge: bool,
    },
    /// Decline an invitation
    Decline(RoomArg),
    /// Leave a task and all below it
    Leave(RoomArg),
    /// Remove someone from a task and all below it
    Remove {
        #[command(flatten)]
        room: RoomArg,
        #[command(flatten)]
        peer: PeerArg,
    },
    /// List who is in a room, and whether they are online
    Members {
        #[command(flatten)]
        room: RoomArg,
        #[command(flatten)]
        format: OutputFormat,
    },
    /// Close the network with a secret
    #[command(subcommand)]
    Secret(SecretSubcommand),
    /// List the addresses that codes have brought, to which the node connects
    Addresses {
        /// Connect to this one no more, from the node's next start
        #[arg(long, value_name = "HOST:PORT")]
        forget: Option<String>,
        #[command(flatten)]
        format: OutputFormat,
    },
    /// List the links of the running node
    Links(OutputFormat),
    /// Add links to the running node, and print their numbers
    Connect(LinkArgs),
    /// Have the running node's links that wait to connect again try now
    Reconnect {
        /// The number of just one of them, as `links` shows it
        link: Option<u32>,
    },
    /// End one of the running node's links
    Disconnect {
        /// Its number, as `links` shows it
        link: u32,
    },
    /// End the running node's links to a relay; without --yes, only say who would be cut off
    LeaveRelay {
        /// Do it
        #[arg(long)]
        yes: bool,
    },
    /// Make a WebRTC link by hand: print an offer, answer one, or take the answer
    Pair {
        /// The other side's offer or answer; - reads it from standard input
        code: Option<String>,
    },
    /// List who is known, and whether they are online
    Peers(OutputFormat),
    /// Show someone's fingerprint and marks
    Whois(WhoisArgs),
    /// Change the name that others see
    Nick {
        /// The new name
        #[arg(value_name = "NAME")]
        nick: String,
    },
    /// Hide someone on this profile
    Block(MarkArgs),
    /// Show them again
    Unblock(PeerArg),
    /// Hide someone and refuse their links
    Ban(MarkArgs),
    /// End a ban
    Unban(PeerArg),
    /// Print this profile's public key
    Id,
    /// Print how far each author's log of a room goes
    Clock {
        #[command(flatten)]
        place: PlaceArgs,
        #[command(flatten)]
        format: OutputFormat,
    },
    /// Fetch what any online node has, and write snapshot.json and history.json
    Snapshot {
        /// Where to write them
        #[arg(default_value = ".")]
        folder: PathBuf,
        #[command(flatten)]
        format: OutputFormat,
    },
    /// Print all entries as they are signed, one a line
    Export,
    /// Check the entries in a file, and keep the new ones
    Import {
        /// What `export` has printed, or - for standard input
        file: PathBuf,
    },
    /// Have some links, or the profile's own, until both sides of each hold the same entries
    Sync {
        /// Give up after this long: seconds, or like 10m
        #[arg(long, value_name = "DURATION", default_value = "60", value_parser = parse_timeout)]
        timeout: u64,
        #[command(flatten)]
        links: LinkArgs,
    },
    /// Take commands and give replies and events, as JSON lines
    Api {
        /// Begin with the messages after this position; 0 gives all
        #[arg(long, value_name = "POSITION")]
        after: Option<u64>,
        /// Go on with events when standard input has ended
        #[arg(long)]
        follow: bool,
    },
    /// List the profiles in the data folder
    Profiles(OutputFormat),
    /// Print the completions for a shell
    Completions {
        /// Which one
        shell: clap_complete::Shell,
    },
    /// Print the manual page, for `man -l -`
    Man,
    /// Check every signature, ref and index
    Verify {
        /// Make the indexes again from the logs
        #[arg(long)]
        rebuild: bool,
        /// Replace a damaged store with all that is sound in it, and keep the old one aside
        #[arg(long, conflicts_with = "rebuild")]
        salvage: bool,
    },
}

/// Reads a bare number of seconds, or a duration with a unit.
fn parse_timeout(text: &str) -> Result<u64, String> {
    text.parse().or_else(|_| parse_duration(text))
}
