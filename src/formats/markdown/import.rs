//! Turning the items of a checklist into drafts.
//!
//! A task with several parents is listed under each of them, with the same id in its note. The
//! first of those items gives the fields, and each later one only adds a parent.

use std::collections::HashMap;

use super::indents;
use super::items::{self, ChecklistItem};
use super::note::{Note, NoteInput};
use crate::failure::Failure;
use crate::formats::draft::{InputDraft, MessageDraft, TaskDraft};
use crate::formats::lines::invalid_line;
use crate::room::{Change, TaskStatus};

/// An input that names the id of an item, which may come later in the file.
struct UnresolvedInput {
    draft: usize,
    name: String,
    from_id: usize,
}

pub fn read(text: &str) -> Result<Vec<TaskDraft>, Failure> {
    let mut drafts = Vec::new();
    let mut draft_of_item = Vec::new();
    let mut draft_of_id = HashMap::new();
    let mut unresolved = Vec::new();
    for item in items::parse(&indents::normalize(text))? {
        let parent = item.parent.map(|parent| draft_of_item[parent]);
        let index = match item.note.id {
            Some(id) => *draft_of_id.entry(id).or_insert(drafts.len()),
            None => drafts.len(),
        };
        draft_of_item.push(index);

        let is_new_task = index == drafts.len();
        if is_new_task {
            for input in &item.note.inputs {
                if let Some(from_id) = input.from {
                    let name = input.name.clone();
                    unresolved.push(UnresolvedInput { draft: index, name, from_id });
                }
            }
            drafts.push(draft_from(item));
        }
        if let Some(parent) = parent
            && !drafts[index].parents.contains(&parent)
        {
            drafts[index].parents.push(parent);
        }
    }

    for UnresolvedInput { draft, name, from_id } in unresolved {
        let Some(&from) = draft_of_id.get(&from_id) else {
            let cause = format!("the input “{name}” is from an item that is not there");
            return Err(invalid_line(drafts[draft].line, &cause));
        };
        drafts[draft].inputs.push(InputDraft { name, from });
    }
    Ok(drafts)
}

/// The draft lacks its parents, and the inputs that other items make.
fn draft_from(item: ChecklistItem) -> TaskDraft {
    let mut changes = Vec::new();
    if !item.paragraphs.is_empty() {
        changes.push(Change::Description { value: item.paragraphs.join("\n\n") });
    }
    if let Some(value) = status_of(&item) {
        changes.push(Change::Status { value });
    }
    add_noted_fields(item.note, &mut changes);

    let message = |text| MessageDraft { text, ..MessageDraft::default() };
    TaskDraft {
        line: item.line,
        title: item.title.unwrap_or_default(),
        changes,
        messages: item.quotes.into_iter().map(message).collect(),
        ..TaskDraft::default()
    }
}

/// Where the checkbox and the note disagree the box wins, since that is what a person changes.
fn status_of(item: &ChecklistItem) -> Option<TaskStatus> {
    if let Some(noted) = item.note.status
        && noted.is_closed() == item.is_checked
    {
        return Some(noted);
    }
    if item.is_checked { Some(TaskStatus::Done) } else { None }
}

fn add_noted_fields(note: Note, changes: &mut Vec<Change>) {
    if note.due.is_some() {
        changes.push(Change::Due { value: note.due });
    }
    for key in note.assignees {
        changes.push(Change::Assignee { key, value: true });
    }
    for name in note.labels {
        changes.push(Change::Label { name, value: true });
    }
    for (name, value) in note.outputs {
        changes.push(Change::Output { name, value: Some(value) });
    }
    for NoteInput { name, value, from } in note.inputs {
        if from.is_none() {
            changes.push(Change::Input { name, from: None, value: Some(value) });
        }
    }
    for (name, from) in note.outside {
        changes.push(Change::Input { name, from: Some(from), value: Some(String::new()) });
    }
}
