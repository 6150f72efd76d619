//! What an import of tasks is asked to do, and what it tells afterwards.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::task_file::TaskFile;
use crate::entry::EntryId;

/// A file of tasks and how to read it, for
/// [`Command::ImportTaskFile`](crate::api::Command::ImportTaskFile).
///
/// Begin with [`TaskImport::of`], and set the fields that are needed:
///
/// ```
/// use taskchat::api::{Command, TaskFile, TaskImport};
///
/// let mut import = TaskImport::of(TaskFile::Path("plan.md".into()));
/// import.headings = true;
/// let command = Command::ImportTaskFile(import);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TaskImport {
    /// The file's text, or its path.
    pub file: TaskFile,
    /// The task to put the file's top tasks under.
    pub parent: Option<String>,
    /// Whether everyone in the network can read the tasks. By default that is so only under an open
    /// task.
    pub open: Option<bool>,
    /// Whether each heading of a checklist becomes a task, with what follows it as its subtasks.
    #[serde(default)]
    pub headings: bool,
}

impl TaskImport {
    /// Makes an import of `file` to the top of the tree.
    pub fn of(file: TaskFile) -> Self {
        Self { file, parent: None, open: None, headings: false }
    }
}

/// What has come of a [`TaskImport`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ImportReport {
    /// The ids of the new tasks, in the order of the file.
    pub tasks: Vec<EntryId>,
    /// What the file has that the tasks do not, in the order of the file.
    pub notes: Vec<ImportNote>,
}

/// Says that some lines of a file were left out, or were not imported as they stand.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ImportNote {
    /// The first line that it is about. Lines are counted from 1, and 0 stands for the import as a
    /// whole.
    pub line: usize,
    /// The last line that it is about, which may be the first.
    pub last_line: usize,
    /// What became of them, in words fit to show.
    pub text: String,
}

impl fmt::Display for ImportNote {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { line, last_line, text } = self;
        if *line == 0 {
            formatter.write_str(text)
        } else if line == last_line {
            write!(formatter, "line {line}: {text}")
        } else {
            write!(formatter, "lines {line}-{last_line}: {text}")
        }
    }
}
