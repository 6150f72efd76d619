//! What can be done with the selected message or the open room, in plain words.
//!
//! An item only ever stands for a key or a slash command, and names that on its right. So a menu can
//! do nothing that typing cannot, and teaches the quicker way. Others' text never becomes the
//! syntax of such a command: a person is named by their key, and a title stands behind `--`.

use super::choice::{Choice, Menu, PickerItem};
use super::picker::Picker;
use crate::api::{
    AuthorId, Command, Member, NodePlace, NotifyLevel, Peer, Priority, Row, SavedView, Standing,
    Status, Task, TaskEdits, TaskStatus, counted,
};
use crate::tui::chat::FoldState;
use crate::tui::input::{ExplorerFilter, KeyAction, Keymap, Navigation, OverviewKey};
use crate::tui::text::markup;
use crate::tui::theme;

const REACTIONS: [(&str, &str); 6] = [
    ("👍", "yes"),
    ("👀", "looking"),
    ("✅", "done"),
    ("🎉", "hooray"),
    ("🙏", "thanks"),
    ("👎", "no"),
];

/// All that decides what a menu offers.
pub struct MenuContext<'a> {
    pub keymap: &'a Keymap,
    pub selected: Option<&'a Row>,
    pub fold_state: FoldState,
    pub shows_chain: bool,
    pub room_label: String,
    /// The open room, if that is a task.
    pub task: Option<&'a Task>,
    /// How many tasks are marked in an overview.
    pub marked: usize,
    pub level: NotifyLevel,
    pub has_unread: bool,
    pub members: &'a [Member],
    pub peers: &'a [Peer],
    pub status: Option<&'a Status>,
    pub place: NodePlace,
}

impl MenuContext<'_> {
    pub fn picker(&self, menu: Menu) -> Picker {
        match menu {
            Menu::Message => match self.selected {
                Some(row) => Picker::among(row.head(), self.message_items(row)),
                None => self.picker(Menu::Room),
            },
            Menu::Room if self.marked > 0 => {
                Picker::among(counted(self.marked, "marked task"), items_for_any_tasks())
            }
            Menu::Room => Picker::among(self.room_label.clone(), self.room_items()),
            Menu::GetStarted => Picker::among("get started", self.first_steps()),
            Menu::Status => Picker::among("set the status", status_items()),
            Menu::Priority => Picker::among("set the priority", priority_items()),
            Menu::Assignees => Picker::among("assign", self.assignee_items()),
            Menu::Invitees => Picker::among("invite to this task", self.invitee_items()),
            Menu::Recipients => Picker::among("write privately to", self.recipient_items()),
            Menu::Reactions => Picker::among("react", reaction_items()),
            Menu::Notifications => Picker::among("notify me of", self.level_items()),
            Menu::ConfirmDelete => {
                confirmation("delete this message?", "Delete it for everyone", "/delete")
            }
            Menu::ConfirmLeave => {
                confirmation("leave this task?", "Leave it, and all below it", "/leave")
            }
        }
    }

    fn message_items(&self, row: &Row) -> Vec<PickerItem> {
        let is_text = row.message.text().is_some();
        let mut items = vec![PickerItem::new("Reply", "just type", Choice::Close)];
        match self.fold_state {
            FoldState::Folded => items.push(self.moving("Unfold", Navigation::Right)),
            FoldState::Unfolded => items.push(self.moving("Fold", Navigation::Left)),
            FoldState::NothingToFold => {}
        }
        if is_text && self.fold_state != FoldState::NothingToFold {
            items.push(self.action("Read it on a page of its own", KeyAction::Pager));
        }
        items.push(submenu("React…", "/react", Menu::Reactions));
        if is_text && row.is_own {
            items.push(command("Edit", "/edit"));
            items.push(submenu("Delete…", "/delete", Menu::ConfirmDelete));
        }
        let chain = if self.shows_chain { "Show the whole room" } else { "Show only its chain" };
        items.push(self.moving(chain, Navigation::ToggleChain));
        if !row.citations.is_empty() {
            items.push(self.moving("Go to what it replies to", Navigation::Cause));
        }
        if let Some(lead) = &row.lead {
            items.push(self.action(&format!("Go to {}", lead.title), KeyAction::Follow));
        }
        if !markup::links(row.words()).is_empty() {
            items.push(self.action("Open its link", KeyAction::OpenLink));
        }
        if is_text {
            let title = row.words().lines().next().unwrap_or_default();
            items.push(prompt_with(
                "Make a task of it…",
                "/subtask --",
                &markup::without_marks(title),
            ));
        }
        if !row.is_own {
            items.push(writing_to(&row.label, row.message.author()));
        }
        items.push(self.action("Copy", KeyAction::Copy));
        items.push(self.action("Inspect the entry", KeyAction::Inspect));
        items.push(submenu("This room…", "", Menu::Room));
        items
    }

    fn room_items(&self) -> Vec<PickerItem> {
        let mut items = match self.task {
            Some(task) if task.is_joined() && task.is_channel => channel_items(task),
            Some(task) if task.is_joined() => task_items(task),
            Some(task) if task.standing == Standing::Invited => {
                vec![command("Accept the invitation", "/accept"), command("Decline it", "/decline")]
            }
            Some(_) => vec![submenu("Take it off the list…", "/leave", Menu::ConfirmLeave)],
            None => self.team_items(),
        };
        if self.task.is_none_or(Task::is_joined) {
            items.push(submenu("Notifications, or mute…", "/notify", Menu::Notifications));
        }
        if self.has_unread {
            items.push(self.action("Mark all as read", KeyAction::MarkRead));
        }
        if self.task.is_some() {
            items.push(prompt("Make another task…", "/task"));
        }
        if self.task.is_none() {
            items.push(self.action("What to do today", KeyAction::Open(OverviewKey::Agenda)));
            items.push(self.action("What has changed", KeyAction::Open(OverviewKey::Activity)));
            items.push(self.action("The board", KeyAction::Open(OverviewKey::Board)));
        }
        items.push(command("Quit, but stay online", "/detach"));
        items.push(self.action("All commands…", KeyAction::Palette));
        items
    }

    fn team_items(&self) -> Vec<PickerItem> {
        let mut items = vec![prompt("Make a task…", "/task")];
        items.extend(self.ways_into_a_team());
        items.push(prompt("Make a channel…", "/channel"));
        if !self.peers.is_empty() {
            items.push(submenu("Write privately to…", "/msg", Menu::Recipients));
            items.push(command("List everyone", "/peers"));
        }
        items.push(self.renaming());
        match self.place {
            NodePlace::Elsewhere(role) if role.is_lasting() => {
                items.push(command("Go offline", "/stop"))
            }
            NodePlace::Nowhere => items.push(command("Go online", "/start")),
            NodePlace::Here | NodePlace::Elsewhere(_) => {
                items.push(command("Stay online after I quit", "/start"));
            }
        }
        items
    }

    fn first_steps(&self) -> Vec<PickerItem> {
        let mut items = Vec::from(self.ways_into_a_team());
        items.extend([self.renaming(), prompt("Make a task…", "/task")]);
        items
    }

    fn ways_into_a_team(&self) -> [PickerItem; 2] {
        let has_team =
            self.status.is_some_and(|status| status.is_closed && !status.links.is_empty());
        let inviting = if has_team {
            command("Show the code for a newcomer", "/invite")
        } else {
            command("Begin a team", "/team")
        };
        [inviting, prompt("Join with a code…", "/join")]
    }

    fn renaming(&self) -> PickerItem {
        let name = self.status.map_or("", |status| &status.name);
        prompt(&format!("Change my name from {name}…"), "/nick")
    }

    fn assignee_items(&self) -> Vec<PickerItem> {
        let Some(task) = self.task else { return Vec::new() };
        let own = self.status.map(|status| (status.key, &status.name));
        let is_in_task = |peer: &&Peer| task.standing == Standing::Open || self.is_member(peer);
        let others = self.peers.iter().filter(is_in_task).map(|peer| (peer.key, &peer.label));
        let mut items = Vec::new();
        for (key, label) in own.into_iter().chain(others) {
            items.push(if task.assignees.contains(&key) && self.marked == 0 {
                command(&format!("Unassign {label}"), &format!("/unassign {key}"))
            } else {
                command(label, &format!("/assign {key}"))
            });
        }
        items
    }

    fn invitee_items(&self) -> Vec<PickerItem> {
        let outside: Vec<&Peer> = self.peers.iter().filter(|peer| !self.is_member(peer)).collect();
        let mut items = Vec::new();
        for peer in &outside {
            items.push(command(&peer.label, &format!("/invite {}", peer.key)));
        }
        if outside.len() > 1 {
            let keys: Vec<String> = outside.iter().map(|peer| peer.key.to_string()).collect();
            items.push(command("Everyone above", &format!("/invite {}", keys.join(" "))));
        }
        items.push(command("Someone new, by a code", "/invite"));
        items
    }

    fn is_member(&self, peer: &Peer) -> bool {
        self.members.iter().any(|member| member.peer.key == peer.key)
    }

    fn recipient_items(&self) -> Vec<PickerItem> {
        self.peers.iter().map(recipient_item).collect()
    }

    fn level_items(&self) -> Vec<PickerItem> {
        let item = |level: NotifyLevel| {
            let text = match level {
                NotifyLevel::All => "All messages in this room",
                NotifyLevel::Mentions => "Mentions, replies and my tasks",
                NotifyLevel::Nothing => "Nothing: mute this room",
            };
            let now = if level == self.level { " (now)" } else { "" };
            command(&format!("{text}{now}"), &format!("/notify {}", level.word()))
        };
        NotifyLevel::EACH.map(item).into()
    }

    fn action(&self, text: &str, action: KeyAction) -> PickerItem {
        let key = self.keymap.first_key(action);
        PickerItem::new(text, key.unwrap_or_default(), Choice::Action(action))
    }

    fn moving(&self, text: &str, navigation: Navigation) -> PickerItem {
        self.action(text, KeyAction::Navigate(navigation))
    }
}

/// The item that asks for a direct message to `peer`.
pub fn recipient_item(peer: &Peer) -> PickerItem {
    PickerItem { text: format!("@{}", peer.label), ..writing_to(&peer.label, peer.key) }
}

fn writing_to(label: &str, key: AuthorId) -> PickerItem {
    prompt(&format!("Write privately to {label}…"), &format!("/msg {key}"))
}

fn task_items(task: &Task) -> Vec<PickerItem> {
    let is_private = task.standing == Standing::Member;
    let mut items = vec![
        submenu("Set the status…", "/status", Menu::Status),
        submenu("Assign…", "/assign", Menu::Assignees),
        prompt("Set the due date…", "/due"),
        prompt("Add a subtask…", "/subtask"),
    ];
    items.extend(is_private.then(|| submenu("Invite people…", "/invite", Menu::Invitees)));
    items.extend([
        prompt_with("Rename…", "/title", &task.title),
        prompt_with("Describe…", "/describe", &task.description),
        submenu("Set the priority…", "/priority", Menu::Priority),
        prompt("Add a label…", "/label"),
        prompt("Have it wait for another task…", "/blocked-by"),
        prompt("Snooze until…", "/snooze"),
        prompt("Repeat every…", "/repeat"),
        archiving(task),
        prompt("Move under another task…", "/move"),
        command("Show all its fields", "/info"),
        command("List its people", "/members"),
    ]);
    items.extend(is_private.then(|| submenu("Leave…", "/leave", Menu::ConfirmLeave)));
    items
}

fn channel_items(channel: &Task) -> Vec<PickerItem> {
    let is_private = channel.standing == Standing::Member;
    let mut items =
        Vec::from_iter(is_private.then(|| submenu("Invite people…", "/invite", Menu::Invitees)));
    items.extend([
        prompt_with("Rename…", "/title", &channel.title),
        prompt_with("Describe…", "/describe", &channel.description),
        command("List its people", "/members"),
        archiving(channel),
    ]);
    items.extend(is_private.then(|| submenu("Leave…", "/leave", Menu::ConfirmLeave)));
    items
}

fn archiving(task: &Task) -> PickerItem {
    if task.is_archived {
        command("Take it out of the archive", "/unarchive")
    } else {
        command("Archive", "/archive")
    }
}

fn items_for_any_tasks() -> Vec<PickerItem> {
    vec![
        submenu("Set the status…", "/status", Menu::Status),
        submenu("Assign…", "/assign", Menu::Assignees),
        prompt("Set the due date…", "/due"),
        submenu("Set the priority…", "/priority", Menu::Priority),
        prompt("Add a label…", "/label"),
        prompt("Have them wait for another task…", "/blocked-by"),
        prompt("Snooze until…", "/snooze"),
        command("Archive", "/archive"),
    ]
}

fn priority_items() -> Vec<PickerItem> {
    Priority::ALL
        .map(|priority| command(priority.word(), &format!("/priority {}", priority.word())))
        .into()
}

/// The item that has the explorer list the tasks of `view`.
pub fn view_item(view: &SavedView) -> PickerItem {
    PickerItem::new(
        format!("≡ {}", view.name),
        view.query.clone(),
        Choice::Filter(ExplorerFilter::of_view(view)),
    )
}

/// Asks what is to become of the subtasks that `edits` would leave open. Enter alone changes
/// nothing.
pub fn subtasks_question(question: &str, edits: &TaskEdits) -> Picker {
    let going_on = |text: &str, subtasks: bool| {
        let edits = TaskEdits { subtasks, confirm: true, ..edits.clone() };
        PickerItem::new(text, "", Choice::Request(Box::new(Command::EditTasks(edits))))
    };
    let items = vec![
        PickerItem::new("Change nothing", "", Choice::Close),
        going_on("Go on, and leave the subtasks open", false),
        going_on("Go on, and do the same to the subtasks", true),
    ];
    Picker::among(question, items)
}

fn status_items() -> Vec<PickerItem> {
    let item = |status: TaskStatus| {
        let text = format!("{} {}", theme::status(status).symbol, status.word());
        command(&text, &format!("/status {}", status.word()))
    };
    TaskStatus::ALL.map(item).into()
}

fn reaction_items() -> Vec<PickerItem> {
    let item = |(emoji, word)| command(&format!("{emoji} {word}"), &format!("/react {emoji}"));
    REACTIONS.map(item).into_iter().chain([prompt("Another…", "/react")]).collect()
}

/// Enter alone changes nothing.
fn confirmation(question: &'static str, deed: &str, line: &str) -> Picker {
    Picker::among(question, vec![PickerItem::new("No", "", Choice::Close), command(deed, line)])
}

fn command(text: &str, line: &str) -> PickerItem {
    PickerItem::new(text, name_in(line), Choice::Command(line.to_owned()))
}

fn prompt(text: &str, command: &str) -> PickerItem {
    prompt_with(text, command, "")
}

fn prompt_with(text: &str, command: &str, offered: &str) -> PickerItem {
    let title = text.trim_end_matches('…').to_owned();
    let choice = Choice::Prompt { title, command: command.to_owned(), text: offered.to_owned() };
    PickerItem::new(text, name_in(command), choice)
}

fn submenu(text: &str, command: &str, menu: Menu) -> PickerItem {
    PickerItem::new(text, command, Choice::Menu(menu))
}

fn name_in(command_line: &str) -> &str {
    command_line.split(' ').next().unwrap_or_default()
}
