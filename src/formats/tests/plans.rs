//! Reading a text, and the parts of the result in a form that is easy to compare.

use crate::api::{Failure, TaskFile, TaskImport};
use crate::formats::{ImportPlan, TaskDraft, read};
use crate::room::Change;

pub fn try_plan(text: &str, headings: bool) -> Result<ImportPlan, Failure> {
    let file = TaskFile::detect(text.to_owned());
    Ok(read(&TaskImport { headings, ..TaskImport::of(file) })?)
}

pub fn plan(text: &str) -> ImportPlan {
    try_plan(text, false).unwrap()
}

pub fn refusal(text: &str) -> Failure {
    try_plan(text, false).map(|plan| plan.drafts.len()).unwrap_err()
}

/// Each task as its parents' titles and its own, and then its status and due date.
pub fn outline(plan: &ImportPlan) -> Vec<String> {
    let mut outline = Vec::new();
    for draft in &plan.drafts {
        let mut line = String::new();
        for parent in &draft.parents {
            line += &format!("{}/", plan.drafts[*parent].title);
        }
        line += &draft.title;
        for change in &draft.changes {
            if let Change::Status { value } = change {
                line += &format!(" ({})", value.word());
            } else if let Change::Due { value: Some(date), .. } = change {
                line += &format!(" (due {date})");
            }
        }
        outline.push(line);
    }
    outline
}

pub fn description(draft: &TaskDraft) -> &str {
    if let Some(Change::Description { value }) = draft.changes.first() { value } else { "" }
}

/// Checks that there is one note for each of `starts`, and that it begins so.
#[track_caller]
pub fn assert_notes(plan: &ImportPlan, starts: &[&str]) {
    let notes: Vec<String> = plan.notes.iter().map(ToString::to_string).collect();
    assert_eq!(notes.len(), starts.len(), "{notes:#?}");
    for (note, start) in notes.iter().zip(starts) {
        assert!(note.starts_with(start), "{note:?} does not begin with {start:?}");
    }
}
