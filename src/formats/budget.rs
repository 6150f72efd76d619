//! Holding a file of tasks to its limits while it is read.
//!
//! A small file can describe very much: a task takes four bytes, and a link that is defined once
//! can be used on every line. So a format counts each thing here before it keeps it, and a file is
//! refused at the first line past a limit, before it has taken much time or memory.

use super::lines::invalid_line;
use crate::failure::Failure;
use crate::limits;

pub const SPLIT_HINT: &str = "split the file, and import each part by itself";

/// What a file has used so far.
#[derive(Default)]
pub struct Budget {
    tasks: usize,
    parts: usize,
    text_bytes: usize,
}

impl Budget {
    pub fn add_task(&mut self, line: usize) -> Result<(), Failure> {
        self.tasks += 1;
        if self.tasks > limits::IMPORTED_TASKS {
            return Err(over_limit(line, &format!("{} tasks", limits::IMPORTED_TASKS)));
        }
        Ok(())
    }

    /// A part is anything but a task that is kept: a message, a field, a paragraph and so on.
    pub fn add_parts(&mut self, line: usize, count: usize) -> Result<(), Failure> {
        self.parts += count;
        if self.parts > limits::IMPORTED_PARTS {
            let limit = format!("{} messages, fields and other parts", limits::IMPORTED_PARTS);
            return Err(over_limit(line, &limit));
        }
        Ok(())
    }

    pub fn add_text(&mut self, line: usize, text: &str) -> Result<(), Failure> {
        self.text_bytes += text.len();
        if self.text_bytes > limits::IMPORTED_TEXT_BYTES {
            let limit = format!("{} of text in tasks", limits::size(limits::IMPORTED_TEXT_BYTES));
            return Err(over_limit(line, &limit));
        }
        Ok(())
    }
}

fn over_limit(line: usize, limit: &str) -> Failure {
    invalid_line(line, &format!("the file is over the limit of {limit}")).with_hint(SPLIT_HINT)
}

/// Fails if a text is too long to be parsed, which takes many times its size in memory.
pub fn check_block(line: usize, bytes: usize) -> Result<(), Failure> {
    if bytes > limits::IMPORTED_BLOCK_BYTES {
        let limit = limits::size(limits::IMPORTED_BLOCK_BYTES);
        let cause = format!("the text that begins here is over the limit of {limit}");
        let hint = format!(
            "shorten it: a title may have {}, and a description or a message {}",
            limits::size(limits::TITLE_BYTES),
            limits::size(limits::TEXT_BYTES)
        );
        return Err(invalid_line(line, &cause).with_hint(hint));
    }
    Ok(())
}

/// Fails if a task at `level`, which is 1 at the top, lies too deep.
pub fn check_depth(line: usize, level: usize) -> Result<(), Failure> {
    if level > limits::TASK_DEPTH {
        let cause = format!("the task is deeper than the limit of {} levels", limits::TASK_DEPTH);
        return Err(invalid_line(line, &cause).with_hint("move it further up in the tree"));
    }
    Ok(())
}

pub fn check_parents(line: usize, count: usize) -> Result<(), Failure> {
    if count > limits::PARENTS {
        let cause = format!("a task has a limit of {} parents", limits::PARENTS);
        return Err(invalid_line(line, &cause));
    }
    Ok(())
}
