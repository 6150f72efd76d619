//! The pane to the right of a wide chat: all of the open task, and who is in the room.

use ratatui::text::{Line, Span};

use super::task_fields::TaskFields;
use crate::api::{Member, Status, Task, TaskTree};
use crate::tui::author_colours::AuthorColours;
use crate::tui::text::markup::{self, Folding, MarkupMode, TextLayout};
use crate::tui::text::{spans, wrap};
use crate::tui::theme;

/// The columns of a field's name.
const NAME_COLUMNS: usize = 10;
/// No list has more lines than this, so that a long one leaves room for those below it.
const MAX_LISTED: usize = 12;
const DESCRIPTION_FOLDING: Folding = Folding { above: 16, keeps: 14 };

pub struct Details<'a> {
    /// `None` for a room that is no task.
    pub fields: Option<TaskFields<'a>>,
    pub tree: &'a TaskTree,
    pub members: &'a [Member],
    pub status: Option<&'a Status>,
    pub colours: &'a AuthorColours,
}

impl Details<'_> {
    pub fn lines(&self, width: usize) -> Vec<Line<'static>> {
        let mut sections = Vec::new();
        if let Some(fields) = self.fields.filter(|fields| fields.task.is_joined()) {
            let task = fields.task;
            let wrapped = |span: Span<'static>| {
                let lines = wrap::lines(&span.content, width).into_iter();
                lines.map(move |line| Line::styled(line, span.style))
            };
            let blockers =
                task.blockers.iter().map(|blocker| fields.blocker(blocker)).flat_map(wrapped);
            let inputs = task.inputs.iter().map(TaskFields::input).flat_map(wrapped);
            let outputs = task.outputs.iter().map(|output| output.line().into()).flat_map(wrapped);
            let subtasks =
                self.tree.children(Some(task.id)).map(|subtask| subtask_line(subtask, width));
            sections.extend([
                (if task.is_channel { "Channel" } else { "Task" }, field_lines(fields, width)),
                ("Description", description_lines(&task.description, width)),
                ("Blocked by", listed(blockers)),
                ("Needs", listed(inputs)),
                ("Makes", listed(outputs)),
                ("Subtasks", listed(subtasks)),
            ]);
        }
        let members = self.members.iter().map(|member| self.member_line(member, width));
        sections.push(("People", listed(members)));

        let mut lines = Vec::new();
        for (heading, section) in sections.into_iter().filter(|(_, section)| !section.is_empty()) {
            if !lines.is_empty() {
                lines.push(Line::default());
            }
            lines.push(Line::styled(heading, theme::FAINT.bold()));
            lines.extend(section);
        }
        lines
    }

    fn member_line(&self, member: &Member, width: usize) -> Line<'static> {
        let Member { peer, is_owner, is_invited, .. } = member;
        let is_online = self
            .status
            .is_some_and(|status| status.key == peer.key || status.online.contains(&peer.label));
        let dot = if is_online {
            Span::styled("● ", theme::GOOD)
        } else {
            Span::styled("○ ", theme::FAINT)
        };
        let role = match (is_invited, is_owner) {
            (true, _) => "invited",
            (false, true) => "owner",
            (false, false) => "",
        };
        let name = wrap::clip_label(&peer.label, width.saturating_sub(role.len() + 3));
        let name = Span::styled(name, self.colours.style(peer.key));
        spans::spread(vec![dot, name], vec![Span::styled(role, theme::FAINT)], width)
    }
}

fn field_lines(fields: TaskFields<'_>, width: usize) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for line in wrap::lines(&fields.task.title, width).into_iter().take(3) {
        lines.push(Line::styled(line, theme::STRONG));
    }
    let named = [
        ("status", fields.status()),
        ("assigned", fields.assignees()),
        ("due", fields.due("")),
        ("priority", fields.priority()),
        ("", fields.schedule()),
        ("labels", fields.labels()),
    ];
    for (name, value) in named.into_iter().filter(|(_, value)| !value.is_empty()) {
        let name = Span::styled(format!("{name:NAME_COLUMNS$}"), theme::FAINT);
        lines.push(spans::clip([vec![name], value].concat(), width).into());
    }
    lines
}

fn description_lines(description: &str, width: usize) -> Vec<Line<'static>> {
    if description.trim().is_empty() {
        return Vec::new();
    }
    let layout = TextLayout {
        base: theme::PLAIN,
        mode: MarkupMode::Full,
        first_width: width,
        rest_width: width,
    };
    let text = markup::lay_out(description, layout, Some(DESCRIPTION_FOLDING));
    let mut lines: Vec<Line<'static>> = text.lines.into_iter().map(Line::from).collect();
    if text.hidden > 0 {
        lines.push(Line::styled(format!("… {} more lines, in /info", text.hidden), theme::FAINT));
    }
    lines
}

fn subtask_line(subtask: &Task, width: usize) -> Line<'static> {
    let status = theme::status(subtask.status);
    let style = if subtask.status.is_closed() { theme::FAINT } else { theme::PLAIN };
    let symbol = Span::styled(format!("{} ", status.symbol), status.style);
    spans::clip([symbol, Span::styled(subtask.title.clone(), style)], width).into()
}

fn listed(mut lines: impl Iterator<Item = Line<'static>>) -> Vec<Line<'static>> {
    let mut listed: Vec<Line<'static>> = lines.by_ref().take(MAX_LISTED).collect();
    if lines.next().is_some() {
        listed.push(Line::styled("… and more", theme::FAINT));
    }
    listed
}
