//! Reading the JSON that task-messenger exports.
//!
//! The file is a list of nodes in one graph. A node is either a task, or an *artifact*: something
//! that tasks make and use, which has the type `io`. [`nodes`] reads each node with its
//! [`messages`], and [`graph`] then follows the edges between them and makes the drafts.

mod dates;
mod graph;
mod messages;
mod nodes;
mod reader;

use super::draft::TaskDraft;
use super::notes::Notes;
use crate::failure::Failure;

pub fn read(text: &str, notes: &mut Notes) -> Result<Vec<TaskDraft>, Failure> {
    let mut reader = reader::Reader::new(text, notes);
    let nodes = nodes::read_all(&mut reader)?;
    let drafts = graph::drafts(nodes, &mut reader)?;
    reader.note_unused_fields();
    Ok(drafts)
}
