//! From a file of tasks, in any format, to the drafts to be made.

use std::borrow::Cow;

use anyhow::{Result, bail};
use serde::de::IgnoredAny;

use super::budget::check_depth;
use super::draft::TaskDraft;
use super::lines::invalid_line;
use super::loading::{TASK_FILE_LIMIT, WHAT_IS_READ, load, refusal};
use super::notes::{Notes, excerpt};
use super::recognize::{FileFormat, recognize};
use super::topological_sort::topological_sort;
use super::{markdown, task_messenger};
use crate::api::{Failure, ImportNote, TaskFile, TaskImport};
use crate::reading::with_unix_line_ends;

/// The tasks in a file, and the order in which they can be made.
#[derive(Debug)]
pub struct ImportPlan {
    /// In the order of the file.
    pub drafts: Vec<TaskDraft>,
    /// The index of each draft, after those of its parents.
    pub parents_first: Vec<usize>,
    /// What the file has that the drafts do not.
    pub notes: Vec<ImportNote>,
}

/// Loads the file if `import` only names it. Fails if it has no task, or one that is under itself,
/// or if it is over a limit.
pub fn read(import: &TaskImport) -> Result<ImportPlan> {
    read_file(&import.file, import.headings)
}

fn read_file(file: &TaskFile, with_headings: bool) -> Result<ImportPlan> {
    let mut notes = Notes::default();
    let drafts = match file {
        TaskFile::Path(path) => return read_file(&load(path)?, with_headings),
        TaskFile::Markdown(text) => {
            let drafts = markdown::read(&cleaned(text)?, with_headings, &mut notes)?;
            if drafts.is_empty()
                && let Some(failure) = recognize(text.as_bytes()).and_then(refusal)
            {
                bail!(failure);
            }
            drafts
        }
        TaskFile::TaskMessenger(text) => {
            let text = cleaned(text)?;
            task_messenger::read(&text, &mut notes).map_err(|fault| explain_json(&text, fault))?
        }
    };
    let notes = notes.finish();
    if drafts.is_empty() {
        let mut cause =
            "there is no task in it: no list item of Markdown, and no node of JSON".to_owned();
        if let Some(first) = notes.first() {
            cause += &format!(" ({first})");
        }
        bail!(Failure::invalid(cause).with_hint(WHAT_IS_READ));
    }
    Ok(ImportPlan { parents_first: parents_first(&drafts)?, drafts, notes })
}

/// A text that has come through the API has not been loaded, and may have any size and line ends.
fn cleaned(text: &str) -> Result<Cow<'_, str>, Failure> {
    if text.len() > TASK_FILE_LIMIT.bytes {
        return Err(TASK_FILE_LIMIT.refusal());
    }
    // DOS programs end a file with `\x1a`.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Ok(if text.contains('\r') { with_unix_line_ends(text).into() } else { text.into() })
}

/// To hear of a missing field is no help if the file is not task-messenger's at all.
fn explain_json(text: &str, fault: Failure) -> Failure {
    let Some(format) = recognize(text.as_bytes()) else { return fault };
    let Some(foreign) = refusal(format) else { return fault };
    if format != FileFormat::Json {
        return foreign;
    }
    let is_list = text.trim_start().starts_with('[');
    if is_list && serde_json::from_str::<IgnoredAny>(text).is_err() {
        return fault;
    }
    Failure { cause: format!("{} ({fault})", foreign.cause), ..foreign }
}

fn parents_first(drafts: &[TaskDraft]) -> Result<Vec<usize>, Failure> {
    let sorted = topological_sort(drafts.len(), |index| drafts[index].parents.iter().copied());
    let order = sorted.map_err(|cycle| {
        let draft = &drafts[cycle.member];
        invalid_line(draft.line, &format!("{} is under itself", excerpt(&draft.title)))
    })?;
    let mut levels = vec![0; drafts.len()];
    for &index in &order {
        let draft = &drafts[index];
        levels[index] = 1 + draft.parents.iter().map(|parent| levels[*parent]).max().unwrap_or(0);
        check_depth(draft.line, levels[index])?;
    }
    Ok(order)
}
