//! A file of tasks to import, and telling its format.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// A file of tasks, for [`Command::ImportTasks`](crate::api::Command::ImportTasks).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TaskFile {
    /// The text of a Markdown checklist: nested lists, with or without checkboxes.
    Markdown(String),
    /// The text of task-messenger's JSON export: a list of nodes.
    TaskMessenger(String),
    /// The path of a file in either format, which the node reads. It must be in Unicode.
    Path(PathBuf),
}

impl TaskFile {
    /// Takes `text` for task-messenger's JSON if it begins like JSON, and for Markdown otherwise.
    pub fn detect(text: String) -> Self {
        if Self::begins_like_json(&text) { Self::TaskMessenger(text) } else { Self::Markdown(text) }
    }

    /// A bracket alone does not tell, since Markdown may begin with a link, or with a template's
    /// `{{name}}` or `{% tag %}`.
    pub(crate) fn begins_like_json(text: &str) -> bool {
        let text = text.trim_start_matches('\u{feff}').trim();
        let list = text.strip_prefix('[').map(str::trim_start);
        let object = list.unwrap_or(text).strip_prefix('{');
        list == Some("]")
            || object.is_some_and(|rest| !rest.starts_with(['{', '%', '#', ':', '\\']))
    }
}
