//! What stands above the draft: a notice or some advice, and the refs that the message will have.

use ratatui::style::Style;
use ratatui::text::Line;

use crate::api::{Citation, Privacy, Standing, Task};
use crate::tui::text::{quote, wrap};
use crate::tui::theme;

/// What has come of the last action, or what the node has to tell.
pub enum Notice {
    Info(String),
    Error(String),
}

impl Notice {
    pub fn is_error(&self) -> bool {
        matches!(self, Self::Error(_))
    }
}

pub struct ContextBar<'a> {
    pub notice: Option<&'a Notice>,
    /// What to do next in this room. It is shown only while there is no notice.
    pub advice: Option<String>,
    /// What has been understood of a task that is being typed. It takes the place of both.
    pub preview: Option<Notice>,
    /// The draft's refs other than its cause, in the order in which they were attached.
    pub refs: &'a [Citation],
}

impl ContextBar<'_> {
    pub fn lines(&self, width: usize, max_height: usize) -> Vec<Line<'static>> {
        let width = width.saturating_sub(1);
        let mut lines = match (self.preview.as_ref().or(self.notice), &self.advice) {
            (Some(Notice::Error(text)), _) => {
                paragraph(&format!("! {text}"), theme::TROUBLE, width)
            }
            (Some(Notice::Info(text)), _) => paragraph(text, theme::GOOD, width),
            (None, Some(advice)) => paragraph(advice, theme::PENDING, width),
            (None, None) => Vec::new(),
        };
        // The latest ref comes first, so that it is seen even if not all of them fit.
        for citation in self.refs.iter().rev() {
            lines.push(indented(&quote(citation, width), theme::ACCENT));
        }
        lines.truncate(max_height);
        lines
    }
}

fn paragraph(text: &str, style: Style, width: usize) -> Vec<Line<'static>> {
    wrap::lines(text, width).into_iter().map(|line| indented(&line, style)).collect()
}

fn indented(text: &str, style: Style) -> Line<'static> {
    Line::styled(format!(" {text}"), style)
}

/// What to do next in `task`, where that is not plain.
pub fn task_advice(task: &Task, privacy: Option<Privacy>) -> Option<String> {
    let advice = match task.standing {
        Standing::Invited => {
            let inviter = task.inviter.as_ref()?;
            return Some(format!("{inviter} invites you to this task: /accept or /decline"));
        }
        Standing::Joining => "you join this task as soon as it arrives over a link",
        Standing::Void => {
            return Some(format!("{}; ask for a new invitation, or /leave", task.setback()?));
        }
        Standing::Removed if task.has_undelivered() => {
            return Some(format!("{}; copy what you need before you /leave", task.setback()?));
        }
        Standing::Removed => {
            return Some(format!("{}; /leave takes it off the list", task.setback()?));
        }
        Standing::Open | Standing::Member if task.is_in_cycle => {
            return Some(format!("a cycle: {}; /drop blocker TASK ends that", Task::CYCLE_NOTICE));
        }
        Standing::Open | Standing::Member | Standing::Left => match privacy? {
            Privacy::Private { lacks_key: true, .. } => {
                "some messages wait for a key, which any member's node will send"
            }
            Privacy::Private { .. } | Privacy::Open | Privacy::Direct => return None,
        },
    };
    Some(advice.to_owned())
}
