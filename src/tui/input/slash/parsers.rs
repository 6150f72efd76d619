//! The parsers that are too long to stand in the table.
//!
//! Each gets what follows the command's name, and returns `None` if that is not as the usage says.

use std::path::{self, PathBuf};

use super::arguments::{between, name, names, non_empty, path, split_first_word, strip_flag};
use super::intent::DraftIntent::{AttachRef, Local, NeedsSelection, NeedsTeam, Request};
use super::intent::{DraftContext, DraftIntent, LocalCommand, NewTaskDraft};
use crate::api::terms::Term;
use crate::api::{
    ActivityQuery, Command, Edit, EntryId, Invitees, Link, Mark, NewcomerCode, NotificationChange,
    Place, RoomId, SavedView, TaskEdits, TaskFile, TaskImport, TaskPlan, TeamOptions, ViewChange,
    parse_duration,
};
use crate::tui::input::overview_kind::OverviewKind;
use crate::tui::input::task_filter::ExplorerFilter;

/// Makes one change to the open task.
pub fn edit_task(context: DraftContext, edit: Edit) -> DraftIntent {
    Request(Command::EditTasks(TaskEdits::new(vec![context.room.to_string()], vec![edit])))
}

/// Gives `intent` the open room and the id of the selected message, if there is one.
pub fn with_selected(
    context: DraftContext,
    intent: impl FnOnce(Place, String) -> DraftIntent,
) -> DraftIntent {
    match context.selected {
        Some(id) => intent(context.room.into(), id.to_string()),
        None => NeedsSelection,
    }
}

pub fn task(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    new_task(arguments, None, None)
}

pub fn subtask(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    new_task(arguments, Some(context.room), context.selected)
}

/// Behind `--`, all is the title.
fn new_task(arguments: &str, parent: Option<RoomId>, from: Option<EntryId>) -> Option<DraftIntent> {
    let is_literal = split_first_word(arguments).0 == "--";
    let (title, is_open, is_private) = match split_first_word(arguments) {
        ("--", title) => (title, false, false),
        _ => {
            let (rest, is_open) = strip_flag(arguments, "--open");
            let (title, is_private) = strip_flag(rest, "--private");
            (title, is_open, is_private)
        }
    };
    // A subtask can get its title from the selected message.
    if title.is_empty() && parent.is_none() {
        return None;
    }
    let open = match (is_open, is_private) {
        (_, true) => Some(false),
        (true, false) => Some(true),
        (false, false) => None,
    };
    Some(DraftIntent::NewTask(NewTaskDraft {
        text: title.to_owned(),
        is_literal,
        parent,
        from,
        is_open: open,
    }))
}

pub fn channel(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let (title, is_open) = strip_flag(arguments, "--open");
    let plan =
        TaskPlan { channel: true, open: Some(is_open), ..TaskPlan::titled(non_empty(title)?) };
    Some(Request(Command::MakeTask(plan)))
}

/// What is neither `by:` nor `under:` says since when.
pub fn activity(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let mut query = ActivityQuery::default();
    let mut since = Vec::new();
    for term in Term::all_in(arguments) {
        match term.key_and_value() {
            Some((key, value)) if key == "by" => query.by = Some(non_empty(&value.text())?),
            Some((key, value)) if key == "under" => query.under = Some(non_empty(&value.text())?),
            Some((key, value)) if key == "since" => since.push(value.text()),
            Some(_) => return None,
            None if term.text().starts_with('@') => query.by = name(&term.text()),
            None => since.push(term.text()),
        }
    }
    query.since = non_empty(&since.join(" "));
    Some(DraftIntent::Show(OverviewKind::Activity(query)))
}

pub fn view(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    Some(match name(arguments) {
        Some(name) => DraftIntent::SetFilter(ExplorerFilter::of_view(&SavedView::new(name, ""))),
        None => Local(LocalCommand::PickView),
    })
}

pub fn save_view(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let (name, query) = match arguments.strip_prefix('"') {
        Some(after_quote) => after_quote.split_once('"')?,
        None => split_first_word(arguments),
    };
    let name = non_empty(name)?;
    Some(match non_empty(query.trim()) {
        Some(query) => Request(Command::Views(ViewChange {
            save: Some(SavedView::new(name, query)),
            remove: None,
        })),
        None => DraftIntent::SaveView(name),
    })
}

pub fn input(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    let (input, from) = match arguments.split_once(" --from ") {
        Some((input, task)) => (input, name(task.trim())),
        None => (arguments, None),
    };
    Some(edit_task(context, Edit::Input { input: non_empty(input)?, from }))
}

pub fn drop_one(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    let edit = match split_first_word(arguments) {
        ("input", name) => Edit::DropInput(non_empty(name)?),
        ("output", name) => Edit::DropOutput(non_empty(name)?),
        ("blocker", task) => Edit::Unblock(name(task)?),
        ("view", view) => {
            return Some(Request(Command::Views(ViewChange {
                save: None,
                remove: Some(name(view)?),
            })));
        }
        _ => return None,
    };
    Some(edit_task(context, edit))
}

pub fn move_task(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    // The app adds this flag to the draft when the node has asked a question.
    let (rest, confirm) = strip_flag(arguments, "--yes");
    let (parent, add) = strip_flag(rest, "--add");
    let room = context.room.to_string();
    Some(Request(Command::MoveTask { room, parents: vec![name(parent)?], add, confirm }))
}

pub fn go(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let room = name(arguments)?;
    let is_lobby = room.trim_start_matches('#').eq_ignore_ascii_case(RoomId::LOBBY);
    Some(if is_lobby { Local(LocalCommand::OpenLobby) } else { Request(Command::Task { room }) })
}

pub fn import(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    let (file, headings) = strip_flag(arguments, "--headings");
    let file = TaskFile::Path(absolute_path(file)?);
    let parent = Some(context.room.to_string());
    Some(Request(Command::ImportTaskFile(TaskImport { parent, headings, ..TaskImport::of(file) })))
}

pub fn export(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    let (file, discussion) = strip_flag(arguments, "--discussion");
    let room = context.room.to_string();
    Some(Request(Command::ExportTasks { room, discussion, file: Some(absolute_path(file)?) }))
}

/// The node may have another working folder than the screen.
fn absolute_path(text: &str) -> Option<PathBuf> {
    let path = path(text)?;
    Some(path::absolute(&path).unwrap_or(path))
}

pub fn react(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    let emoji = non_empty(arguments)?;
    Some(with_selected(context, |place, message| Request(Command::React { place, message, emoji })))
}

pub fn edit_message(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    Some(with_selected(context, |place, message| match non_empty(arguments) {
        Some(text) => Request(Command::EditMessage { place, message, text }),
        None => Local(LocalCommand::BeginEdit),
    }))
}

pub fn attach_ref(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    let (name, target) = split_first_word(arguments);
    let name = non_empty(name)?;
    Some(match non_empty(target) {
        Some(target) => AttachRef { name, target },
        None => with_selected(context, |_, target| AttachRef { name, target }),
    })
}

pub fn invite(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    if arguments.is_empty() && context.is_network_closed {
        let room = if context.is_direct { RoomId::Lobby } else { context.room };
        return Some(Request(Command::InviteNewcomer(NewcomerCode::of(room))));
    }
    if arguments.is_empty() && context.is_open {
        return Some(NeedsTeam);
    }
    let room = context.room.to_string();
    if !arguments.is_empty() && !arguments.starts_with("--") {
        let peers = names(arguments);
        return (!peers.is_empty())
            .then(|| Request(Command::InviteAll(Invitees::new(room, peers))));
    }
    let mut with_secret = false;
    let mut address = None;
    let mut words = arguments.split_whitespace();
    while let Some(word) = words.next() {
        match word {
            "--task-only" => {}
            "--with-secret" => with_secret = true,
            "--address" => address = Some(words.next()?.to_owned()),
            _ => return None,
        }
    }
    Some(Request(Command::InviteByCode { room, with_secret, address }))
}

pub fn team(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let (listen, merge) = strip_flag(arguments, "--merge");
    Some(Request(Command::BeginTeam(TeamOptions { listen: non_empty(listen), merge })))
}

pub fn secret(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    match strip_flag(arguments, "--merge") {
        ("", false) => Some(Request(Command::Secret)),
        (secret, merge) => {
            Some(Request(Command::SetSecret { secret: Some(non_empty(secret)?), merge }))
        }
    }
}

pub fn notify(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    let change = NotificationChange::of_room(context.room.into(), arguments.parse().ok()?);
    Some(Request(Command::Notifications(change)))
}

pub fn needs_at(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let needs_at = match arguments {
        "" => None,
        "on" => Some(true),
        "off" => Some(false),
        _ => return None,
    };
    Some(Request(Command::Notifications(NotificationChange {
        needs_at,
        ..NotificationChange::default()
    })))
}

pub fn join(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let (code, merge) = strip_flag(arguments, "--merge");
    Some(Request(Command::Join { target: non_empty(code)?, merge }))
}

pub fn accept(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    let target = non_empty(arguments).unwrap_or_else(|| context.invitation.to_string());
    Some(Request(Command::Join { target, merge: false }))
}

pub fn decline(arguments: &str, context: DraftContext) -> Option<DraftIntent> {
    let room = non_empty(arguments).unwrap_or_else(|| context.invitation.to_string());
    Some(Request(Command::Decline { room }))
}

pub fn direct_message(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let (peer, text) = match arguments.strip_prefix('"') {
        Some(after_quote) => after_quote.split_once('"')?,
        None => split_first_word(arguments),
    };
    Some(Request(Command::Post {
        place: Place::Peer(name(peer)?),
        texts: vec![non_empty(text.trim_start())?],
        refs: Vec::new(),
    }))
}

/// The last word is a duration if it reads as one, and else a part of the name.
pub fn timed_mark(arguments: &str, mark: Mark) -> Option<DraftIntent> {
    if let Some((peer, last_word)) = arguments.rsplit_once(' ')
        && let Ok(seconds) = parse_duration(last_word)
    {
        let peer = name(peer.trim())?;
        return Some(Request(Command::Mark { peer, mark, seconds: Some(seconds) }));
    }
    lasting_mark(arguments, mark)
}

pub fn lasting_mark(arguments: &str, mark: Mark) -> Option<DraftIntent> {
    Some(Request(Command::Mark { peer: name(arguments)?, mark, seconds: None }))
}

pub fn unmark(arguments: &str, mark: Mark) -> Option<DraftIntent> {
    Some(Request(Command::Unmark { peer: name(arguments)?, mark }))
}

pub fn connect(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let link = match split_first_word(arguments) {
        ("--exec", command) => {
            // Quotes around the whole command are a habit from the shell, and no part of it.
            let unquoted = between(command, '\'').filter(|inner| !inner.contains('\''));
            Link::Exec { command: non_empty(unquoted.unwrap_or(command))? }
        }
        ("--lan", "") => Link::Lan {},
        ("--nats", url) => Link::Nats { url: non_empty(url)? },
        (url, "") if url.starts_with("nats://") || url.starts_with("tls://") => {
            Link::Nats { url: url.to_owned() }
        }
        (address, "") => Link::Connect { address: non_empty(address)? },
        _ => return None,
    };
    Some(Request(Command::Connect { link }))
}

pub fn listen(arguments: &str, _: DraftContext) -> Option<DraftIntent> {
    let (address, allow_anyone) = strip_flag(arguments, "--allow-anyone");
    let link = Link::Listen { address: non_empty(address)?, allow_anyone };
    Some(Request(Command::Connect { link }))
}
