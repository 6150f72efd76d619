//! The formats of the files that are imported and exported.
//!
//! A file of tasks is read in three steps. [`task_file`] turns its bytes into text, and refuses it
//! if it is [recognized](mod@recognize) as a format that is not read. [`read`] hands the text to
//! its format, [`markdown`] or [`task_messenger`], which gives a [`TaskDraft`] for each task. The
//! server then makes the real tasks from the drafts. Only Markdown is exported.
//!
//! While a format reads, it counts what it keeps in a [`budget`], and tells what it leaves out in
//! [`notes`].
//!
//! A file of signed entries needs no drafts, and is only cut into pieces by [`Records`].
//!
//! Nothing here touches the store. Every error about a file's content has the kind
//! `Invalid`, and names the line if there is one.

mod budget;
mod draft;
mod import;
mod json_records;
mod lines;
mod loading;
mod markdown;
mod notes;
mod recognize;
mod task_messenger;
#[cfg(test)]
mod tests;
mod topological_sort;

pub use draft::TaskDraft;
pub use import::{ImportPlan, read};
pub use json_records::{Record, Records};
pub use lines::LineNumbers;
pub use loading::{TASK_FILE_LIMIT, task_file};
pub use markdown::{export, stand_up};
pub use recognize::{FileFormat, SAMPLE_BYTES, recognize};
