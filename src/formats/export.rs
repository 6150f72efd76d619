//! Writing a tree of tasks as a Markdown checklist that reads back as the same tree.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use anyhow::Result;
use jiff::tz::TimeZone;

use super::checklist::{NOTE_START, Note};
use crate::api::{Branch, Forest, Input, RoomId, Row, Task, TaskStatus};
use crate::sanitize;

/// The tree under `root`, or all of it. `discussion` gives a task's messages.
pub fn export(
    forest: &Forest,
    root: Option<RoomId>,
    zone: &TimeZone,
    mut discussion: impl FnMut(RoomId) -> Result<Vec<Row>>,
) -> Result<String> {
    let mut text = String::new();
    let branches = forest.branches(root, |_| true, |_| false);
    let tasks = || branches.iter().filter_map(|branch| Some((branch, forest.get(branch.id)?)));
    let makers = tasks().flat_map(|(_, task)| &task.inputs).filter_map(|input| input.from);
    let named: HashSet<RoomId> = branches
        .iter()
        .filter(|branch| branch.is_repeat)
        .map(|branch| branch.id)
        .chain(makers)
        .collect();
    let firsts = branches.iter().filter(|branch| !branch.is_repeat && named.contains(&branch.id));
    let ids: HashMap<RoomId, usize> = firsts.map(|branch| branch.id).zip(1..).collect();

    for (Branch { depth, is_repeat, .. }, task) in tasks() {
        let (margin, check) =
            ("  ".repeat(*depth), if task.status.is_closed() { 'x' } else { ' ' });
        let note = if *is_repeat {
            Note { id: ids.get(&task.id).copied(), ..Note::default() }
        } else {
            note(task, &ids)
        };
        writeln!(text, "{margin}- [{check}] {}{}", escape(&task.title), comment(&note)?)?;
        if *is_repeat {
            continue;
        }
        let quotes = discussion(task.id)?
            .into_iter()
            .filter(|row| row.deed.is_none())
            .map(|row| format!("> {}", quote(&row, zone)));
        for paragraph in Some(escape(&task.description))
            .filter(|about| !about.is_empty())
            .into_iter()
            .chain(quotes)
        {
            writeln!(text, "\n{margin}  {paragraph}")?;
        }
    }
    Ok(text)
}

fn note(task: &Task, ids: &HashMap<RoomId, usize>) -> Note {
    let input = |Input { name, value, from, .. }: &Input| {
        (name.clone(), value.clone(), from.and_then(|from| ids.get(&from).copied()))
    };
    let outside = |input: &Input| {
        Some((input.name.clone(), input.from.filter(|from| !ids.contains_key(from))?))
    };
    Note {
        id: ids.get(&task.id).copied(),
        status: Some(task.status)
            .filter(|status| !matches!(status, TaskStatus::Todo | TaskStatus::Done)),
        due: task.due,
        assignees: task.assignees.clone(),
        labels: task.labels.clone(),
        outputs: task
            .outputs
            .iter()
            .map(|output| (output.name.clone(), output.value.clone()))
            .collect(),
        inputs: task.inputs.iter().filter(|input| outside(input).is_none()).map(input).collect(),
        outside: task.inputs.iter().filter_map(outside).collect(),
    }
}

fn comment(note: &Note) -> Result<String> {
    if *note == Note::default() {
        return Ok(String::new());
    }
    // Nothing in it may end the comment.
    let json = sanitize::json(&serde_json::to_string(note)?)
        .replace('>', "\\u003e")
        .replace("--", "-\\u002d");
    Ok(format!(" {NOTE_START}{json} -->"))
}

fn quote(row: &Row, zone: &TimeZone) -> String {
    let time = row
        .message
        .local_time(zone)
        .map(|time| time.strftime(" %F %R").to_string())
        .unwrap_or_default();
    let remarks: String =
        row.message.remarks(zone).iter().map(|remark| format!(" ({})", escape(remark))).collect();
    format!("**{}**{time}: {}{remarks}", escape(&row.label), escape(row.words()))
}

/// `text` on one line, with nothing in it that Markdown or a terminal would take for more than text.
fn escape(text: &str) -> String {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let mut escaped = String::new();
    for (index, c) in text.char_indices() {
        let is_at_an_end = index == 0 || index + c.len_utf8() == text.len();
        match c {
            _ if sanitize::is_active(c)
                || c.is_whitespace() && is_at_an_end
                || c == '•' && index == 0 =>
            {
                _ = write!(escaped, "&#{};", u32::from(c))
            }
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '~' | '|' | '$' => {
                escaped.extend(['\\', c])
            }
            '#' | '-' | '+' | '=' if index == 0 => escaped.extend(['\\', c]),
            '.' | ')' if index == digits => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}
