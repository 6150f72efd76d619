//! From the nodes and their edges to drafts.
//!
//! An edge leads from a task to a subtask, from a task to an artifact that it makes, or from an
//! artifact to a task that uses it. Either end may list an edge, and the two do not always agree,
//! so an edge counts if one of them has it.
//!
//! Each task becomes a draft. An artifact becomes an output of each task that makes it, and an
//! input of each task that uses it. It has no room of its own in taskchat, so its messages go to
//! the first task that makes it, or else to the first that uses it.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::mem;

use serde_json::value::RawValue;

use super::nodes::Node;
use super::reader::Reader;
use crate::failure::Failure;
use crate::formats::budget::check_parents;
use crate::formats::draft::{InputDraft, TaskDraft};
use crate::formats::lines::invalid_line;
use crate::formats::notes::excerpt;
use crate::room::Change;

/// The name of a node that has none, and that others or its messages depend on.
const UNTITLED: &str = "untitled";

/// Both ends are indexes of nodes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    from: usize,
    to: usize,
}

/// The indexes of the drafts on each side of an artifact.
#[derive(Default)]
struct ArtifactTasks {
    makers: Vec<usize>,
    users: Vec<usize>,
}

pub fn drafts<'a>(
    mut nodes: Vec<Node<'a>>,
    reader: &mut Reader<'a>,
) -> Result<Vec<TaskDraft>, Failure> {
    let mut edges = edges(&nodes, reader)?;
    let skipped = settle_unnamed(&mut nodes, &edges, reader);
    edges.retain(|edge| !skipped.contains(&edge.to));

    let mut drafts = Vec::with_capacity(nodes.len());
    let mut draft_of_node = HashMap::new();
    for (index, node) in nodes.iter_mut().enumerate() {
        if !node.is_artifact && !skipped.contains(&index) {
            draft_of_node.insert(index, drafts.len());
            drafts.push(TaskDraft {
                line: reader.line(node.source),
                title: mem::take(&mut node.name),
                messages: mem::take(&mut node.messages),
                ..TaskDraft::default()
            });
        }
    }

    let mut artifacts: HashMap<usize, ArtifactTasks> = HashMap::new();
    for Edge { from, to } in edges {
        match (draft_of_node.get(&from), draft_of_node.get(&to)) {
            (Some(&parent), Some(&child)) => {
                drafts[child].parents.push(parent);
                check_parents(drafts[child].line, drafts[child].parents.len())?;
            }
            (Some(&maker), None) => artifacts.entry(to).or_default().makers.push(maker),
            (None, Some(&user)) => artifacts.entry(from).or_default().users.push(user),
            (None, None) => {
                let ends = [from, to].map(|end| excerpt(&nodes[end].name)).join(" to ");
                let note = format_args!("the edge from {ends} is left out, as neither is a task");
                reader.note(nodes[from].source, note);
            }
        }
    }
    for (index, node) in nodes.into_iter().enumerate() {
        if node.is_artifact && !skipped.contains(&index) {
            add_artifact(node, &artifacts.remove(&index).unwrap_or_default(), &mut drafts, reader)?;
        }
    }
    Ok(drafts)
}

fn edges<'a>(nodes: &[Node<'a>], reader: &Reader<'a>) -> Result<BTreeSet<Edge>, Failure> {
    let invalid = |node: &Node<'_>, cause: String| invalid_line(reader.line(node.source), &cause);
    let mut index_of_id = HashMap::new();
    for (index, node) in nodes.iter().enumerate() {
        let earlier = index_of_id.insert(reader.as_text(node.id)?, index);
        if earlier.is_some() {
            return Err(invalid(node, format!("the id {:.80} is there twice", node.id.get())));
        }
    }
    let mut edges = BTreeSet::new();
    for (index, node) in nodes.iter().enumerate() {
        let find = |id: &'a RawValue| {
            index_of_id.get(&reader.as_text(id)?).copied().ok_or_else(|| {
                let name = excerpt(&node.name);
                invalid(node, format!("{name} names the id {:.80}, which is not there", id.get()))
            })
        };
        for id in &node.below {
            edges.insert(Edge { from: index, to: find(id)? });
        }
        for id in &node.above {
            edges.insert(Edge { from: find(id)?, to: index });
        }
    }
    Ok(edges)
}

/// Gives a name to each node that has none and is needed, and gives the indexes of the others.
fn settle_unnamed(
    nodes: &mut [Node<'_>],
    edges: &BTreeSet<Edge>,
    reader: &mut Reader<'_>,
) -> HashSet<usize> {
    let above_others: HashSet<usize> = edges.iter().map(|edge| edge.from).collect();
    let mut skipped = HashSet::new();
    for (index, node) in nodes.iter_mut().enumerate().filter(|(_, node)| node.name.is_empty()) {
        if node.messages.is_empty() && !above_others.contains(&index) {
            skipped.insert(index);
            reader.note(node.source, "the node has an empty name, and is skipped");
        } else {
            UNTITLED.clone_into(&mut node.name);
            let note = format_args!("the node has an empty name, and is called “{UNTITLED}”");
            reader.note(node.source, note);
        }
    }
    skipped
}

fn add_artifact(
    artifact: Node<'_>,
    tasks: &ArtifactTasks,
    drafts: &mut [TaskDraft],
    reader: &mut Reader<'_>,
) -> Result<(), Failure> {
    let Node { source, name, messages, .. } = artifact;
    let line = reader.line(source);
    let Some(&host) = tasks.makers.first().or(tasks.users.first()) else {
        return Err(invalid_line(line, &format!("no task makes or uses {}", excerpt(&name))));
    };
    let host = &mut drafts[host].messages;
    let earlier_messages = host.len();
    for mut message in messages {
        for to in &mut message.refs {
            to.target += earlier_messages;
        }
        host.push(message);
    }
    if tasks.makers.len() > 1 && !tasks.users.is_empty() {
        let name = excerpt(&name);
        let note = format_args!("several tasks make {name}, and its users wait only for the first");
        reader.note(source, note);
    }

    for &maker in &tasks.makers {
        reader.budget.add_text(line, &name)?;
        let output = Change::Output { name: name.clone(), value: Some(String::new()) };
        drafts[maker].changes.push(output);
    }
    for &user in &tasks.users {
        reader.budget.add_text(line, &name)?;
        let name = name.clone();
        if let Some(&maker) = tasks.makers.first() {
            drafts[user].inputs.push(InputDraft { name, from: maker });
        } else {
            let input = Change::Input { name, from: None, value: Some(String::new()) };
            drafts[user].changes.push(input);
        }
    }
    Ok(())
}
