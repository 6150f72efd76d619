//! Making a task from what is typed after `/task` or `/subtask`, and showing that beforehand.

use super::state::App;
use crate::api::{Command, Failure, TaskPlan};
use crate::tui::bars::Notice;
use crate::tui::input::{DraftIntent, NewTaskDraft, Person, QuickEntry, parse_draft};
use crate::tui::views::Overlay;

impl App {
    pub(super) fn command_for_new_task(&self, draft: &NewTaskDraft) -> Result<Command, Failure> {
        let QuickEntry { title, edits, .. } = self.read_fields(draft)?;
        Ok(Command::MakeTask(TaskPlan {
            parent: draft.parent.map(String::from),
            open: draft.is_open,
            from: draft.from.map(String::from),
            edits,
            ..TaskPlan::titled(title)
        }))
    }

    fn read_fields(&self, draft: &NewTaskDraft) -> Result<QuickEntry, Failure> {
        if draft.is_literal {
            return Ok(QuickEntry { title: draft.text.clone(), ..QuickEntry::default() });
        }
        let me = self.status.iter().map(|status| Person {
            key: status.key,
            label: &status.name,
            is_me: true,
        });
        let others = self.peers.iter().map(|peer| Person {
            key: peer.key,
            label: &peer.label,
            is_me: false,
        });
        let people: Vec<Person<'_>> = me.chain(others).collect();
        QuickEntry::parse(&draft.text, self.calendar.today, &people)
    }

    /// What has been understood of the task that is being typed, if it has anything but a title.
    pub(super) fn preview_of_new_task(&self) -> Option<Notice> {
        let line = match &self.overlay {
            Overlay::Prompt(prompt) => prompt.command_line(),
            Overlay::None if !self.composer.is_empty() => self.composer.text(),
            Overlay::None | Overlay::Picker(_) | Overlay::TextPage(_) => return None,
        };
        if !line.starts_with("/task ") && !line.starts_with("/subtask ") {
            return None;
        }
        let Ok(DraftIntent::NewTask(draft)) = parse_draft(&line, self.draft_context()) else {
            return None;
        };
        let entry = match self.read_fields(&draft) {
            Ok(entry) if entry.understood.is_empty() => return None,
            Ok(entry) => entry,
            Err(failure) => return Some(Notice::Info(failure.screen_sentence())),
        };
        let mut parts = vec![format!("“{:.60}”", entry.title)];
        parts.extend(entry.understood);
        if draft.parent.is_none() && draft.is_open != Some(true) && !entry.others.is_empty() {
            parts.push(format!("invites {}", entry.others.join(" and ")));
        }
        Some(Notice::Info(parts.join(" · ")))
    }
}
