//! Summing an [`Activity`] up by room, for the screen and for a stand-up.

use std::collections::HashMap;

use super::activity::Activity;
use super::message::{Citation, Hit, Row};
use super::task::Task;
use super::wording::counted;
use crate::entry::RoomId;
use crate::room::{Change, Content, TaskStatus};

/// The most telling thing that has happened in a room. Rooms are listed in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    Done,
    Blocked,
    Started,
    Dropped,
    New,
    Changed,
    Talk,
    /// Someone has only joined or left, or the like.
    People,
}

impl Progress {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Done => "Done",
            Self::Blocked => "Blocked",
            Self::Started => "Started",
            Self::Dropped => "Dropped",
            Self::New => "New",
            Self::Changed => "Changed",
            Self::Talk => "Talked about",
            Self::People => "People",
        }
    }
}

/// All that has happened in one room.
pub struct RoomDigest<'a> {
    /// The first of the room's entries.
    pub first: &'a Hit,
    /// `None` for the lobby and for direct messages.
    pub task: Option<&'a Task>,
    pub progress: Progress,
    /// The date of the last of its entries.
    pub latest: i64,
    /// In the order in which they first did something.
    pub people: Vec<Contribution<'a>>,
    /// Everyone's messages, the oldest first.
    pub texts: Vec<&'a Row>,
}

impl RoomDigest<'_> {
    pub fn is_direct(&self) -> bool {
        self.task.is_none() && self.first.row.room != RoomId::Lobby
    }

    pub fn name(&self) -> &str {
        self.task.map_or(&self.first.title, |task| &task.path)
    }
}

/// What one person has done in one room.
pub struct Contribution<'a> {
    /// The first of their entries.
    pub first: &'a Row,
    /// Their changes, less those that they have replaced, each with its slot if it has one.
    deeds: Vec<(Option<String>, String)>,
    text_count: usize,
}

impl Contribution<'_> {
    /// Each change, as the rest of a sentence after the person's name.
    pub fn deeds(&self) -> Vec<String> {
        self.deeds.iter().map(|(_, words)| words.clone()).collect()
    }

    /// All of those, and how many messages they have written.
    pub fn summary(&self) -> String {
        let mut parts = self.deeds();
        if self.text_count > 0 {
            parts.push(format!("wrote {}", counted(self.text_count, "message")));
        }
        parts.join(", ")
    }
}

/// By their progress, and then the room that was active first comes first.
pub fn digest(activity: &Activity) -> Vec<RoomDigest<'_>> {
    let tasks: HashMap<RoomId, &Task> = activity.tasks.iter().map(|task| (task.id, task)).collect();
    let mut rooms: Vec<RoomDigest<'_>> = Vec::new();
    let mut index_of = HashMap::new();
    for hit in &activity.hits {
        let index = *index_of.entry(hit.row.room).or_insert_with(|| {
            let task = tasks.get(&hit.row.room).copied();
            rooms.push(RoomDigest {
                first: hit,
                task,
                progress: Progress::People,
                latest: 0,
                people: Vec::new(),
                texts: Vec::new(),
            });
            rooms.len() - 1
        });
        add(&mut rooms[index], &hit.row);
    }
    rooms.sort_by_key(|room| room.progress);
    rooms
}

fn add<'a>(room: &mut RoomDigest<'a>, row: &'a Row) {
    room.latest = row.message.date();
    let content = Content::of(&row.message.entry);
    room.progress = room.progress.min(progress_of(&content, room.task));
    let is_author = |each: &Contribution<'_>| each.first.message.author() == row.message.author();
    let index = room.people.iter().position(is_author).unwrap_or_else(|| {
        room.people.push(Contribution { first: row, deeds: Vec::new(), text_count: 0 });
        room.people.len() - 1
    });
    let contribution = &mut room.people[index];
    let Some(deed) = &row.deed else {
        contribution.text_count += 1;
        room.texts.push(row);
        return;
    };
    if let Content::Set(change) = &content {
        let slot = Some(change.slot());
        contribution.deeds.retain(|(earlier, _)| *earlier != slot);
        let is_description = matches!(change, Change::Description { .. });
        let words = if is_description { "changed the description" } else { deed };
        contribution.deeds.push((slot, Citation::excerpt(words)));
    } else if matches!(content, Content::Task(_)) {
        contribution.deeds.push((None, "made it".to_owned()));
    } else {
        contribution.deeds.push((None, Citation::excerpt(deed)));
    }
}

/// A status counts only if the task still has it.
fn progress_of(content: &Content, task: Option<&Task>) -> Progress {
    if let Content::Set(Change::Status { value }) = content
        && task.is_some_and(|task| task.status == *value)
    {
        return match value {
            TaskStatus::Todo => Progress::Changed,
            TaskStatus::Doing => Progress::Started,
            TaskStatus::Blocked => Progress::Blocked,
            TaskStatus::Done => Progress::Done,
            TaskStatus::Dropped => Progress::Dropped,
        };
    }
    if matches!(content, Content::Set(Change::Due { series: Some(_), .. })) {
        Progress::Done
    } else if matches!(content, Content::Task(_)) {
        Progress::New
    } else if content.is_text() {
        Progress::Talk
    } else if matches!(content, Content::Set(_) | Content::Move(_)) {
        Progress::Changed
    } else {
        Progress::People
    }
}
