//! Turning the items of a checklist into drafts.
//!
//! A task with several parents is listed under each of them, with the same id in its comment. The
//! first of those items gives the fields, and each later one only adds a parent. An item without
//! any text is skipped, and the items inside it take its place.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::comment::CommentInput;
use super::content::ItemContent;
use super::outline::{self, Outline};
use crate::failure::Failure;
use crate::formats::budget::{Budget, check_parents};
use crate::formats::draft::{InputDraft, MessageDraft, TaskDraft};
use crate::formats::lines::invalid_line;
use crate::formats::notes::{Notes, excerpt};
use crate::room::{Change, TaskStatus};

/// An input or a blocker that names the id of an item, which may come later in the file.
struct UnresolvedDependency {
    draft: usize,
    /// `None` for a blocker.
    input: Option<String>,
    from_id: usize,
}

pub fn read(text: &str, with_headings: bool, notes: &mut Notes) -> Result<Vec<TaskDraft>, Failure> {
    let mut budget = Budget::default();
    let Outline { items, definitions } = outline::scan(text, with_headings, &mut budget, notes)?;

    let mut drafts: Vec<TaskDraft> = Vec::with_capacity(items.len());
    // For each item, the draft that the items inside it go under.
    let mut hosts: Vec<Option<usize>> = Vec::new();
    let mut draft_of_id = HashMap::new();
    let mut unresolved = Vec::new();
    for item in items {
        let parent = item.parent.and_then(|parent| hosts[parent]);
        let lines = item.line..=item.blocks.last().map_or(item.line, |block| block.last_line);
        let content = ItemContent::of(&item, &definitions, &mut budget, notes)?;
        let id = content.fields.id;
        let index = if let Some(&first) = id.and_then(|id| draft_of_id.get(&id)) {
            note_differences(&drafts[first], content, lines, notes);
            first
        } else if content.title.is_empty() {
            let rest = if content.messages.is_empty() { "" } else { " with its quotes" };
            notes.add(lines, format_args!("the item has an empty title, and is skipped{rest}"));
            hosts.push(parent);
            continue;
        } else {
            let index = drafts.len();
            draft_of_id.extend(id.map(|id| (id, index)));
            for CommentInput { name, from, .. } in &content.fields.inputs {
                if let Some(from_id) = *from {
                    unresolved.push(UnresolvedDependency {
                        draft: index,
                        input: Some(name.clone()),
                        from_id,
                    });
                }
            }
            for &from_id in &content.fields.blocked_by {
                unresolved.push(UnresolvedDependency { draft: index, input: None, from_id });
            }
            drafts.push(draft_from(item.line, content));
            index
        };
        hosts.push(Some(index));
        let parents = &mut drafts[index].parents;
        if let Some(parent) = parent
            && !parents.contains(&parent)
        {
            parents.push(parent);
            check_parents(item.line, parents.len())?;
        }
    }

    for UnresolvedDependency { draft, input, from_id } in unresolved {
        let draft = &mut drafts[draft];
        match (input, draft_of_id.get(&from_id)) {
            (Some(name), Some(&from)) => draft.inputs.push(InputDraft { name, from }),
            (None, Some(&from)) => draft.blockers.push(from),
            (Some(name), None) => {
                let cause =
                    format!("the input {} is from an item that is not there", excerpt(&name));
                return Err(invalid_line(draft.line, &cause));
            }
            (None, None) => {
                return Err(invalid_line(draft.line, "it is blocked by an item that is not there"));
            }
        }
    }
    definitions.note_unused(notes);
    Ok(drafts)
}

/// Says so if `repeat`, which has the id of `first`, has anything of its own.
fn note_differences(
    first: &TaskDraft,
    repeat: ItemContent,
    lines: RangeInclusive<usize>,
    notes: &mut Notes,
) {
    let is_closed =
        |change: &Change| matches!(change, Change::Status { value } if value.is_closed());
    let has_same_checkbox = first.changes.iter().any(is_closed) == repeat.status.is_closed();
    let has_no_inputs = repeat.fields.inputs.is_empty() && repeat.fields.blocked_by.is_empty();
    let repeat = draft_from(*lines.start(), repeat);
    let is_bare = has_same_checkbox
        && has_no_inputs
        && repeat.title == first.title
        && repeat.messages.is_empty()
        && repeat.changes.iter().all(is_closed);
    if !is_bare {
        let line = first.line;
        let note = format_args!(
            "{} has the id of the item on line {line}, so it only gives that task one more \
             parent, and its own text and fields are left out",
            excerpt(&repeat.title)
        );
        notes.add(lines, note);
    }
}

/// The draft lacks its parents, and the inputs and blockers that are other items.
fn draft_from(line: usize, content: ItemContent) -> TaskDraft {
    let ItemContent { title, paragraphs, messages, status, fields } = content;
    let mut changes = Vec::new();
    if !paragraphs.is_empty() {
        changes.push(Change::Description { value: paragraphs.join("\n\n") });
    }
    if status != TaskStatus::Todo {
        changes.push(Change::Status { value: status });
    }
    if fields.due.is_some() {
        changes.push(Change::due(fields.due));
    }
    for key in fields.assignees {
        changes.push(Change::Assignee { key, value: true });
    }
    for name in fields.labels {
        changes.push(Change::Label { name, value: true });
    }
    for (name, value) in fields.outputs {
        changes.push(Change::Output { name, value: Some(value) });
    }
    for CommentInput { name, value, from } in fields.inputs {
        if from.is_none() {
            changes.push(Change::Input { name, from: None, value: Some(value) });
        }
    }
    for (name, from) in fields.outside {
        changes.push(Change::Input { name, from: Some(from), value: Some(String::new()) });
    }
    changes.extend(fields.priority.map(|value| Change::Priority { value }));
    changes.extend(fields.repeat.map(|repeat| Change::Repeat { value: Some(repeat) }));
    changes.extend(fields.snooze.map(|day| Change::Snooze { value: Some(day) }));
    if fields.is_archived {
        changes.push(Change::Archived { value: true });
    }
    for task in fields.blocked_from_outside {
        changes.push(Change::BlockedBy { task, value: true });
    }
    changes.shrink_to_fit();

    let message = |text| MessageDraft { text, ..MessageDraft::default() };
    let messages = messages.into_iter().map(message).collect();
    TaskDraft { line, title, changes, messages, ..TaskDraft::default() }
}
