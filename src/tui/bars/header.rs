//! What stands above the chat: which room this is, and for a task how it stands.
//!
//! ```text
//!  Release 2 › Fix the build                private · 3
//!  ◐ doing · ana · due Fri · #ci
//!  The nightly has been red since the new linker.
//!  needs toolchain = 1.95 · makes binary
//! ─ chain of ana#2 ─────────────────────────────────────
//! ```
//!
//! A line that would be empty is left out, and on a low screen so are the last ones.

use ratatui::text::{Line, Span};

use super::task_fields::TaskFields;
use crate::api::{NotifyLevel, Privacy, Row, Standing};
use crate::tui::text::{markup, spans, wrap};
use crate::tui::theme;

const PATH_SEPARATOR: &str = " › ";
/// A task above is left out of the path if it would be cut to less than this.
const MIN_ANCESTOR_COLUMNS: usize = 8;
/// How much is shown of the head of the message whose chain is in view.
const CHAIN_HEAD_COLUMNS: usize = 24;
/// More of a description than this fits on no line.
const DESCRIPTION_CHARS: usize = 400;

#[derive(Clone, Copy)]
enum Part {
    Fields,
    Description,
    InputsAndOutputs,
}

/// The parts below the title, which decide the header's height.
pub struct HeaderParts(Vec<Part>);

impl HeaderParts {
    /// `has_details` says that a pane beside the chat has all of the task.
    pub fn of(fields: Option<TaskFields<'_>>, has_details: bool, screen_height: u16) -> Self {
        let mut parts = Vec::new();
        if let Some(TaskFields { task, .. }) = fields.filter(|fields| fields.task.is_joined()) {
            if !task.is_channel || task.is_archived {
                parts.push(Part::Fields);
            }
            if !task.description.trim().is_empty() {
                parts.push(Part::Description);
            }
            if !has_details && task.blockers.len() + task.inputs.len() + task.outputs.len() > 0 {
                parts.push(Part::InputsAndOutputs);
            }
        }
        parts.truncate(usize::from(screen_height.saturating_sub(8) / 4));
        Self(parts)
    }

    /// With the title and the rule.
    pub fn height(&self) -> usize {
        self.0.len() + 2
    }
}

pub struct Header<'a> {
    pub parts: HeaderParts,
    pub label: String,
    /// The labels of the tasks above the room, from the top down.
    pub ancestors: Vec<String>,
    pub fields: Option<TaskFields<'a>>,
    /// `None` until a page of the room has been read.
    pub privacy: Option<Privacy>,
    /// How many other rooms need attention. It is zero where the explorer shows them.
    pub rooms_needing_attention: usize,
    pub chain_of: Option<&'a Row>,
    pub shows_logs: bool,
    pub level: NotifyLevel,
}

impl Header<'_> {
    pub fn lines(&self, width: usize) -> Vec<Line<'static>> {
        let inner = width.saturating_sub(2);
        let mut remarks = spans::dotted([self.attention(), self.privacy()]);
        // The title and its path come first. What does not fit beside them goes on the rule.
        let mut rule_remarks = Vec::new();
        if wrap::span_columns(&self.path(inner)) + wrap::span_columns(&remarks) + 2 > inner {
            rule_remarks = std::mem::take(&mut remarks);
        }
        let path = self
            .path(inner.saturating_sub(wrap::span_columns(&remarks) + 2 * remarks.len().min(1)));

        let mut lines = vec![spans::spread(path, remarks, inner)];
        if let Some(fields) = self.fields {
            for part in &self.parts.0 {
                lines.push(spans::clip(part_of(*part, fields), inner).into());
            }
        }
        for line in &mut lines {
            line.spans.insert(0, " ".into());
        }
        lines.push(spans::rule(self.modes(), rule_remarks, width));
        lines
    }

    /// The nearest tasks above, as far as the title leaves room for them.
    fn path(&self, width: usize) -> Vec<Span<'static>> {
        let title = wrap::clip_label(&self.label, width);
        let mut left = width - wrap::columns(&title);
        let mut path = vec![Span::styled(title, theme::STRONG)];
        for ancestor in self.ancestors.iter().rev() {
            let room = left.saturating_sub(wrap::columns(PATH_SEPARATOR));
            if room == 0 || room < MIN_ANCESTOR_COLUMNS.min(wrap::columns(ancestor)) {
                break;
            }
            let step = wrap::clip_label(ancestor, room) + PATH_SEPARATOR;
            left = left.saturating_sub(wrap::columns(&step));
            path.insert(0, Span::styled(step, theme::FAINT));
        }
        path
    }

    fn privacy(&self) -> Vec<Span<'static>> {
        let is_private = self.fields.is_some_and(|fields| fields.task.standing != Standing::Open);
        let words = match self.privacy {
            Some(Privacy::Open) => "open".to_owned(),
            Some(Privacy::Direct) => "private".to_owned(),
            Some(Privacy::Private { members: 1, .. }) => "private, 1 member".to_owned(),
            Some(Privacy::Private { members, .. }) => format!("private, {members} members"),
            None if is_private => "private".to_owned(),
            None => return Vec::new(),
        };
        vec![Span::styled(words, theme::FAINT)]
    }

    fn attention(&self) -> Vec<Span<'static>> {
        match self.rooms_needing_attention {
            0 => Vec::new(),
            count => {
                vec![Span::styled(format!("{}{count}", theme::UNREAD.symbol), theme::UNREAD.style)]
            }
        }
    }

    /// How the room is shown, and what it notifies of, where that is not as usual.
    fn modes(&self) -> Vec<Span<'static>> {
        let mut modes = Vec::new();
        if let Some(row) = self.chain_of {
            let head = wrap::clip_label(&row.head(), CHAIN_HEAD_COLUMNS);
            modes.push(vec![Span::styled(format!("chain of {head}"), theme::ACCENT)]);
        }
        if self.shows_logs {
            modes.push(vec![Span::styled("logs", theme::ACCENT)]);
        }
        match self.level {
            NotifyLevel::All => modes.push(vec![Span::styled("notifies of all", theme::FAINT)]),
            NotifyLevel::Nothing => modes.push(vec![Span::styled("muted", theme::FAINT)]),
            NotifyLevel::Mentions => {}
        }
        spans::dotted(modes)
    }
}

fn part_of(part: Part, fields: TaskFields<'_>) -> Vec<Span<'static>> {
    let task = fields.task;
    match part {
        Part::Fields => spans::dotted([
            fields.status(),
            fields.assignees(),
            fields.due("due "),
            fields.priority(),
            fields.schedule(),
            fields.labels(),
        ]),
        Part::Description => {
            let start: String = task.description.chars().take(DESCRIPTION_CHARS).collect();
            vec![markup::without_marks(&start).into()]
        }
        Part::InputsAndOutputs => {
            let word = |word: &'static str| Span::styled(word, theme::FAINT);
            let inputs =
                task.inputs.iter().map(|input| vec![word("needs "), TaskFields::input(input)]);
            let outputs =
                task.outputs.iter().map(|output| vec![word("makes "), output.line().into()]);
            let blockers = task
                .blockers
                .iter()
                .map(|blocker| vec![word("blocked by "), fields.blocker(blocker)]);
            spans::dotted(blockers.chain(inputs).chain(outputs))
        }
    }
}
