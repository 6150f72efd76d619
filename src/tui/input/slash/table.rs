//! The one table of slash commands. Parsing, completion, the palette, the help and the manual all
//! read it.

use super::arguments::{name, non_empty, path, split_first_word};
use super::intent::DraftIntent::{Local, Request, Show};
use super::intent::{DraftContext, DraftIntent, LocalCommand};
use super::parsers::{self, edit_task, with_selected};
use crate::api::{Command, Edit, Mark, PageQuery, Reconnection, StatsQuery, TaskStatus};
use crate::tui::input::key_action::{KeyAction, Navigation};
use crate::tui::input::overview_kind::OverviewKind;
use crate::tui::input::task_filter::ExplorerFilter;

pub struct SlashCommand {
    /// The name, and then the arguments. Completion goes by words such as `TASK` and `PEER`.
    pub usage: &'static str,
    pub help: &'static str,
    parser: SlashParser,
}

enum SlashParser {
    /// It gets the rest of the draft, and returns `None` if that is not as the usage says.
    WithArguments(fn(&str, DraftContext) -> Option<DraftIntent>),
    Bare(fn(DraftContext) -> DraftIntent),
}

/// What a command's argument can be completed to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArgumentKind {
    Task,
    Status,
    Level,
    Priority,
    Label,
    Query,
    View,
    /// A title with fields among its words.
    QuickEntry,
    /// A word for what is to be removed, and then its name.
    KindAndName,
    Peer,
    Peers,
}

impl SlashCommand {
    /// `name` begins with the slash.
    pub fn named(name: &str) -> Option<&'static Self> {
        SLASH_COMMANDS.iter().find(|command| command.name() == name)
    }

    pub fn name(&self) -> &'static str {
        let (name, _) = split_first_word(self.usage);
        name
    }

    pub fn argument_kind(&self) -> Option<ArgumentKind> {
        let (_, arguments) = split_first_word(self.usage);
        if self.usage.ends_with(" TASK") || self.usage.ends_with("[TASK]") {
            Some(ArgumentKind::Task)
        } else if arguments.ends_with("STATUS") {
            Some(ArgumentKind::Status)
        } else if arguments == "PRIORITY" {
            Some(ArgumentKind::Priority)
        } else if arguments == "LABEL" {
            Some(ArgumentKind::Label)
        } else if arguments.ends_with("[QUERY]") {
            Some(ArgumentKind::Query)
        } else if arguments == "[VIEW]" {
            Some(ArgumentKind::View)
        } else if arguments.ends_with("] TITLE") {
            Some(ArgumentKind::QuickEntry)
        } else if arguments == "KIND NAME" {
            Some(ArgumentKind::KindAndName)
        } else if arguments == "LEVEL" {
            Some(ArgumentKind::Level)
        } else if arguments.contains("PEER…") {
            Some(ArgumentKind::Peers)
        } else if arguments.trim_start_matches('[').starts_with("PEER") {
            Some(ArgumentKind::Peer)
        } else {
            None
        }
    }

    pub fn takes_arguments(&self) -> bool {
        matches!(self.parser, SlashParser::WithArguments(_))
    }

    /// Whether its argument can have several lines, as a text can and a code that mail has wrapped.
    pub(super) fn takes_lines(&self) -> bool {
        self.usage.contains("TEXT") || self.usage.contains("CODE")
    }

    /// Returns `None` if `arguments` are not as the usage says.
    pub(super) fn parse(&self, arguments: &str, context: DraftContext) -> Option<DraftIntent> {
        match self.parser {
            SlashParser::WithArguments(parse) => parse(arguments, context),
            SlashParser::Bare(intent) if arguments.is_empty() => Some(intent(context)),
            SlashParser::Bare(_) => None,
        }
    }
}

const fn command(
    usage: &'static str,
    help: &'static str,
    parse: fn(&str, DraftContext) -> Option<DraftIntent>,
) -> SlashCommand {
    SlashCommand { usage, help, parser: SlashParser::WithArguments(parse) }
}

/// A command that takes no arguments.
const fn bare_command(
    usage: &'static str,
    help: &'static str,
    intent: fn(DraftContext) -> DraftIntent,
) -> SlashCommand {
    SlashCommand { usage, help, parser: SlashParser::Bare(intent) }
}

/// In the order of the help page.
pub const SLASH_COMMANDS: &[SlashCommand] = &[
    command(
        "/task [--open] TITLE",
        "make a task, private without --open; add @NAME #LABEL !high due:fri",
        parsers::task,
    ),
    command(
        "/subtask [--open|--private] TITLE",
        "make a subtask, from the selected message if there is one",
        parsers::subtask,
    ),
    command(
        "/channel [--open] NAME",
        "make a room for talk; it is private without --open",
        parsers::channel,
    ),
    command("/status STATUS", "todo, doing, blocked, done or dropped", |rest, context| {
        Some(edit_task(context, Edit::Status(rest.parse().ok()?)))
    }),
    bare_command("/done", "set the status to done", |context| {
        edit_task(context, Edit::Status(TaskStatus::Done))
    }),
    command("/assign [PEER]", "assign someone, or yourself", |rest, context| {
        Some(edit_task(context, Edit::Assign(name(rest).unwrap_or("me".to_owned()))))
    }),
    command("/unassign [PEER]", "unassign someone, or yourself", |rest, context| {
        Some(edit_task(context, Edit::Unassign(name(rest).unwrap_or("me".to_owned()))))
    }),
    command(
        "/due DATE",
        "like today, fri, next friday, in 3 days, 4 Mar or none",
        |rest, context| Some(edit_task(context, Edit::Due(non_empty(rest)?))),
    ),
    command("/priority PRIORITY", "urgent, high, normal or low", |rest, context| {
        Some(edit_task(context, Edit::Priority(rest.parse().ok()?)))
    }),
    command("/blocked-by TASK", "have this task wait until that one is closed", |rest, context| {
        Some(edit_task(context, Edit::BlockedBy(name(rest)?)))
    }),
    command(
        "/snooze DATE",
        "put this task aside until then, or with none bring it back",
        |rest, context| Some(edit_task(context, Edit::Snooze(non_empty(rest)?))),
    ),
    command(
        "/repeat SPAN",
        "have it come due again when done: like daily, 2w or none",
        |rest, context| Some(edit_task(context, Edit::Repeat(non_empty(rest)?))),
    ),
    bare_command("/archive", "take this task or channel off the lists", |context| {
        edit_task(context, Edit::Archive(true))
    }),
    bare_command("/unarchive", "bring it back", |context| edit_task(context, Edit::Archive(false))),
    command("/title TITLE", "rename this task", |rest, context| {
        Some(edit_task(context, Edit::Title(non_empty(rest)?)))
    }),
    command("/describe [TEXT]", "set this task's description", |rest, context| {
        Some(edit_task(context, Edit::Description(rest.to_owned())))
    }),
    command("/label LABEL", "add a label", |rest, context| {
        Some(edit_task(context, Edit::Label(non_empty(rest)?)))
    }),
    command("/unlabel LABEL", "remove a label", |rest, context| {
        Some(edit_task(context, Edit::Unlabel(non_empty(rest)?)))
    }),
    command("/output NAME[=VALUE]", "name something that this task makes", |rest, context| {
        Some(edit_task(context, Edit::Output(non_empty(rest)?)))
    }),
    command(
        "/input NAME[=VALUE| --from TASK]",
        "name something that this task needs",
        parsers::input,
    ),
    command(
        "/drop KIND NAME",
        "remove an input, an output, a blocker or a view",
        parsers::drop_one,
    ),
    command(
        "/move [--add] TASK",
        "put this task under another, or under lobby for none",
        parsers::move_task,
    ),
    bare_command("/info", "show all the fields of this task", |_| Local(LocalCommand::ShowTask)),
    command("/go TASK", "open a task by its title or a part of it, or the lobby", parsers::go),
    command("/agenda [PEER]", "show what you, someone else or all should do next", |rest, _| {
        Some(Show(OverviewKind::Agenda { peer: name(rest) }))
    }),
    bare_command("/inbox", "show what calls for your attention", |_| Show(OverviewKind::Inbox)),
    command(
        "/activity [WHEN]",
        "show what has happened since then; also by:PEER and under:TASK",
        parsers::activity,
    ),
    command(
        "/list [QUERY]",
        "list tasks, like label:bug assignee:me is:open sort:due",
        |rest, _| Some(Show(OverviewKind::List(rest.to_owned()))),
    ),
    command("/board [QUERY]", "show such tasks in a column for each status", |rest, _| {
        Some(Show(OverviewKind::Board(rest.to_owned())))
    }),
    command("/filter [QUERY]", "have the explorer list only such tasks, or all", |rest, _| {
        Some(DraftIntent::SetFilter(ExplorerFilter::parse(rest)))
    }),
    command(
        "/save-view NAME [QUERY]",
        "save that query, or the one in use, under a name",
        parsers::save_view,
    ),
    command("/view [VIEW]", "have the explorer list the tasks of a saved view", parsers::view),
    command(
        "/stats [TASK]",
        "chart the open and closed tasks, and show who takes part",
        |rest, _| Some(Request(Command::Stats(StatsQuery::of(name(rest))))),
    ),
    command(
        "/import [--headings] FILE",
        "make the tasks in a checklist, under this one",
        parsers::import,
    ),
    command(
        "/export [--discussion] FILE",
        "write this task's tree as a checklist",
        parsers::export,
    ),
    command("/react EMOJI", "react to the selected message, or take that back", parsers::react),
    command("/edit [TEXT]", "replace the text of the selected message", parsers::edit_message),
    bare_command("/delete", "hide the selected message everywhere", |context| {
        with_selected(context, |place, message| Request(Command::DeleteMessage { place, message }))
    }),
    command(
        "/ref NAME [ID]",
        "have your next message ref the selected one, or one like bob#7",
        parsers::attach_ref,
    ),
    command(
        "/team [[IP:]PORT]",
        "begin a team: close the network, listen, and show a code",
        parsers::team,
    ),
    command(
        "/invite [PEER…]",
        "invite people to this task; alone, make a code for a newcomer",
        parsers::invite,
    ),
    command("/join CODE [--merge]", "join by a code; pasting it alone does too", parsers::join),
    command("/accept [TASK]", "accept an invitation", parsers::accept),
    command("/decline [TASK]", "decline an invitation", parsers::decline),
    bare_command("/members", "list who is in this room, and who of them is online", |context| {
        Request(Command::Members { room: context.room.to_string() })
    }),
    command("/remove PEER", "remove someone from this task and all below it", |rest, context| {
        Some(Request(Command::Remove { room: context.room.to_string(), peer: name(rest)? }))
    }),
    bare_command("/leave", "leave this task and all below it", |context| {
        Request(Command::Leave { room: context.room.to_string() })
    }),
    command(
        "/msg PEER TEXT",
        "send a direct message; quote a name that has spaces",
        parsers::direct_message,
    ),
    command("/secret [SECRET]", "show the network's secret, or take another", parsers::secret),
    command("/nick NAME", "change your name", |rest, _| {
        Some(Request(Command::Nick { name: name(rest)? }))
    }),
    command("/whois [PEER]", "show someone's fingerprint, or your own", |rest, _| {
        Some(Request(Command::Whois { peer: name(rest) }))
    }),
    command("/verify PEER", "note that you have compared their fingerprint", |rest, _| {
        parsers::lasting_mark(rest, Mark::Verified)
    }),
    command("/unverify PEER", "mark someone as not verified", |rest, _| {
        parsers::unmark(rest, Mark::Verified)
    }),
    command(
        "/block PEER [DURATION]",
        "hide someone, for good or for a time like 10m or 2d",
        |rest, _| parsers::timed_mark(rest, Mark::Blocked),
    ),
    command("/unblock PEER", "show someone again", |rest, _| parsers::unmark(rest, Mark::Blocked)),
    command("/ban PEER [DURATION]", "hide someone and refuse their links", |rest, _| {
        parsers::timed_mark(rest, Mark::Banned)
    }),
    command("/unban PEER", "end a ban", |rest, _| parsers::unmark(rest, Mark::Banned)),
    bare_command("/peers", "list everyone, and who is direct or relayed", |_| {
        Request(Command::Peers)
    }),
    bare_command("/links", "list the links, with round trip and backlog", |_| {
        Request(Command::Status)
    }),
    command(
        "/connect HOST:PORT",
        "add a link; also --exec COMMAND, --lan or --nats URL",
        parsers::connect,
    ),
    command(
        "/listen [HOST:]PORT",
        "take connections; --allow-anyone is as on the command line",
        parsers::listen,
    ),
    command("/reconnect [NUMBER]", "have links that wait to connect again try now", |rest, _| {
        let link = if rest.is_empty() { None } else { Some(rest.parse().ok()?) };
        Some(Request(Command::Reconnect(Reconnection { link })))
    }),
    command("/disconnect NUMBER", "end a link, by its number in /links", |rest, _| {
        Some(Request(Command::Disconnect { link: rest.parse().ok()?, avoid: true }))
    }),
    command("/pair [CODE]", "make a WebRTC link, by pasting an offer and an answer", |rest, _| {
        Some(Request(Command::Pair { code: non_empty(rest) }))
    }),
    bare_command("/clock", "show how far each author's log of this room goes", |context| {
        Request(Command::Page(PageQuery { wants_logs: true, ..PageQuery::of(context.room.into()) }))
    }),
    command(
        "/snapshot [FOLDER]",
        "fetch what others have, and write it all into two files",
        |rest, _| Some(Local(LocalCommand::Snapshot(path(rest).unwrap_or_default()))),
    ),
    command("/search [TEXT]", "search all tasks and messages", |rest, _| {
        Some(Local(LocalCommand::Search(rest.to_owned())))
    }),
    bare_command("/read", "mark all of this room as read", |_| {
        Local(LocalCommand::Action(KeyAction::MarkRead))
    }),
    command(
        "/notify LEVEL",
        "what this room notifies of: all, mentions or nothing",
        parsers::notify,
    ),
    command(
        "/needs-at [on|off]",
        "whether your name is a mention only behind an @",
        parsers::needs_at,
    ),
    bare_command("/mute", "mute this room, or unmute it", |_| {
        Local(LocalCommand::Action(KeyAction::ToggleMute))
    }),
    bare_command("/mouse", "leave the mouse to the terminal, or take it back", |_| {
        Local(LocalCommand::Action(KeyAction::ToggleMouse))
    }),
    bare_command("/logs", "show or hide a column for each author's log", |_| {
        Local(LocalCommand::Action(KeyAction::Navigate(Navigation::ToggleLogs)))
    }),
    bare_command("/help", "show this help", |_| Local(LocalCommand::Action(KeyAction::Help))),
    bare_command(
        "/start",
        "run the node in the background, so that it outlasts this screen",
        |_| Local(LocalCommand::StartNode),
    ),
    bare_command("/stop", "stop the node, and go on offline", |_| Local(LocalCommand::StopNode)),
    bare_command("/detach", "quit, and stay online in the background", |_| {
        Local(LocalCommand::Detach)
    }),
    bare_command("/quit", "quit", |_| Local(LocalCommand::Action(KeyAction::Quit))),
];
