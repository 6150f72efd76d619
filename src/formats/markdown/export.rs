//! Writing a tree of tasks as a Markdown checklist that reads back as the same tree.
//!
//! A task with several parents is written in full under the first, and as a bare item with the same
//! id under each other. Titles, descriptions and messages are escaped onto one line each, so that
//! nothing in them can pass for an item, a comment or a terminal's control sequence.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use anyhow::Result;
use jiff::tz::TimeZone;

use super::comment::{CommentInput, FieldComment};
use super::syntax::BULLETS;
use super::title::escape_due_dates;
use crate::api::{Priority, RoomId, Row, Task, TaskStatus, TaskTree, TreeRow};
use crate::sanitize;

/// Writes the tasks from `root` down, or all of them. `discussion` gives a task's messages.
pub fn export(
    tree: &TaskTree,
    root: Option<RoomId>,
    zone: &TimeZone,
    mut discussion: impl FnMut(RoomId) -> Result<Vec<Row>>,
) -> Result<String> {
    let tree_rows = tree.rows(root, |_| true, |_| false);
    let ids = assign_ids(tree, &tree_rows);
    let mut text = String::new();
    for tree_row in &tree_rows {
        let Some(task) = tree.get(tree_row.id) else { continue };
        let margin = "  ".repeat(tree_row.depth);
        if tree_row.is_repeat {
            let comment =
                FieldComment { id: ids.get(&task.id).copied(), ..FieldComment::default() };
            writeln!(text, "{margin}{}", item(task, &comment)?)?;
            continue;
        }
        writeln!(text, "{margin}{}", item(task, &comment_for(task, &ids))?)?;
        if !task.description.is_empty() {
            writeln!(text, "\n{margin}  {}", escape(&task.description))?;
        }
        for row in discussion(task.id)? {
            let is_text = row.deed.is_none();
            if is_text {
                writeln!(text, "\n{margin}  > {}", quote(&row, zone))?;
            }
        }
    }
    Ok(text)
}

/// Numbers from 1 the tasks that another item must name: those that are listed more than once, and
/// those that another waits for.
fn assign_ids(tree: &TaskTree, tree_rows: &[TreeRow]) -> HashMap<RoomId, usize> {
    let mut named = HashSet::new();
    for tree_row in tree_rows {
        if tree_row.is_repeat {
            named.insert(tree_row.id);
        }
        if let Some(task) = tree.get(tree_row.id) {
            named.extend(task.depends_on());
        }
    }
    let mut ids = HashMap::new();
    for tree_row in tree_rows {
        if !tree_row.is_repeat && named.contains(&tree_row.id) {
            ids.insert(tree_row.id, ids.len() + 1);
        }
    }
    ids
}

fn item(task: &Task, comment: &FieldComment) -> Result<String> {
    let check = if task.status.is_closed() { 'x' } else { ' ' };
    let mut item = format!("- [{check}] {}", escape_due_dates(&escape(&task.title)));
    if *comment != FieldComment::default() {
        write!(item, " {}", comment.to_html()?)?;
    }
    Ok(item)
}

fn comment_for(task: &Task, ids: &HashMap<RoomId, usize>) -> FieldComment {
    let mut comment = FieldComment {
        id: ids.get(&task.id).copied(),
        status: match task.status {
            // The checkbox says these by itself.
            TaskStatus::Todo | TaskStatus::Done => None,
            TaskStatus::Doing | TaskStatus::Blocked | TaskStatus::Dropped => Some(task.status),
        },
        due: task.due,
        assignees: task.assignees.clone(),
        labels: task.labels.clone(),
        priority: Some(task.priority).filter(|priority| *priority != Priority::Normal),
        repeat: task.repeat,
        snooze: task.snooze,
        is_archived: task.is_archived,
        ..FieldComment::default()
    };
    for blocker in &task.blocked_by {
        match ids.get(blocker) {
            Some(id) => comment.blocked_by.push(*id),
            None => comment.blocked_from_outside.push(*blocker),
        }
    }
    comment.blocked_by.sort_unstable();
    for output in &task.outputs {
        comment.outputs.insert(output.name.clone(), output.value.clone());
    }
    for input in &task.inputs {
        let name = input.name.clone();
        if let Some(maker) = input.from
            && !ids.contains_key(&maker)
        {
            comment.outside.push((name, maker));
        } else {
            let from = input.from.map(|maker| ids[&maker]);
            comment.inputs.push(CommentInput { name, value: input.value.clone(), from });
        }
    }
    comment
}

/// A message as `**bob** 2026-03-04 09:30: the text (edited)`.
fn quote(row: &Row, zone: &TimeZone) -> String {
    let mut quote = format!("**{}**", escape(&row.label));
    if let Some(time) = row.message.local_time(zone) {
        quote += &time.strftime(" %F %R").to_string();
    }
    quote += &format!(": {}", escape(row.words()));
    for remark in row.message.remarks(zone) {
        quote += &format!(" ({})", escape(&remark));
    }
    quote
}

/// `text` on one line, with nothing in it that Markdown or a terminal would take for more than
/// text.
pub fn escape(text: &str) -> String {
    let leading_digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let mut escaped = String::new();
    for (offset, c) in text.char_indices() {
        let is_first = offset == 0;
        let is_last = offset + c.len_utf8() == text.len();
        // A backslash escapes only ASCII punctuation, so these are written by their numbers.
        let needs_entity = sanitize::is_active(c)
            || (c.is_whitespace() && (is_first || is_last))
            || (is_first && !c.is_ascii() && BULLETS.contains(&c));
        let needs_backslash = match c {
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '~' | '|' | '$' => true,
            '#' | '-' | '+' | '=' => is_first,
            // After a number these would begin an ordered list.
            '.' | ')' => offset == leading_digits,
            _ => false,
        };
        if needs_entity {
            _ = write!(escaped, "&#{};", u32::from(c));
        } else if needs_backslash {
            escaped.extend(['\\', c]);
        } else {
            escaped.push(c);
        }
    }
    escaped
}
