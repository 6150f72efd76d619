//! The flags and subcommands. Their doc comments are the text of `--help`.

mod node;
mod tasks;

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand};

pub use node::{LinkArgs, NodeArgs};
pub use tasks::{ListArgs, Placement, TaskAction};

use crate::api::{NamedRef, Place, RoomId, parse_duration};
use crate::link::Address;

const EXAMPLES: &str = "\
Examples:
  taskchat -i in -o out -n bob           in one terminal, and
  taskchat -i out -o in -n ana           in another, in the same folder
  taskchat --listen 7777 -n bob          or the same over TCP
  taskchat --connect localhost:7777 -n ana
  taskchat --exec 'ssh host taskchat --stdio'
  make 2>&1 | taskchat -n bob send --room \"Fix the build\" -
  taskchat -n bob task set \"Fix the build\" --assign ana --due fri
  taskchat -n bob search flaky from:ana";

/// A terminal chat in which every task is a room. It has no server and no account.
#[derive(Debug, Parser)]
#[command(name = "taskchat", version, after_help = EXAMPLES)]
pub struct Cli {
    /// The profile to use, and the name it starts with [default: the login name]
    #[arg(short, long, global = true, help_heading = "Profile")]
    pub name: Option<String>,
    /// The profile's folder [default: taskchat/NAME in the user's data folder]
    #[arg(long, global = true, value_name = "DIR", help_heading = "Profile")]
    pub data_dir: Option<PathBuf>,
    /// The configuration [default: taskchat/config.toml in the user's configuration folder]
    #[arg(long, global = true, value_name = "FILE", help_heading = "Profile")]
    pub config: Option<PathBuf>,
    #[command(flatten)]
    pub node: NodeArgs,
    #[command(subcommand)]
    pub action: Option<Action>,
}

#[derive(Debug, Subcommand)]
pub enum Action {
    /// Post a message and print its id
    Send(SendArgs),
    /// Print the messages of a room
    Log(LogArgs),
    /// Find messages in all rooms, by any part of a word
    #[command(after_help = "Example:\n  taskchat search deploy from:ana 'in:\"Fix the build\"'")]
    Search {
        /// Words that a message must all have; from:PEER and in:ROOM narrow it down
        #[arg(required = true, value_name = "TEXT")]
        words: Vec<String>,
        /// At most this many, the last to arrive
        #[arg(long, value_name = "N", default_value_t = 1000)]
        limit: usize,
        #[command(flatten)]
        format: Format,
    },
    /// Print an entry in full, with its refs and who replied to it
    Inspect {
        #[command(flatten)]
        message: MessageArgs,
        #[command(flatten)]
        format: Format,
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
    /// Make, change, list, import and export tasks
    #[command(subcommand)]
    Task(TaskAction),
    /// Invite someone to a private task, or print a code for it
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
        format: Format,
    },
    /// Close the network with a secret
    #[command(subcommand)]
    Secret(SecretAction),
    /// List the addresses that codes have brought, to which the node connects
    Addresses {
        /// Connect to this one no more, from the node's next start
        #[arg(long, value_name = "HOST:PORT")]
        forget: Option<String>,
        #[command(flatten)]
        format: Format,
    },
    /// List the links of the running node
    Links(Format),
    /// Add links to the running node, and print their numbers
    Connect(LinkArgs),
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
    Peers(Format),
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
        format: Format,
    },
    /// Fetch what any online node has, and write snapshot.json and history.json
    Snapshot {
        /// Where to write them
        #[arg(default_value = ".")]
        folder: PathBuf,
        #[command(flatten)]
        format: Format,
    },
    /// Print all entries as they are signed, one a line
    Export,
    /// Check the entries in a file, and keep the new ones
    Import {
        /// What `export` has printed, or - for standard input
        file: PathBuf,
    },
    /// Have some links until both sides of each hold the same entries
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
    },
}

#[derive(Clone, Copy, Debug, Subcommand)]
pub enum SecretAction {
    /// Make a secret and print it
    New {
        /// Do so even though this profile holds others' entries
        #[arg(long)]
        merge: bool,
    },
    /// Print the secret
    Show,
    /// Read a secret from standard input
    Set {
        /// Do so even though this profile holds others' entries
        #[arg(long)]
        merge: bool,
    },
}

#[derive(Debug, Args)]
pub struct RoomArg {
    /// A task's id or title
    pub room: String,
}

#[derive(Debug, Args)]
pub struct PeerArg {
    /// A name or a key
    pub peer: String,
}

#[derive(Debug, Args)]
pub struct MarkArgs {
    /// A name or a key
    pub peer: String,
    /// For how long, like 10m or 2d [default: until it is undone]
    #[arg(value_name = "DURATION", value_parser = parse_duration)]
    pub seconds: Option<u64>,
}

#[derive(Debug, Args)]
pub struct WhoisArgs {
    /// A name or a key [default: this profile]
    pub peer: Option<String>,
    /// Note that you have compared the fingerprint with theirs
    #[arg(long, requires = "peer")]
    pub verify: bool,
    /// Take that back
    #[arg(long, requires = "peer", conflicts_with = "verify")]
    pub unverify: bool,
    #[command(flatten)]
    pub format: Format,
}

#[derive(Debug, Args)]
pub struct InviteArgs {
    /// A task's id or title
    pub room: String,
    /// Who gets the invitation, as a direct message
    pub peer: Option<String>,
    /// Put the network secret in the code
    #[arg(long, conflicts_with = "peer")]
    pub with_secret: bool,
    /// Put an address in the code, to which their node will connect
    #[arg(long, value_name = "HOST:PORT", conflicts_with = "peer")]
    pub address: Option<Address>,
}

#[derive(Clone, Copy, Debug, Default, Args)]
pub struct Format {
    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
pub struct PlaceArgs {
    /// A task's id or title
    #[arg(long, default_value = RoomId::LOBBY)]
    room: String,
    /// The direct messages with this peer
    #[arg(long, visible_alias = "with", value_name = "PEER", conflicts_with = "room")]
    to: Option<String>,
}

#[derive(Debug, Args)]
pub struct MessageArgs {
    #[command(flatten)]
    pub place: PlaceArgs,
    /// The message: its id, or its head, like bob#7
    pub id: String,
}

#[derive(Debug, Args)]
pub struct SendArgs {
    #[command(flatten)]
    pub place: PlaceArgs,
    /// Reply to this message: its id, or its head, like bob#7
    #[arg(long, value_name = "ID")]
    pub reply: Option<String>,
    /// Point to a message under a name of your choice (repeatable)
    #[arg(long = "ref", value_name = "NAME=ID", value_parser = parse_ref)]
    pub refs: Vec<NamedRef>,
    /// Post each non-blank line of standard input as a message
    #[arg(long)]
    pub lines: bool,
    /// The message, or - for all of standard input
    #[arg(required_unless_present = "lines")]
    pub text: Option<String>,
}

#[derive(Debug, Args)]
pub struct LogArgs {
    #[command(flatten)]
    pub place: PlaceArgs,
    /// Only what this peer wrote: a name or a key
    #[arg(long, value_name = "PEER")]
    pub author: Option<String>,
    /// Only this message and all that it refs explicitly
    #[arg(long, value_name = "ID")]
    pub chain: Option<String>,
    /// Only the last N
    #[arg(long, value_name = "N")]
    pub tail: Option<usize>,
    /// Then print each new one as it comes, edits and reactions too
    #[arg(long, conflicts_with = "chain")]
    pub follow: bool,
    #[command(flatten)]
    pub format: Format,
}

impl From<PlaceArgs> for Place {
    fn from(PlaceArgs { room, to }: PlaceArgs) -> Self {
        to.map_or(Self::Room(room), Self::Peer)
    }
}

fn parse_ref(text: &str) -> Result<NamedRef, String> {
    let (name, target) = text.split_once('=').ok_or("write it as NAME=ID, like fixes=bob#7")?;
    NamedRef::check_name(name).map_err(|failure| failure.sentence())?;
    Ok(NamedRef { name: name.to_owned(), target: target.to_owned() })
}

impl Cli {
    /// Parses the process's arguments, with the rules that clap cannot express.
    pub fn read() -> Result<Self, clap::Error> {
        let cli = Self::try_parse()?;
        let mistake = match &cli.action {
            Some(_) if cli.node != NodeArgs::default() => {
                "links, --headless, --carry and --logfile start a node, and do not go with a \
                 subcommand"
            }
            Some(Action::Send(SendArgs { lines: true, text: Some(text), .. })) if text != "-" => {
                "--lines reads standard input, and takes no TEXT"
            }
            Some(Action::Sync { links, .. } | Action::Connect(links))
                if let Some(mistake) = links.mistake() =>
            {
                mistake
            }
            Some(Action::Connect(links)) if links.stdio => {
                "--stdio lasts as long as its process; leave out `connect`"
            }
            Some(Action::Sync { links, .. } | Action::Connect(links))
                if links.links().is_empty() && !links.stdio =>
            {
                "this needs a link, such as --connect HOST:PORT"
            }
            None if let Some(mistake) = cli.node.links.mistake() => mistake,
            _ => return Ok(cli),
        };
        Err(Self::command().error(ErrorKind::ArgumentConflict, mistake))
    }
}

fn parse_timeout(text: &str) -> Result<u64, String> {
    text.parse().or_else(|_| parse_duration(text))
}
