//! The fields that a checklist has no syntax for, as JSON in a comment, which viewers do not show.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::entry::{AuthorId, RoomId};
use crate::room::{Priority, Repeat, TaskStatus};
use crate::sanitize;

const COMMENT_START: &str = "<!-- taskchat ";
const COMMENT_END: &str = "-->";

#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct FieldComment {
    /// A number by which other items name this one. Items with the same number are one task, which
    /// has several parents.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<usize>,
    /// Only a status that the checkbox cannot show.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<TaskStatus>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due: Option<Date>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assignees: Vec<AuthorId>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<String>,
    /// The value of each output, by its name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub outputs: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<CommentInput>,
    /// The name of each input that comes from a task which is not in the file, and that task.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outside: Vec<(String, RoomId)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priority: Option<Priority>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<Repeat>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snooze: Option<Date>,
    #[serde(rename = "archived", skip_serializing_if = "std::ops::Not::not")]
    pub is_archived: bool,
    /// The ids of the items that it is blocked by.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub blocked_by: Vec<usize>,
    /// The tasks that it is blocked by, and that are not in the file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub blocked_from_outside: Vec<RoomId>,
    /// The fields that this version does not know.
    #[serde(flatten)]
    pub unknown: BTreeMap<String, Value>,
}

impl FieldComment {
    /// Gives `None` if `html` is some other comment.
    pub fn parse(html: &str) -> Option<serde_json::Result<Self>> {
        let json = html.trim().strip_prefix(COMMENT_START)?.strip_suffix(COMMENT_END)?;
        Some(serde_json::from_str(json))
    }

    /// How many values its lists have.
    pub fn count(&self) -> usize {
        let people_and_labels = self.assignees.len() + self.labels.len();
        let blockers = self.blocked_by.len() + self.blocked_from_outside.len();
        people_and_labels + blockers + self.outputs.len() + self.inputs.len() + self.outside.len()
    }

    pub fn to_html(&self) -> serde_json::Result<String> {
        let json = sanitize::json(&serde_json::to_string(self)?);
        // These can only stand in strings, where they are escaped lest they end the comment.
        let json = json.replace('>', "\\u003e").replace("--", "-\\u002d");
        Ok(format!("{COMMENT_START}{json} {COMMENT_END}"))
    }
}

/// An input that has a value of its own, or is made by another item of the file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "CommentInputList", into = "CommentInputList")]
pub struct CommentInput {
    pub name: String,
    pub value: String,
    /// The [`FieldComment::id`] of the item that makes it.
    pub from: Option<usize>,
}

/// In JSON an input is the list `[name, value, from]`.
type CommentInputList = (String, String, Option<usize>);

impl From<CommentInputList> for CommentInput {
    fn from((name, value, from): CommentInputList) -> Self {
        Self { name, value, from }
    }
}

impl From<CommentInput> for CommentInputList {
    fn from(input: CommentInput) -> Self {
        (input.name, input.value, input.from)
    }
}
