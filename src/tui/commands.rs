//! What a line in the input means: a message, or one of the table of commands.

use std::path::PathBuf;

use super::keymap::{Action, Move};
use crate::api::{
    Command, Edit, EntryId, Filter, Link, Mark, NamedRef, PageQuery, Place, TaskFile, TaskStatus,
    parse_duration,
};
use crate::entry::{Code, RoomId, Secret};
use crate::failure::Failure;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Intent {
    Say(String),
    /// Attach a ref to the next message.
    Attach {
        name: String,
        target: String,
    },
    Ask(Command),
    Do(Action),
    Filter(Filter),
    Snapshot(PathBuf),
    /// Put the selected message into the draft, as a command that edits it.
    BeginEdit,
    Info,
    Search(String),
    Refuse(&'static str),
}

/// What a command applies to if it names nothing.
#[derive(Clone, Copy, Debug)]
pub struct Here {
    pub room: RoomId,
    /// The open room, unless just one other has an invitation that awaits an answer.
    pub invitation: RoomId,
    pub selected: Option<EntryId>,
    pub is_direct: bool,
}

/// Gives `None` if the arguments are not as the usage says.
type Read = fn(&str, Here) -> Option<Intent>;

pub struct SlashCommand {
    /// The name, and then the arguments.
    pub usage: &'static str,
    pub help: &'static str,
    read: Read,
}

impl SlashCommand {
    pub fn name(&self) -> &'static str {
        first_word(self.usage).0
    }

    pub fn takes_a_peer(&self) -> bool {
        first_word(self.usage).1.trim_start_matches('[').starts_with("PEER")
    }
}

const fn command(usage: &'static str, help: &'static str, read: Read) -> SlashCommand {
    SlashCommand { usage, help, read }
}

pub const COMMANDS: &[SlashCommand] = &[
    command("/task [--open] TITLE", "make a task; it is private without --open", |rest, _| {
        new_task(rest, None, None)
    }),
    command(
        "/subtask [--open|--private] TITLE",
        "make one under this task; from the selected message, if any",
        |rest, here| new_task(rest, Some(here.room), here.selected),
    ),
    command("/status STATUS", "todo, doing, blocked, done or dropped", |rest, here| {
        edit(here, Edit::Status(rest.parse().ok()?))
    }),
    command("/done", "set the status to done", |rest, here| {
        edit(here, Edit::Status(TaskStatus::Done)).filter(|_| rest.is_empty())
    }),
    command("/assign [PEER]", "assign someone, or yourself", |rest, here| {
        edit(here, Edit::Assign(name(rest).unwrap_or("me".to_owned())))
    }),
    command("/unassign [PEER]", "take them off", |rest, here| {
        edit(here, Edit::Unassign(name(rest).unwrap_or("me".to_owned())))
    }),
    command("/due DATE", "like 2026-03-04, today, tomorrow, fri, +3d or none", |rest, here| {
        edit(here, Edit::Due(given(rest)?))
    }),
    command("/title TITLE", "rename this task", |rest, here| edit(here, Edit::Title(given(rest)?))),
    command("/describe [TEXT]", "describe it", |rest, here| {
        edit(here, Edit::Description(rest.to_owned()))
    }),
    command("/label LABEL", "add a label", |rest, here| edit(here, Edit::Label(given(rest)?))),
    command("/unlabel LABEL", "take one off", |rest, here| edit(here, Edit::Unlabel(given(rest)?))),
    command("/output NAME[=VALUE]", "name something that this task makes", |rest, here| {
        edit(here, Edit::Output(given(rest)?))
    }),
    command("/input NAME[=VALUE| --from TASK]", "name something that it needs", |rest, here| {
        let (input, from) = rest
            .split_once(" --from ")
            .map_or((rest, None), |(input, from)| (input, name(from.trim())));
        edit(here, Edit::Input { input: given(input)?, from })
    }),
    command("/drop input|output NAME", "remove one of those", |rest, here| {
        match first_word(rest) {
            ("input", name) => edit(here, Edit::DropInput(given(name)?)),
            ("output", name) => edit(here, Edit::DropOutput(given(name)?)),
            _ => None,
        }
    }),
    command(
        "/move [--add] TASK",
        "put this task under another, or under lobby for none",
        |rest, here| {
            let ((rest, confirm), room) = (without_flag(rest, "--yes"), here.room.to_string());
            let (parent, add) = without_flag(rest, "--add");
            ask(Command::MoveTask { room, parents: vec![name(parent)?], add, confirm })
        },
    ),
    command("/info", "show all the fields of this task", |rest, _| {
        rest.is_empty().then_some(Intent::Info)
    }),
    command("/go TASK", "open a task by its title, or a part of it", |rest, _| {
        ask(Command::Task { room: name(rest)? })
    }),
    command("/filter [mine] [not-done] [unread]", "list only such tasks, or all", filter),
    command("/import FILE", "make the tasks in a checklist, under this one", |rest, here| {
        ask(Command::ImportTasks {
            file: TaskFile::Path(path(rest)?),
            parent: Some(here.room.to_string()),
            open: None,
        })
    }),
    command(
        "/export [--discussion] FILE",
        "write this task's tree as a checklist",
        |rest, here| {
            let (file, discussion) = without_flag(rest, "--discussion");
            ask(Command::ExportTasks {
                room: here.room.to_string(),
                discussion,
                file: Some(path(file)?),
            })
        },
    ),
    command("/react EMOJI", "react to the selected message, or take that back", |rest, here| {
        let emoji = given(rest)?;
        on_selected(here, |place, message| Intent::Ask(Command::React { place, message, emoji }))
    }),
    command("/edit [TEXT]", "replace the text of the selected message", |rest, here| {
        on_selected(here, |place, message| {
            given(rest).map_or(Intent::BeginEdit, |text| {
                Intent::Ask(Command::EditMessage { place, message, text })
            })
        })
    }),
    command("/delete", "hide the selected message everywhere", |rest, here| {
        on_selected(here, |place, message| Intent::Ask(Command::DeleteMessage { place, message }))
            .filter(|_| rest.is_empty())
    }),
    command(
        "/ref NAME [ID]",
        "attach the selected message, or one like bob#7, to your next",
        |rest, here| {
            let (name, target) = (given(first_word(rest).0)?, given(first_word(rest).1));
            match target {
                Some(target) => Some(Intent::Attach { name, target }),
                None => on_selected(here, |_, target| Intent::Attach { name, target }),
            }
        },
    ),
    command("/invite [PEER]", "invite someone to this task, or make a code", invite),
    command("/join CODE [--merge]", "join by a code; pasting it alone does too", |rest, _| {
        let (target, merge) = without_flag(rest, "--merge");
        ask(Command::Join { target: given(target)?, merge })
    }),
    command("/accept [TASK]", "accept an invitation", |rest, here| {
        ask(Command::Join {
            target: given(rest).unwrap_or(here.invitation.to_string()),
            merge: false,
        })
    }),
    command("/decline [TASK]", "decline one", |rest, here| {
        ask(Command::Decline { room: given(rest).unwrap_or(here.invitation.to_string()) })
    }),
    command("/members", "list who is in this room, and who of them is online", |rest, here| {
        ask(Command::Members { room: here.room.to_string() }).filter(|_| rest.is_empty())
    }),
    command("/remove PEER", "remove someone from this task and all below it", |rest, here| {
        ask(Command::Remove { room: here.room.to_string(), peer: name(rest)? })
    }),
    command("/leave", "leave this task and all below it", |rest, here| {
        ask(Command::Leave { room: here.room.to_string() }).filter(|_| rest.is_empty())
    }),
    command("/msg PEER TEXT", "send a direct message; quote a name that has spaces", |rest, _| {
        let (peer, text) =
            rest.strip_prefix('"').map_or(Some(first_word(rest)), |rest| rest.split_once('"'))?;
        ask(Command::Post {
            place: Place::Peer(name(peer)?),
            texts: vec![given(text.trim_start())?],
            refs: Vec::new(),
        })
    }),
    command("/nick NAME", "change your name", |rest, _| ask(Command::Nick { name: name(rest)? })),
    command("/whois [PEER]", "show someone's fingerprint, or your own", |rest, _| {
        ask(Command::Whois { peer: name(rest) })
    }),
    command("/verify PEER", "note that you have compared their fingerprint", |rest, _| {
        ask(Command::Mark { peer: name(rest)?, mark: Mark::Verified, seconds: None })
    }),
    command("/unverify PEER", "take that back", |rest, _| unmark(rest, Mark::Verified)),
    command(
        "/block PEER [DURATION]",
        "hide someone, for good or for a time like 10m or 2d",
        |rest, _| mark(rest, Mark::Blocked),
    ),
    command("/unblock PEER", "show them again", |rest, _| unmark(rest, Mark::Blocked)),
    command("/ban PEER [DURATION]", "hide someone and refuse their links", |rest, _| {
        mark(rest, Mark::Banned)
    }),
    command("/unban PEER", "end that", |rest, _| unmark(rest, Mark::Banned)),
    command("/peers", "list everyone, and who is direct or relayed", |rest, _| {
        ask(Command::Peers).filter(|_| rest.is_empty())
    }),
    command("/links", "list the links, with round trip and backlog", |rest, _| {
        ask(Command::Status).filter(|_| rest.is_empty())
    }),
    command("/connect HOST:PORT", "add a link; also --exec COMMAND, --lan or --nats URL", connect),
    command(
        "/listen [HOST:]PORT",
        "take connections; --allow-anyone is as on the command line",
        |rest, _| {
            let (address, allow_anyone) = without_flag(rest, "--allow-anyone");
            ask(Command::Connect { link: Link::Listen { address: given(address)?, allow_anyone } })
        },
    ),
    command("/disconnect NUMBER", "end a link, by its number in /links", |rest, _| {
        ask(Command::Disconnect { link: rest.parse().ok()?, avoid: true })
    }),
    command("/pair [CODE]", "make a WebRTC link, by pasting an offer and an answer", |rest, _| {
        ask(Command::Pair { code: given(rest) })
    }),
    command("/clock", "show how far each author's log of this room goes", |rest, here| {
        ask(Command::Page(PageQuery { wants_logs: true, ..PageQuery::of(here.room.into()) }))
            .filter(|_| rest.is_empty())
    }),
    command(
        "/snapshot [FOLDER]",
        "fetch what others have, and write it all into two files",
        |rest, _| Some(Intent::Snapshot(path(rest).unwrap_or_default())),
    ),
    command("/search [TEXT]", "search all rooms", |rest, _| Some(Intent::Search(rest.to_owned()))),
    command("/mute", "mute this room, or unmute it", |rest, _| only(rest, Action::Mute)),
    command("/mouse", "leave the mouse to the terminal, or take it back", |rest, _| {
        only(rest, Action::Mouse)
    }),
    command("/logs", "show each author's log in a column, or not", |rest, _| {
        only(rest, Action::Chat(Move::Lanes))
    }),
    command("/help", "show this help", |rest, _| only(rest, Action::Help)),
    command("/quit", "quit", |rest, _| only(rest, Action::Quit)),
];

/// Reads a draft. One that looks like a command and is none is refused, never sent.
pub fn read(draft: &str, here: Here) -> Result<Intent, Failure> {
    match draft.strip_prefix('/') {
        Some(text) if text.starts_with('/') => return Ok(Intent::Say(text.to_owned())),
        Some(_) => {}
        // Neither of these is meant for a whole room to see.
        None if Code::begins(draft) => {
            return Ok(Intent::Ask(Command::Join { target: draft.to_owned(), merge: false }));
        }
        None if ["tcoffer.", "tcanswer."]
            .iter()
            .any(|kind| draft.trim_start().starts_with(kind))
            && !here.is_direct =>
        {
            return Ok(Intent::Ask(Command::Pair { code: Some(draft.to_owned()) }));
        }
        None if !here.is_direct && (Code::is_in(draft) || Secret::is_in(draft)) => {
            return Err(Failure::new(
                "this has a code or a secret in it, and was not sent",
                "/join takes a code, and a direct message can carry one",
            ));
        }
        None => return Ok(Intent::Say(draft.to_owned())),
    }
    let (name, arguments) = first_word(draft);
    let Some(command) = COMMANDS.iter().find(|command| command.name() == name) else {
        let hint = "/help lists them, and // begins a message with a slash";
        return Err(Failure::new(format!("there is no command {name:.40}"), hint));
    };
    let intent = (command.read)(arguments, here).ok_or_else(|| {
        Failure::new(format!("{name} was not understood"), format!("write {}", command.usage))
    })?;
    if let Intent::Attach { name, .. } = &intent {
        NamedRef::check_name(name)?;
    }
    Ok(intent)
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

fn given(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.to_owned())
}

/// All of `text`, which needs no quotes but may have them.
fn name(text: &str) -> Option<String> {
    let text = text.strip_prefix('@').filter(|name| !name.is_empty()).unwrap_or(text);
    given(text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text))
}

/// No shell stands between, so `~/` is expanded here.
fn path(text: &str) -> Option<PathBuf> {
    let text = name(text)?;
    Some(
        text.strip_prefix("~/")
            .zip(std::env::home_dir())
            .map_or(PathBuf::from(&text), |(rest, home)| home.join(rest)),
    )
}

fn ask(command: Command) -> Option<Intent> {
    Some(Intent::Ask(command))
}

fn only(rest: &str, action: Action) -> Option<Intent> {
    rest.is_empty().then_some(Intent::Do(action))
}

/// `rest` without `flag` at either end, and whether it was there.
fn without_flag<'a>(rest: &'a str, flag: &str) -> (&'a str, bool) {
    let before = rest
        .strip_suffix(flag)
        .filter(|before| before.is_empty() || before.ends_with(char::is_whitespace));
    let after = rest.strip_prefix(flag).filter(|after| after.starts_with(char::is_whitespace));
    before.or(after).map_or((rest, false), |rest| (rest.trim(), true))
}

fn on_selected(here: Here, intent: impl FnOnce(Place, String) -> Intent) -> Option<Intent> {
    Some(here.selected.map_or(Intent::Refuse("select a message first, with Up"), |id| {
        intent(here.room.into(), id.to_string())
    }))
}

fn edit(here: Here, edit: Edit) -> Option<Intent> {
    ask(Command::EditTask { room: here.room.to_string(), edits: vec![edit] })
}

fn filter(rest: &str, _: Here) -> Option<Intent> {
    let mut filter = Filter::default();
    for word in rest.replace("not done", "not-done").split_whitespace() {
        match word {
            "mine" => filter.mine = true,
            "not-done" => filter.not_done = true,
            "unread" => filter.unread = true,
            "all" => {}
            _ => return None,
        }
    }
    Some(Intent::Filter(filter))
}

fn new_task(rest: &str, parent: Option<RoomId>, from: Option<EntryId>) -> Option<Intent> {
    let (rest, is_open) = without_flag(rest, "--open");
    let (title, is_private) = without_flag(rest, "--private");
    let (open, from) = ((is_open || is_private).then_some(!is_private), from.map(String::from));
    ask(Command::NewTask { title: title.to_owned(), parent: parent.map(String::from), open, from })
        .filter(|_| !title.is_empty() || parent.is_some())
}

fn connect(rest: &str, _: Here) -> Option<Intent> {
    let link = match first_word(rest) {
        ("--exec", command) => {
            let quoted = command
                .strip_prefix('\'')
                .and_then(|inner| inner.strip_suffix('\''))
                .filter(|inner| !inner.contains('\''));
            Link::Exec { command: given(quoted.unwrap_or(command))? }
        }
        ("--lan", "") => Link::Lan {},
        ("--nats", url) => Link::Nats { url: given(url)? },
        (url, "") if url.starts_with("nats://") || url.starts_with("tls://") => {
            Link::Nats { url: url.to_owned() }
        }
        (address, "") => Link::Connect { address: given(address)? },
        _ => return None,
    };
    ask(Command::Connect { link })
}

fn invite(rest: &str, here: Here) -> Option<Intent> {
    let room = here.room.to_string();
    if !rest.is_empty() && !rest.starts_with("--") {
        return ask(Command::Invite { room, peer: name(rest)? });
    }
    let (mut with_secret, mut address, mut words) = (false, None, rest.split_whitespace());
    while let Some(word) = words.next() {
        match word {
            "--with-secret" => with_secret = true,
            "--address" => address = Some(words.next()?.to_owned()),
            _ => return None,
        }
    }
    ask(Command::InviteByCode { room, with_secret, address })
}

fn mark(rest: &str, mark: Mark) -> Option<Intent> {
    let timed = rest
        .rsplit_once(' ')
        .and_then(|(peer, duration)| Some((peer.trim(), Some(parse_duration(duration).ok()?))));
    let (peer, seconds) = timed.unwrap_or((rest, None));
    ask(Command::Mark { peer: name(peer)?, mark, seconds })
}

fn unmark(rest: &str, mark: Mark) -> Option<Intent> {
    ask(Command::Unmark { peer: name(rest)?, mark })
}
