//! Reading task-messenger's export: a list of nodes, which are tasks and the things they make.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::{Result, anyhow, bail};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::{Draft, DraftMessage, in_order};
use crate::api::NamedRef;
use crate::room::{Change, Imported};

/// Who wrote the log that has no name.
const EXPORTER: &str = "the exporter";

#[derive(Deserialize)]
struct Node {
    id: Value,
    name: String,
    #[serde(rename = "type", default)]
    kind: String,
    /// A task's subtasks, or the tasks that use a thing.
    #[serde(default)]
    sub: Vec<Value>,
    /// A task's parents, or the tasks that make a thing.
    #[serde(default)]
    hub: Vec<Value>,
    #[serde(default)]
    inputs: Vec<Value>,
    #[serde(default)]
    outputs: Vec<Value>,
    #[serde(default)]
    room: BTreeMap<String, Vec<Said>>,
    #[serde(default)]
    chat: Vec<Said>,
    #[serde(skip)]
    line: usize,
}

#[derive(Deserialize)]
struct Said {
    #[serde(alias = "content")]
    data: Value,
    username: Option<String>,
    #[serde(default)]
    meta: Value,
    #[serde(default)]
    refs: BTreeMap<String, Value>,
}

impl Node {
    fn is_thing(&self) -> bool {
        self.kind == "io"
    }
}

/// An id may be a number in one place and a string in another.
fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn nodes(text: &str) -> Result<Vec<Node>> {
    let explain = |error: serde_json::Error, first_line: usize| {
        let cause = error.to_string();
        anyhow!(
            "line {}: {}",
            first_line + error.line().saturating_sub(1),
            cause.split(" at line ").next().unwrap_or_default()
        )
    };
    let raws: Vec<&RawValue> = serde_json::from_str(text).map_err(|error| explain(error, 1))?;
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(index, _)| index).collect();
    let node = |raw: &RawValue| {
        let offset = raw.get().as_ptr().addr() - text.as_ptr().addr();
        let line = 1 + line_ends.partition_point(|end| *end < offset);
        serde_json::from_str(raw.get())
            .map(|node| Node { line, ..node })
            .map_err(|error| explain(error, line))
    };
    raws.into_iter().map(node).collect()
}

/// Each pair of a node and one that comes out of it: a subtask, an output, or a task that uses it.
/// Both ends may tell of it, and they do not always agree.
fn edges(nodes: &[Node]) -> Result<BTreeSet<(usize, usize)>> {
    let mut places = HashMap::new();
    for (index, node) in nodes.iter().enumerate() {
        if places.insert(plain(&node.id), index).is_some() {
            bail!("line {}: the id {} is there twice", node.line, node.id);
        }
    }
    let mut edges = BTreeSet::new();
    for (index, node) in nodes.iter().enumerate() {
        let find = |id: &Value| {
            places.get(&plain(id)).copied().ok_or_else(|| {
                anyhow!("line {}: “{}” names the id {id}, which is not there", node.line, node.name)
            })
        };
        for id in node.sub.iter().chain(&node.outputs) {
            edges.insert((index, find(id)?));
        }
        for id in node.hub.iter().chain(&node.inputs) {
            edges.insert((find(id)?, index));
        }
    }
    Ok(edges)
}

pub fn read(text: &str) -> Result<Vec<Draft>> {
    let nodes = nodes(text)?;
    let edges = edges(&nodes)?;
    let tasks = || nodes.iter().enumerate().filter(|(_, node)| !node.is_thing());
    let places: HashMap<usize, usize> = tasks().map(|(index, _)| index).zip(0..).collect();
    let mut drafts = Vec::new();
    for (_, node) in tasks() {
        drafts.push(Draft {
            line: node.line,
            title: node.name.trim().to_owned(),
            ..Draft::default()
        });
        add_messages(node, drafts.last_mut())?;
    }

    let (mut makers, mut users): (HashMap<usize, Vec<usize>>, HashMap<usize, Vec<usize>>) =
        Default::default();
    for (from, to) in edges {
        match (places.get(&from), places.get(&to)) {
            (Some(parent), Some(child)) => drafts[*child].parents.push(*parent),
            (Some(maker), None) => makers.entry(to).or_default().push(*maker),
            (None, Some(user)) => users.entry(from).or_default().push(*user),
            (None, None) => {}
        }
    }
    for (index, thing) in nodes.iter().enumerate().filter(|(_, node)| node.is_thing()) {
        let (makers, users) =
            (makers.remove(&index).unwrap_or_default(), users.remove(&index).unwrap_or_default());
        let (name, value) = (thing.name.trim().to_owned(), Some(String::new()));
        let Some(home) = makers.first().or(users.first()) else {
            bail!("line {}: no task makes or uses “{name}”", thing.line)
        };
        // A thing has no room of its own here.
        add_messages(thing, drafts.get_mut(*home))?;
        makers.iter().for_each(|maker| {
            drafts[*maker].changes.push(Change::Output { name: name.clone(), value: value.clone() })
        });
        for user in users {
            match makers.first() {
                Some(maker) => drafts[user].inputs.push((name.clone(), *maker)),
                None => drafts[user].changes.push(Change::Input {
                    name: name.clone(),
                    from: None,
                    value: value.clone(),
                }),
            }
        }
    }
    Ok(drafts)
}

/// Adds the messages of `node` by date, except that each follows those that it refs.
fn add_messages(node: &Node, draft: Option<&mut Draft>) -> Result<()> {
    let Some(Draft { messages, .. }) = draft else { return Ok(()) };
    let logs =
        node.room.iter().map(|(author, log)| (author.as_str(), log)).chain([("", &node.chat)]);
    let mut all: Vec<(&str, usize, &Said)> = logs
        .flat_map(|(author, log)| {
            (0..).zip(log).map(move |(position, said)| (author, position, said))
        })
        .collect();
    all.sort_by_key(|(.., said)| said.meta["date"].as_i64());
    let places: HashMap<String, usize> =
        all.iter().map(|(author, position, _)| format!("{author}-{position}")).zip(0..).collect();

    let mut refs = Vec::new();
    for (.., said) in &all {
        let named = said
            .refs
            .iter()
            .filter(|(name, target)| !target.is_null() && NamedRef::check_name(name).is_ok());
        let find = |(name, target): (&String, &Value)| match places.get(&plain(target)) {
            Some(place) => Ok((name.clone(), *place)),
            None => bail!(
                "line {}: a message of “{}” refs {target}, which is not there",
                node.line,
                node.name
            ),
        };
        refs.push(named.map(find).collect::<Result<Vec<(String, usize)>>>()?);
    }
    let order = in_order(all.len(), |index| refs[index].iter().map(|(_, place)| *place).collect())
        .map_err(|_| {
            anyhow!(
                "line {}: the messages of “{}” ref each other in a circle",
                node.line,
                node.name
            )
        })?;
    let new_places: HashMap<usize, usize> = order.iter().copied().zip(messages.len()..).collect();
    for index in order {
        let (log, _, said) = all[index];
        let author = said
            .username
            .as_deref()
            .unwrap_or(if log.is_empty() { EXPORTER } else { log })
            .to_owned();
        let refs =
            refs[index].iter().map(|(name, place)| (name.clone(), new_places[place])).collect();
        messages.push(DraftMessage {
            text: plain(&said.data),
            imported: Some(Imported { author, date: said.meta["date"].as_i64() }),
            refs,
        });
    }
    Ok(())
}
