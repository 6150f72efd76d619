//! The command line as a whole, and the rules for it that clap cannot express.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use super::links::LinkArgs;
use super::node::NodeArgs;
use super::subcommand::Subcommand;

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
    pub subcommand: Option<Subcommand>,
}

impl Cli {
    /// Parses and checks the arguments of this process. `--help` and `--version` come as errors
    /// too.
    pub fn from_process_args() -> Result<Self, clap::Error> {
        let cli = Self::try_parse()?;
        match cli.check() {
            Ok(()) => Ok(cli),
            Err(mistake) => Err(Self::command().error(ErrorKind::ArgumentConflict, mistake)),
        }
    }

    fn check(&self) -> Result<(), &'static str> {
        let Some(subcommand) = &self.subcommand else { return self.node.links.check() };
        if self.node != NodeArgs::default() {
            return Err("links, --headless, --carry and --logfile start a node, and do not go \
                        with a subcommand");
        }
        if let Subcommand::Send(args) = subcommand {
            args.check()?;
        }
        if let Subcommand::Sync { links, .. } | Subcommand::Connect(links) = subcommand {
            links.check()?;
            require_a_link(links)?;
        }
        if let Subcommand::Connect(links) = subcommand
            && links.stdio
        {
            return Err("--stdio lasts as long as its process; leave out `connect`");
        }
        Ok(())
    }
}

fn require_a_link(links: &LinkArgs) -> Result<(), &'static str> {
    if links.is_empty() { Err("this needs a link, such as --connect HOST:PORT") } else { Ok(()) }
}
