//! Reading the JSON that task-messenger exports.
//!
//! The file is a list of nodes in one graph. A node is either a task, or an *artifact*: something
//! that tasks make and use, which has the type `io`. An edge leads from a task to a subtask, from a
//! task to an artifact that it makes, or from an artifact to a task that uses it. Either end may
//! list an edge, and the two do not always agree, so an edge counts if one of them has it.
//!
//! Each task becomes a draft. An artifact becomes an output of each task that makes it, and an
//! input of each task that uses it. It has no room of its own in taskchat, so its messages go to
//! the first task that makes it, or else to the first that uses it.
//!
//! A node's messages stand in one log for each author, and a ref names a message as
//! `AUTHOR-POSITION`. They are put in the order of their dates, except that each follows those that
//! it refs.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::draft::{InputDraft, MessageDraft, RefDraft, TaskDraft};
use super::lines::{LineNumbers, invalid_line};
use super::topological_sort::topological_sort;
use crate::api::{Failure, NamedRef};
use crate::room::{Change, Imported};

/// The author of the log that has no name.
const EXPORTER: &str = "the exporter";

#[derive(Deserialize)]
#[serde(expecting = "struct Node")]
struct GraphNode {
    id: Value,
    name: String,
    #[serde(rename = "type", default)]
    kind: String,
    /// A task's subtasks, or the tasks that use an artifact.
    #[serde(default)]
    sub: Vec<Value>,
    /// A task's parents, or the tasks that make an artifact.
    #[serde(default)]
    hub: Vec<Value>,
    #[serde(default)]
    inputs: Vec<Value>,
    #[serde(default)]
    outputs: Vec<Value>,
    /// Each author's log.
    #[serde(default)]
    room: BTreeMap<String, Vec<ChatMessage>>,
    /// One more log, which has no name.
    #[serde(default)]
    chat: Vec<ChatMessage>,
    /// The line of the file on which the node begins.
    #[serde(skip)]
    line: usize,
}

impl GraphNode {
    fn is_artifact(&self) -> bool {
        self.kind == "io"
    }

    fn invalid(&self, cause: &str) -> Failure {
        invalid_line(self.line, cause)
    }
}

#[derive(Deserialize)]
#[serde(expecting = "struct Said")]
struct ChatMessage {
    #[serde(alias = "content")]
    data: Value,
    username: Option<String>,
    #[serde(default)]
    meta: Value,
    #[serde(default)]
    refs: BTreeMap<String, Value>,
}

impl ChatMessage {
    fn date(&self) -> Option<i64> {
        self.meta["date"].as_i64()
    }
}

/// Both ends are indexes of nodes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct GraphEdge {
    from: usize,
    to: usize,
}

/// The indexes of the drafts on each side of an artifact.
#[derive(Default)]
struct ArtifactTasks {
    makers: Vec<usize>,
    users: Vec<usize>,
}

pub fn read(text: &str) -> Result<Vec<TaskDraft>, Failure> {
    let nodes = parse_nodes(text)?;
    let edges = edges(&nodes)?;

    let mut drafts = Vec::new();
    let mut draft_of_node = HashMap::new();
    for (index, node) in nodes.iter().enumerate() {
        if !node.is_artifact() {
            let title = node.name.trim().to_owned();
            let mut draft = TaskDraft { line: node.line, title, ..TaskDraft::default() };
            add_messages(node, &mut draft.messages)?;
            draft_of_node.insert(index, drafts.len());
            drafts.push(draft);
        }
    }

    let mut artifacts: HashMap<usize, ArtifactTasks> = HashMap::new();
    for GraphEdge { from, to } in edges {
        match (draft_of_node.get(&from), draft_of_node.get(&to)) {
            (Some(&parent), Some(&child)) => drafts[child].parents.push(parent),
            (Some(&maker), None) => artifacts.entry(to).or_default().makers.push(maker),
            (None, Some(&user)) => artifacts.entry(from).or_default().users.push(user),
            (None, None) => {}
        }
    }
    for (index, node) in nodes.iter().enumerate() {
        if node.is_artifact() {
            add_artifact(node, &artifacts.remove(&index).unwrap_or_default(), &mut drafts)?;
        }
    }
    Ok(drafts)
}

/// The list is split first and each node parsed by itself, which tells the line that it is on.
fn parse_nodes(text: &str) -> Result<Vec<GraphNode>, Failure> {
    let pieces: Vec<&RawValue> =
        serde_json::from_str(text).map_err(|error| invalid_json(&error, 1))?;
    let line_numbers = LineNumbers::of(text);
    let mut nodes = Vec::new();
    for piece in pieces {
        // Each piece is a slice of `text`.
        let line = line_numbers.at(piece.get().as_ptr().addr() - text.as_ptr().addr());
        let node = serde_json::from_str(piece.get()).map_err(|error| invalid_json(&error, line))?;
        nodes.push(GraphNode { line, ..node });
    }
    Ok(nodes)
}

/// Replaces serde's position, which is within a piece from `first_line` on, by the file's line.
fn invalid_json(error: &serde_json::Error, first_line: usize) -> Failure {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    invalid_line(first_line + error.line().saturating_sub(1), cause)
}

/// A string without its quotes, or other JSON as it is written. An id may be a number in one place
/// and a string in another.
fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn edges(nodes: &[GraphNode]) -> Result<BTreeSet<GraphEdge>, Failure> {
    let mut index_of_id = HashMap::new();
    for (index, node) in nodes.iter().enumerate() {
        let earlier = index_of_id.insert(as_text(&node.id), index);
        if earlier.is_some() {
            return Err(node.invalid(&format!("the id {} is there twice", node.id)));
        }
    }
    let mut edges = BTreeSet::new();
    for (index, node) in nodes.iter().enumerate() {
        let find = |id: &Value| {
            index_of_id.get(&as_text(id)).copied().ok_or_else(|| {
                node.invalid(&format!("“{}” names the id {id}, which is not there", node.name))
            })
        };
        for id in node.sub.iter().chain(&node.outputs) {
            edges.insert(GraphEdge { from: index, to: find(id)? });
        }
        for id in node.hub.iter().chain(&node.inputs) {
            edges.insert(GraphEdge { from: find(id)?, to: index });
        }
    }
    Ok(edges)
}

fn add_artifact(
    artifact: &GraphNode,
    tasks: &ArtifactTasks,
    drafts: &mut [TaskDraft],
) -> Result<(), Failure> {
    let name = artifact.name.trim();
    let Some(&host) = tasks.makers.first().or(tasks.users.first()) else {
        return Err(artifact.invalid(&format!("no task makes or uses “{name}”")));
    };
    add_messages(artifact, &mut drafts[host].messages)?;

    for &maker in &tasks.makers {
        let output = Change::Output { name: name.to_owned(), value: Some(String::new()) };
        drafts[maker].changes.push(output);
    }
    for &user in &tasks.users {
        let name = name.to_owned();
        if let Some(&maker) = tasks.makers.first() {
            drafts[user].inputs.push(InputDraft { name, from: maker });
        } else {
            let input = Change::Input { name, from: None, value: Some(String::new()) };
            drafts[user].changes.push(input);
        }
    }
    Ok(())
}

/// A message, and where it stands in its node.
struct LoggedMessage<'a> {
    /// The name of its log, which may be empty.
    log: &'a str,
    position: usize,
    message: &'a ChatMessage,
}

impl LoggedMessage<'_> {
    fn to_draft(&self, refs: Vec<RefDraft>) -> MessageDraft {
        let log_author = if self.log.is_empty() { EXPORTER } else { self.log };
        let author = self.message.username.as_deref().unwrap_or(log_author).to_owned();
        let imported = Imported { author, date: self.message.date() };
        MessageDraft { text: as_text(&self.message.data), imported: Some(imported), refs }
    }
}

/// Appends the messages of `node` to `drafts`, each after those that it refs.
fn add_messages(node: &GraphNode, drafts: &mut Vec<MessageDraft>) -> Result<(), Failure> {
    let messages = messages_by_date(node);
    let refs = resolve_refs(node, &messages)?;
    let sorted = topological_sort(messages.len(), |index| refs[index].iter().map(|to| to.target));
    let order = sorted.map_err(|_| {
        node.invalid(&format!("the messages of “{}” ref each other in a circle", node.name))
    })?;

    let mut draft_of_message = vec![0; messages.len()];
    for index in order {
        let renumber =
            |to: &RefDraft| RefDraft { name: to.name.clone(), target: draft_of_message[to.target] };
        let draft = messages[index].to_draft(refs[index].iter().map(renumber).collect());
        draft_of_message[index] = drafts.len();
        drafts.push(draft);
    }
    Ok(())
}

fn messages_by_date(node: &GraphNode) -> Vec<LoggedMessage<'_>> {
    let named_logs = node.room.iter().map(|(name, messages)| (name.as_str(), messages));
    let mut all = Vec::new();
    for (log, messages) in named_logs.chain([("", &node.chat)]) {
        for (position, message) in messages.iter().enumerate() {
            all.push(LoggedMessage { log, position, message });
        }
    }
    all.sort_by_key(|logged| logged.message.date());
    all
}

/// The refs of each of `messages`, with indexes into `messages` as their targets. A ref under a
/// name that a person could not give, such as `prev`, is left out.
fn resolve_refs(
    node: &GraphNode,
    messages: &[LoggedMessage<'_>],
) -> Result<Vec<Vec<RefDraft>>, Failure> {
    let mut index_of_head = HashMap::new();
    for (index, logged) in messages.iter().enumerate() {
        index_of_head.insert(format!("{}-{}", logged.log, logged.position), index);
    }
    let mut all_refs = Vec::new();
    for logged in messages {
        let mut refs = Vec::new();
        for (name, head) in &logged.message.refs {
            if head.is_null() || NamedRef::check_name(name).is_err() {
                continue;
            }
            let Some(&target) = index_of_head.get(&as_text(head)) else {
                let cause = format!("a message of “{}” refs {head}, which is not there", node.name);
                return Err(node.invalid(&cause));
            };
            refs.push(RefDraft { name: name.clone(), target });
        }
        all_refs.push(refs);
    }
    Ok(all_refs)
}
