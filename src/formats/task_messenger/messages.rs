//! Reading the messages of one node.
//!
//! They stand in one log for each author, and a ref names a message as `AUTHOR-POSITION`. They are
//! put in the order of their dates, except that each follows those that it refs.

use std::collections::HashMap;
use std::mem;

use serde_json::value::RawValue;

use super::dates::read_date;
use super::reader::{Reader, is_null};
use crate::api::{Failure, NamedRef};
use crate::formats::draft::{MessageDraft, RefDraft};
use crate::formats::lines::invalid_line;
use crate::formats::notes::excerpt;
use crate::formats::topological_sort::topological_sort;
use crate::room::Imported;

/// The author of the log that has no name.
const EXPORTER: &str = "the exporter";

pub struct Log<'a> {
    /// It may be empty.
    pub name: String,
    pub messages: &'a RawValue,
}

#[derive(Default)]
struct Message<'a> {
    /// `AUTHOR-POSITION`.
    head: String,
    /// It is empty if the message is skipped.
    text: String,
    author: Option<String>,
    date: Option<i64>,
    /// Its date, or else that of the message before it in its log.
    sort_date: Option<i64>,
    refs: Vec<(String, &'a RawValue)>,
}

/// `line` and `title` are those of the node. The targets of refs are indexes into the result.
pub fn read<'a>(
    line: usize,
    title: &str,
    mut logs: Vec<Log<'a>>,
    reader: &mut Reader<'a>,
) -> Result<Vec<MessageDraft>, Failure> {
    logs.sort_by(|one, other| one.name.cmp(&other.name));
    let mut messages = Vec::new();
    for log in &logs {
        read_log(log, &mut messages, reader)?;
    }
    messages.sort_by_key(|message| message.sort_date);
    let mut refs = resolve_refs(title, &messages, reader)?;
    let sorted = topological_sort(messages.len(), |index| refs[index].iter().map(|to| to.target));
    let order = sorted.map_err(|_| {
        let cause = format!("the messages of {} ref each other in a circle", excerpt(title));
        invalid_line(line, &cause)
    })?;

    let mut drafts = Vec::with_capacity(messages.len());
    let mut draft_of_message = vec![0; messages.len()];
    for index in order {
        let Message { text, author, date, .. } = mem::take(&mut messages[index]);
        if text.is_empty() {
            continue;
        }
        let mut refs = mem::take(&mut refs[index]);
        for to in &mut refs {
            to.target = draft_of_message[to.target];
        }
        draft_of_message[index] = drafts.len();
        let imported = Imported { author: author.unwrap_or_default(), date };
        drafts.push(MessageDraft { text, imported: Some(imported), refs });
    }
    Ok(drafts)
}

fn read_log<'a>(
    log: &Log<'a>,
    messages: &mut Vec<Message<'a>>,
    reader: &mut Reader<'a>,
) -> Result<(), Failure> {
    let log_author = if log.name.is_empty() { EXPORTER } else { &log.name };
    let mut last_date = None;
    for (position, source) in reader.items(log.messages)?.into_iter().enumerate() {
        let line = reader.line(source);
        let mut message = read_message(source, reader)?;
        reader.budget.add_parts(line, 1 + message.refs.len())?;
        reader.budget.add_text(line, &message.text)?;
        // The name of the log is copied into each of its messages.
        reader.budget.add_text(line, &log.name)?;
        message.head = format!("{}-{position}", log.name);
        message.author.get_or_insert_with(|| log_author.to_owned());
        last_date = message.date.or(last_date);
        message.sort_date = last_date;
        messages.push(message);
    }
    Ok(())
}

fn read_message<'a>(source: &'a RawValue, reader: &mut Reader<'a>) -> Result<Message<'a>, Failure> {
    let mut message = Message::default();
    for (key, value) in reader.fields(source)? {
        match key.as_str() {
            _ if is_null(value) => {}
            "data" | "content" if message.text.is_empty() => {
                message.text = reader.as_text(value)?
            }
            "username" if message.author.is_none() => message.author = Some(reader.as_text(value)?),
            "refs" => message.refs.extend(reader.fields(value)?),
            "meta" if value.get().starts_with('{') => {
                for (key, value) in reader.fields(value)? {
                    if key == "date" && message.date.is_none() {
                        message.date = read_date(value, reader)?;
                    } else {
                        reader.leave_out(&key, value);
                    }
                }
            }
            // Its place in its log says the same.
            "head" => {}
            "type" if value.get() == "\"text\"" => {}
            _ => reader.leave_out(&key, value),
        }
    }
    if message.text.trim().is_empty() {
        reader.note(source, "the message has no text, and is skipped");
        return Ok(Message::default());
    }
    Ok(message)
}

/// The refs of each of `messages`, with indexes into `messages` as their targets.
fn resolve_refs<'a>(
    title: &str,
    messages: &[Message<'a>],
    reader: &mut Reader<'a>,
) -> Result<Vec<Vec<RefDraft>>, Failure> {
    let index_of_head: HashMap<&str, usize> =
        messages.iter().enumerate().map(|(index, message)| (&*message.head, index)).collect();
    let mut all_refs = Vec::with_capacity(messages.len());
    for message in messages {
        let mut refs = Vec::with_capacity(message.refs.len());
        for (name, head) in message.refs.iter().filter(|(_, head)| !is_null(head)) {
            // A person could not give such a ref either, as with `prev`.
            if NamedRef::check_name(name).is_err() {
                reader.leave_out(&format!("refs.{name}"), head);
                continue;
            }
            let Some(&target) = index_of_head.get(&*reader.as_text(head)?) else {
                let title = excerpt(title);
                let cause =
                    format!("a message of {title} refs {:.80}, which is not there", head.get());
                return Err(invalid_line(reader.line(head), &cause));
            };
            if messages[target].text.is_empty() {
                reader.note(head, "the ref is left out, as its message is skipped");
            } else {
                refs.push(RefDraft { name: name.clone(), target });
            }
        }
        all_refs.push(refs);
    }
    Ok(all_refs)
}
