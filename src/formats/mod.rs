//! The formats of the files that are imported and exported.
//!
//! A file of tasks is read in three steps. [`decode`](crate::reading::decode) turns its bytes into text. [`read`] hands the
//! text to its format, [`markdown`] or [`task_messenger`], which gives a [`TaskDraft`] for each
//! task. The server then makes the real tasks from the drafts. Only Markdown is exported.
//!
//! A file of signed entries needs no drafts, and is only cut into pieces by [`split_records`].
//!
//! Nothing here touches the store. Every error about a file's content has the kind
//! `Invalid`, and names the line if there is one.

mod draft;
mod import;
mod json_records;
mod lines;
mod loading;
mod markdown;
mod recognize;
mod task_messenger;
mod topological_sort;

pub use draft::TaskDraft;
pub use import::{ImportPlan, read};
pub use json_records::split_records;
pub use lines::LineNumbers;
pub use loading::{TASK_FILE_LIMIT, task_file};
pub use markdown::export;
