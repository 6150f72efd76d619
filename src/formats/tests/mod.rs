//! From the text of a file to its drafts and notes.

mod checklists;
mod limits;
mod plans;
mod properties;
mod task_messenger;
