//! The arguments of `agenda`, `board`, `inbox`, `activity`, `stats`, `view` and `channel`.

use clap::Args;

use super::format::OutputFormat;
use crate::api::terms::{QUERY_RULES, QUERY_TERMS};

pub fn query_help() -> String {
    let mut help = QUERY_RULES.to_owned();
    for (keys, values) in QUERY_TERMS {
        help += &format!("\n  {keys:14} {values}");
    }
    help
}

#[derive(Debug, Args)]
pub struct AgendaArgs {
    /// Whose tasks, or all for everyone's [default: yours]
    #[arg(long = "for", value_name = "PEER")]
    pub peer: Option<String>,
    /// Show what each task's urgency is made of
    #[arg(long)]
    pub why: bool,
    /// At most this many in each section [default: 25, or with --json 100]
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
    #[command(flatten)]
    pub format: OutputFormat,
}

#[derive(Debug, Args)]
pub struct BoardArgs {
    /// Terms that a task must all match [default: all that are not archived]
    pub query: Vec<String>,
    /// At most this many in each column [default: 25, or with --json 100]
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
    #[command(flatten)]
    pub format: OutputFormat,
}

#[derive(Debug, Args)]
pub struct InboxArgs {
    #[command(subcommand)]
    pub subcommand: Option<InboxSubcommand>,
    /// At most this many, the newest
    #[arg(long, value_name = "N", default_value_t = 100)]
    pub limit: usize,
    #[command(flatten)]
    pub format: OutputFormat,
}

#[derive(Debug, clap::Subcommand)]
pub enum InboxSubcommand {
    /// Take items off the inbox
    Clear {
        /// Their ids, as `inbox` shows them
        #[arg(value_name = "ID", required_unless_present = "all")]
        ids: Vec<String>,
        /// All of them
        #[arg(long, conflicts_with = "ids")]
        all: bool,
    },
}

#[derive(Debug, Args)]
pub struct ActivityArgs {
    /// Like yesterday, mon, 2d, 12h or 2026-03-04 [default: the last day before today on which you
    /// wrote anything, at most a week ago]
    #[arg(long, value_name = "WHEN")]
    pub since: Option<String>,
    /// Only what this peer did, or me
    #[arg(long, value_name = "PEER")]
    pub by: Option<String>,
    /// Only in this task and those below it
    #[arg(long, value_name = "ROOM")]
    pub under: Option<String>,
    /// Look at no more than this many entries, the newest
    #[arg(long, value_name = "N", default_value_t = 1000)]
    pub limit: usize,
    /// Sum it up as Markdown, for a stand-up
    #[arg(long, conflicts_with = "json")]
    pub markdown: bool,
    #[command(flatten)]
    pub format: OutputFormat,
}

#[derive(Debug, Args)]
pub struct StatsArgs {
    /// Only this task and those below it
    pub room: Option<String>,
    /// How many days to look at [default: 28]
    #[arg(long, value_name = "N")]
    pub days: Option<u16>,
    #[command(flatten)]
    pub format: OutputFormat,
}

#[derive(Debug, clap::Subcommand)]
pub enum ViewSubcommand {
    /// Save a query under a name, for which view:NAME then stands in any query
    #[command(after_help = query_help())]
    Save {
        /// What to call it
        #[arg(value_name = "VIEW")]
        view: String,
        /// Its terms
        #[arg(required = true)]
        query: Vec<String>,
    },
    /// List the saved views
    #[command(visible_alias = "ls")]
    List(OutputFormat),
    /// Remove a saved view
    #[command(visible_alias = "rm")]
    Remove {
        /// Its name
        view: String,
    },
}

#[derive(Debug, clap::Subcommand)]
pub enum ChannelSubcommand {
    /// Make a channel and print the id of its room
    #[command(visible_alias = "add")]
    New {
        /// What it is called
        title: String,
        /// Say what it is for
        #[arg(long, value_name = "TEXT")]
        description: Option<String>,
        /// Let everyone in the network read it, and not only those whom you invite
        #[arg(long)]
        open: bool,
    },
    /// List the channels that you are in
    #[command(visible_alias = "ls")]
    List {
        /// Also those that are archived, or that you have left or were removed from
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        format: OutputFormat,
    },
}
