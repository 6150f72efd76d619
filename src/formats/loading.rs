//! From the bytes of a file of tasks to its text and its format, or to a refusal that says what the
//! file seems to be.

use std::path::Path;

use anyhow::{Context, Result};

use super::budget::SPLIT_HINT;
use super::recognize::{FileFormat, SAMPLE_BYTES, recognize};
use crate::api::{Failure, TaskFile};
use crate::limits;
use crate::reading::{self, SizeLimit};

pub const TASK_FILE_LIMIT: SizeLimit =
    SizeLimit { bytes: limits::TASK_FILE_BYTES, what: "a file of tasks", hint: SPLIT_HINT };
pub const WHAT_IS_READ: &str = "tasks are read from a Markdown checklist, with lines like \"- [ ] Title\", or from \
     task-messenger's JSON";

/// Reads a file for a node, which can neither wait for a pipe nor tell of an assumed encoding.
pub fn load(path: &Path) -> Result<TaskFile> {
    let bytes = reading::regular_file(path, TASK_FILE_LIMIT)
        .with_context(|| format!("cannot read {}", path.display()))?;
    task_file(&bytes, reading::decode_unicode).with_context(|| path.display().to_string())
}

/// Turns `bytes` into text with `decode`, and fails if they are in a format that is not read.
pub fn task_file(
    bytes: &[u8],
    decode: impl FnOnce(&[u8]) -> Result<String, Failure>,
) -> Result<TaskFile, Failure> {
    let text = match decode(bytes) {
        Ok(text) => text,
        // If it is no checklist anyway, it is no use to advise another encoding.
        Err(failure) => return Err(recognize(bytes).and_then(refusal).unwrap_or(failure)),
    };
    let format = if is_full_of_controls(&text) {
        Some(FileFormat::BinaryData)
    } else {
        recognize(text.as_bytes())
    };
    // JSON of no known kind may be task-messenger's with a fault in it, which its reader will name.
    if let Some(format) = format
        && format != FileFormat::Json
        && let Some(failure) = refusal(format)
    {
        return Err(failure);
    }
    Ok(TaskFile::detect(text))
}

/// Such a file may begin as text. In JSON it would grow too large for a request to the node.
fn is_full_of_controls(text: &str) -> bool {
    let controls =
        text.bytes().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    text.len() > SAMPLE_BYTES && 4 * controls.count() > text.len()
}

/// The error for a file that seems to be in `format`, unless tasks are read from that.
pub fn refusal(format: FileFormat) -> Option<Failure> {
    let advice = match format {
        FileFormat::Markdown | FileFormat::TaskMessenger => return None,
        FileFormat::Entries => "; `taskchat import` reads this file",
        FileFormat::Listing => "; `taskchat task export` writes a checklist",
        FileFormat::Org | FileFormat::Csv => {
            "; if this is a checklist, begin it with a heading such as \"# Tasks\""
        }
        FileFormat::Frames
        | FileFormat::Snapshot
        | FileFormat::Taskwarrior
        | FileFormat::TodoTxt
        | FileFormat::GitHub
        | FileFormat::Jira
        | FileFormat::Trello
        | FileFormat::Slack
        | FileFormat::ICalendar
        | FileFormat::Json
        | FileFormat::Text(_)
        | FileFormat::Binary(_)
        | FileFormat::BinaryData => "",
    };
    let cause = format!("it seems to be {}", format.description());
    Some(Failure::invalid(cause).with_hint(format!("{WHAT_IS_READ}{advice}")))
}
