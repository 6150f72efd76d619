//! The command line as a whole, and the rules for it that clap cannot express.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, FromArgMatches, Parser};

use super::dashed_text::{self, Reading};
use super::node::{NodeArgs, StartArgs};
use super::short_help::short_help;
use super::subcommand::Subcommand;
use super::tasks::TaskSubcommand;

const EXAMPLES: &str = "\
Examples:
  taskchat -i in -o out -n bob           in one terminal, and
  taskchat -i out -o in -n ana           in another, in the same folder
  taskchat --listen 7777 -n bob          or the same over TCP
  taskchat --connect localhost:7777 -n ana
  taskchat start --connect relay:7777    stay online; plain taskchat opens a screen
  taskchat --exec 'ssh -o BatchMode=yes host taskchat --stdio'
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
        let arguments: Vec<OsString> = env::args_os().collect();
        Self::from_arguments(&arguments)
    }

    fn from_arguments(arguments: &[OsString]) -> Result<Self, clap::Error> {
        let mistake = match Self::read(arguments, Reading::Strict) {
            Err(mistake) if mistake.use_stderr() => mistake,
            // `send "-no way"` has its text, and is not `send -n "o way"` that reads a pipe.
            Ok(cli) if cli.is_send_without_text() => {
                return Self::read(arguments, Reading::Phrases).or(Ok(cli));
            }
            cli_or_help => return cli_or_help,
        };
        if let Ok(cli) = Self::read(arguments, Reading::Phrases) {
            return Ok(cli);
        }
        Err(Self::with_working_tip(mistake, arguments))
    }

    /// clap's tip for passing a flag as text is wrong for a flag's value, for a word of several
    /// letters, and wherever flags follow. This one is given only if the line that it shows parses.
    fn with_working_tip(mut mistake: clap::Error, arguments: &[OsString]) -> clap::Error {
        if mistake.kind() != ErrorKind::UnknownArgument {
            return mistake;
        }
        let mut tips = Vec::new();
        if let Some(ContextValue::StyledStrs(given)) = mistake.remove(ContextKind::Suggested) {
            tips.extend(given.into_iter().filter(|tip| !tip.to_string().contains("as a value")));
        }
        if Self::read(arguments, Reading::UnknownFlags).is_ok() {
            let rewritten =
                dashed_text::rewrite(&Self::command(), arguments, Reading::UnknownFlags);
            let line = dashed_text::shell_line(&rewritten);
            tips.push(format!("if it is text and not a flag, run: {line}").into());
        }
        if !tips.is_empty() {
            mistake.insert(ContextKind::Suggested, ContextValue::StyledStrs(tips));
        }
        mistake
    }

    fn read(arguments: &[OsString], reading: Reading) -> Result<Self, clap::Error> {
        let mut program = Self::command();
        if arguments.iter().any(|argument| argument == "-h") {
            program = program.override_help(short_help());
        }
        let arguments = dashed_text::rewrite(&program, arguments, reading);
        let cli = Self::from_arg_matches_mut(&mut program.try_get_matches_from(arguments)?)?;
        match cli.check() {
            Ok(()) => Ok(cli),
            Err(mistake) => Err(Self::command().error(ErrorKind::ArgumentConflict, mistake)),
        }
    }

    fn is_send_without_text(&self) -> bool {
        let Some(Subcommand::Send(args)) = &self.subcommand else { return false };
        args.words.is_empty() && !args.lines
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
        if let Subcommand::Task(TaskSubcommand::Set(args)) = subcommand {
            args.check()?;
        }
        if let Subcommand::Sync { links, .. } = subcommand {
            links.check()?;
        }
        if let Subcommand::Connect(links) | Subcommand::Start(StartArgs { links, .. }) = subcommand
        {
            links.check()?;
            if links.stdio {
                return Err("--stdio lasts as long as its process; leave out the subcommand");
            }
        }
        if matches!(subcommand, Subcommand::Connect(links) if links.is_empty()) {
            return Err("this needs a link, such as --connect HOST:PORT");
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::args::short_help::GROUPS;

    /// `line` has a `|` between its arguments.
    fn arguments(line: &str) -> Vec<OsString> {
        format!("taskchat|{line}").split('|').map(OsString::from).collect()
    }

    #[test]
    fn text_that_begins_with_a_dash_is_text_wherever_the_flags_stand() {
        // Each line, and the same in a form that clap reads by itself.
        let lines = [
            ("send|- fixed it", "send|--|- fixed it"),
            ("send|--with|ana|- a\n- b|-n|bob", "send|--to|ana|-n|bob|--|- a\n- b"),
            ("send|--force is needed|--room|- a", "send|--room=- a|--|--force is needed"),
            ("send|-hello there", "send|--|-hello there"),
            ("send|-n is broken", "send|--|-n is broken"),
            ("-n|bob|send|-no way", "-n|bob|send|--|-no way"),
            ("send|-nZoë K|---", "send|--name|Zoë K|--|---"),
            ("send|--room=a b|-->", "send|--room|a b|--|-->"),
            ("-n|send|send|-5°", "--name=send|send|--|-5°"),
            ("send|-|--room|-", "send|--room=-|--|-"),
            ("send|-no way", "send|--|-no way"),
            ("send|-r2d2", "send|--|-r2d2"),
            ("send|-r|a|-really bad", "send|--room|a|--|-really bad"),
            ("react|bob#1|-1|--room|a", "react|--room|a|--|bob#1|-1"),
            ("edit|bob#1|- better", "edit|--|bob#1|- better"),
            ("search|a|-O2|--json|-Werror|--|--b", "search|--json|--|a|-O2|-Werror|--b"),
            ("nick|-=bob=-", "nick|--|-=bob=-"),
            ("task|new|-O2 breaks it|--open", "task|new|--open|--|-O2 breaks it"),
            ("task|move|-O2 x|a|- b|--yes", "task|move|--yes|--|-O2 x|a|- b"),
            (
                "task|set|-O2 x|--description|- one|--label|-wip|--title|-no way|--output|-j4=x",
                "task|set|--description=- one|--label=-wip|--title=-no way|--output=-j4=x|--|-O2 x",
            ),
        ];
        for (line, plain) in lines {
            let parsed = Cli::from_arguments(&arguments(line)).unwrap();
            let expected = Cli::try_parse_from(arguments(plain)).unwrap();
            assert_eq!(format!("{parsed:?}"), format!("{expected:?}"), "{line}");
        }
    }

    #[test]
    fn a_mistyped_flag_or_a_missing_value_is_never_taken_for_text() {
        let lines = [
            "send|--rom|x",
            "send|--rom=a b",
            "send|- text|--rom",
            "send|--line",
            "send|-lines",
            "send|-N",
            "search|a|-т|bob",
            "send|- text|--room",
            "search|a|--jsno",
            "search|a|-json",
            "task|new|--opne",
            "task|set|a|--description|--status|done",
            "task|set|a|--description|--stauts",
            "task|set|a|--title|-n|bob",
            "peers|- text",
            "- text|send",
        ];
        for line in lines {
            assert!(Cli::from_arguments(&arguments(line)).unwrap_err().use_stderr(), "{line}");
        }
    }

    #[test]
    fn the_short_help_names_every_subcommand_once_and_fits_a_small_screen() {
        let mut program = Cli::command();
        program.build();
        let mut subcommands: Vec<&str> =
            program.get_subcommands().map(|each| each.get_name()).collect();
        let mut grouped: Vec<&str> =
            GROUPS.iter().flat_map(|(_, names)| names.split(' ')).collect();
        subcommands.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(grouped, subcommands);

        let help = Cli::from_arguments(&arguments("-h")).unwrap_err().to_string();
        assert!(help.lines().count() < 24 && help.lines().all(|line| line.len() <= 80), "{help}");
        assert!(
            Cli::from_arguments(&arguments("send|-h")).unwrap_err().to_string().contains("--reply")
        );
    }

    #[test]
    fn help_is_still_given_after_text() {
        for line in ["send|- text|--help", "send|-h", "help|task|new"] {
            let help = Cli::from_arguments(&arguments(line)).unwrap_err();
            assert_eq!(help.kind(), ErrorKind::DisplayHelp, "{line}");
        }
    }
}
