//! How each type of entry reads in a room: "bob *set the status to done*".

use super::content::Content;
use super::control::{Control, Invite};
use super::fallback;
use super::lineage::TaskMove;
use super::names::Names;
use super::reaction::canonical_reaction;
use super::task::Change;
use crate::entry::RoomId;

/// What sentences call people and tasks.
pub struct NameLookup<'a> {
    pub names: &'a Names,
    /// Each reader looks a title up for themselves. It is never copied into another room, whose
    /// members may not be meant to know it.
    pub title: &'a dyn Fn(RoomId) -> Option<String>,
}

impl NameLookup<'_> {
    /// A text itself, or else the rest of a sentence that begins with the author's name.
    /// `position` is that of the entry in its author's log.
    pub fn describe(&self, content: &Content, position: u64) -> String {
        match content {
            Content::Text { text, .. } => text.clone(),
            Content::React { emoji, on } => {
                let deed = if *on { "reacted with" } else { "took back the reaction" };
                format!("{deed} {}", canonical_reaction(emoji))
            }
            Content::Edit { text } => format!("edited a message: {text}"),
            Content::Delete {} => "deleted a message".to_owned(),
            Content::Set(change) => self.describe_change(change),
            Content::Move(task_move) => self.describe_move(task_move),
            Content::Task(creation) if creation.is_channel => {
                format!("created the channel “{}”", creation.title)
            }
            Content::Task(creation) => format!("created the task “{}”", creation.title),
            Content::Profile { .. } if position == 0 => "joined".to_owned(),
            Content::Profile { name, .. } => format!("took the name “{name}”"),
            Content::Merge {} => "merged parallel entries".to_owned(),
            Content::Subtask { title: Some(title), .. } => format!("added the subtask “{title}”"),
            Content::Subtask { title: None, .. } => "renewed the way into a subtask".to_owned(),
            Content::Invitation { title, .. } => format!("sent an invitation to “{title}”"),
            Content::Rsvp { title, accepts } => {
                let verb = if *accepts { "accepted" } else { "declined" };
                format!("{verb} the invitation to “{title}”")
            }
            Content::Control(control) => self.describe_control(control),
            Content::Unknown { kind } => {
                format!("wrote a “{kind}” entry, which this version cannot show")
            }
        }
    }

    fn describe_change(&self, change: &Change) -> String {
        match change {
            Change::Title { value } => format!("renamed the task to “{value}”"),
            Change::Description { value } if value.is_empty() => {
                "cleared the description".to_owned()
            }
            Change::Description { value } => format!("described the task: {value}"),
            Change::Status { value } => format!("set the status to {}", value.word()),
            Change::Due { value: Some(date), series: Some(_) } => {
                format!("finished the task, which is next due on {date}")
            }
            Change::Due { value: Some(date), series: None } => {
                format!("set the due date to {date}")
            }
            Change::Due { value: None, .. } => "cleared the due date".to_owned(),
            Change::Assignee { key, value } => {
                let verb = if *value { "assigned" } else { "unassigned" };
                format!("{verb} {}", self.names.label(*key))
            }
            Change::Label { name, value: true } => format!("added the label “{name}”"),
            Change::Label { name, value: false } => format!("removed the label “{name}”"),
            Change::Output { name, value: Some(value) } => {
                format!("set the output {}", name_with_value(name, value))
            }
            Change::Output { name, value: None } => format!("removed the output “{name}”"),
            Change::Input { name, from: Some(from), value: Some(_) } => {
                format!("added the input “{name}” from {}", self.task(*from))
            }
            Change::Input { name, from: None, value: Some(value) } => {
                format!("set the input {}", name_with_value(name, value))
            }
            Change::Input { name, value: None, .. } => format!("removed the input “{name}”"),
            Change::BlockedBy { task, value: true } => {
                format!("made the task wait for {}", self.task(*task))
            }
            Change::BlockedBy { task, value: false } => {
                format!("stopped the task waiting for {}", self.task(*task))
            }
            Change::Priority { .. }
            | Change::Snooze { .. }
            | Change::Archived { .. }
            | Change::Repeat { .. } => fallback::words(change).unwrap_or_default(),
        }
    }

    fn describe_move(&self, TaskMove { parents, .. }: &TaskMove) -> String {
        if parents.is_empty() {
            return "moved the task to the top".to_owned();
        }
        let parents: Vec<String> = parents.iter().map(|parent| self.task(*parent)).collect();
        format!("moved the task under {}", parents.join(" and "))
    }

    fn describe_control(&self, control: &Control) -> String {
        match control {
            Control::Invite(Invite { to: Some(to), .. }) => {
                format!("invited {}", self.names.label(*to))
            }
            Control::Invite(Invite { to: None, .. }) => "made an invitation code".to_owned(),
            Control::Join(_) => "joined the task".to_owned(),
            Control::Leave { .. } => "left the task".to_owned(),
            Control::Remove(removal) => format!("removed {}", self.names.label(removal.member)),
            Control::Key(_) => "handed out keys".to_owned(),
        }
    }

    fn task(&self, room: RoomId) -> String {
        match (self.title)(room) {
            Some(title) => format!("“{title}”"),
            None => "a task that you are not in".to_owned(),
        }
    }
}

fn name_with_value(name: &str, value: &str) -> String {
    if value.is_empty() { format!("“{name}”") } else { format!("“{name}” = {value}") }
}
