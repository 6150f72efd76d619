//! Trees of tasks as files: Markdown checklists in and out, and task-messenger's JSON in.
//!
//! It only turns text into drafts and tasks into text, and does no IO.

mod checklist;
mod decode;
mod export;
mod indents;
mod messenger;
#[cfg(test)]
mod tests;

use anyhow::{Result, bail};

pub use decode::{decode, decode_unicode};
pub use export::export;

use crate::api::TaskFile;
use crate::room::{Change, Imported};

/// A task that is yet to be made. It names others by their place in the list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Draft {
    /// Where in the file it begins.
    pub line: usize,
    pub title: String,
    pub parents: Vec<usize>,
    pub changes: Vec<Change>,
    /// The name of each input that another draft makes, and that draft.
    pub inputs: Vec<(String, usize)>,
    pub messages: Vec<DraftMessage>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DraftMessage {
    pub text: String,
    pub imported: Option<Imported>,
    /// Each names an earlier message of the same draft.
    pub refs: Vec<(String, usize)>,
}

/// The drafts in `file`, and an order in which each comes after its parents.
pub fn read(file: &TaskFile) -> Result<(Vec<Draft>, Vec<usize>)> {
    let plain =
        |text: &str| text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let drafts = match file {
        TaskFile::Markdown(text) => checklist::read(&plain(text))?,
        TaskFile::TaskMessenger(text) => messenger::read(&plain(text))?,
        TaskFile::Path(path) => bail!("{} has not been read", path.display()),
    };
    if drafts.is_empty() {
        bail!("there is no task in it: no list item of Markdown, and no node of JSON");
    }
    match in_order(drafts.len(), |index| drafts[index].parents.clone()) {
        Ok(order) => Ok((drafts, order)),
        Err(index) => {
            bail!("line {}: “{}” is under itself", drafts[index].line, drafts[index].title)
        }
    }
}

/// The numbers below `count` in rising order, except that each follows those that it `needs`.
/// Fails with one that needs itself, directly or through others.
fn in_order(count: usize, needs: impl Fn(usize) -> Vec<usize>) -> Result<Vec<usize>, usize> {
    let (mut order, mut is_begun, mut is_placed) =
        (Vec::new(), vec![false; count], vec![false; count]);
    let mut stack: Vec<usize> = (0..count).rev().collect();
    while let Some(&index) = stack.last() {
        is_begun[index] = true;
        match needs(index).into_iter().find(|needed| !is_placed[*needed]) {
            Some(needed) if is_begun[needed] => return Err(needed),
            Some(needed) => stack.push(needed),
            None => order.extend(
                stack.pop().filter(|index| !std::mem::replace(&mut is_placed[*index], true)),
            ),
        }
    }
    Ok(order)
}
