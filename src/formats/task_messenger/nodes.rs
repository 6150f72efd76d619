//! Reading the nodes of the graph, each by itself.

use serde_json::value::RawValue;

use super::messages::{self, Log};
use super::reader::{Reader, is_null};
use crate::failure::Failure;
use crate::formats::draft::MessageDraft;
use crate::formats::lines::invalid_line;

pub struct Node<'a> {
    /// All its JSON.
    pub source: &'a RawValue,
    pub id: &'a RawValue,
    pub name: String,
    pub is_artifact: bool,
    /// The ids of a task's subtasks and outputs, or of the tasks that use an artifact.
    pub below: Vec<&'a RawValue>,
    /// The ids of a task's parents and inputs, or of the tasks that make an artifact.
    pub above: Vec<&'a RawValue>,
    pub messages: Vec<MessageDraft>,
}

pub fn read_all<'a>(reader: &mut Reader<'a>) -> Result<Vec<Node<'a>>, Failure> {
    let mut nodes = Vec::new();
    for source in reader.items(reader.root()?)? {
        reader.budget.add_task(reader.line(source))?;
        nodes.push(read(source, reader)?);
    }
    Ok(nodes)
}

fn read<'a>(source: &'a RawValue, reader: &mut Reader<'a>) -> Result<Node<'a>, Failure> {
    let line = reader.line(source);
    let mut id = None;
    let mut name = None;
    let mut is_artifact = false;
    let mut below = Vec::new();
    let mut above = Vec::new();
    let mut logs = Vec::new();
    for (key, value) in reader.fields(source)? {
        match key.as_str() {
            "id" if id.is_none() => id = Some(value),
            "name" if name.is_none() => {
                name = Some(reader.parse::<Option<String>>(value)?.unwrap_or_default())
            }
            "type" => match reader.as_text(value)?.as_str() {
                "io" => is_artifact = true,
                "task" => {}
                _ => reader.leave_out(&key, value),
            },
            "sub" | "outputs" => below.extend(read_ids(value, reader)?),
            "hub" | "inputs" => above.extend(read_ids(value, reader)?),
            "room" => {
                for (name, messages) in reader.fields(value)? {
                    reader.budget.add_parts(line, 1)?;
                    logs.push(Log { name, messages });
                }
            }
            "chat" => logs.push(Log { name: String::new(), messages: value }),
            // The edges tell which tasks are at the top.
            "root" => {}
            _ => reader.leave_out(&key, value),
        }
    }
    let id = id.ok_or_else(|| invalid_line(line, "the node has no \"id\""))?;
    let name = name.ok_or_else(|| invalid_line(line, "the node has no \"name\""))?;
    let name = name.trim().to_owned();
    let messages = messages::read(line, &name, logs, reader)?;
    Ok(Node { source, id, name, is_artifact, below, above, messages })
}

fn read_ids<'a>(list: &'a RawValue, reader: &mut Reader<'a>) -> Result<Vec<&'a RawValue>, Failure> {
    let mut ids = reader.items(list)?;
    ids.retain(|id| !is_null(id));
    reader.budget.add_parts(reader.line(list), ids.len())?;
    Ok(ids)
}
