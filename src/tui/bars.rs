//! The lines round the panes: the title, the footer, what stands above the draft, and the keys.

use ratatui::text::{Line, Span};

use super::completion::Candidate;
use super::keymap::{Action, Key, Move};
use super::state::{App, Notice};
use super::{rows, theme, wrap};
use crate::api::{Citation, Privacy, RoomId, Standing};
use crate::entry::CAUSE;

impl App {
    /// What Tab would put in, with the chosen one in view.
    pub(super) fn candidate_lines(&self, width: usize, height: usize) -> Vec<Line<'static>> {
        let (all, chosen) = (&self.completion.candidates, self.completion.chosen);
        let first =
            (chosen.unwrap_or(0) + 2).saturating_sub(height).min(all.len().saturating_sub(1));
        let more = all.len().saturating_sub(first + height);
        let shown =
            all.iter().enumerate().skip(first).take(height.saturating_sub((more > 0).into()));
        let columns = shown
            .clone()
            .map(|(_, candidate)| wrap::columns(&candidate.label))
            .max()
            .unwrap_or(0)
            .min(width * 3 / 4);
        let line = |(index, Candidate { label, help, .. }): (usize, &Candidate)| {
            let (mark, label) = (
                if chosen == Some(index) { theme::SELECTED } else { theme::UNMARKED },
                wrap::clip(label, columns),
            );
            let help = " ".repeat(columns + 2 - wrap::columns(&label))
                + &wrap::clip(help, width.saturating_sub(columns + 4));
            Line::from_iter([
                mark.symbol.into(),
                " ".into(),
                Span::styled(label, mark.style.bold()),
                Span::styled(help, theme::FAINT),
            ])
        };
        shown
            .map(line)
            .chain((more > 0).then(|| {
                Line::styled(format!("  {} more; type on, or press Tab", more + 1), theme::FAINT)
            }))
            .collect()
    }

    /// The open task: its title, its fields, and how many subtasks, inputs and outputs it has.
    pub(super) fn footer(&self, width: usize) -> Option<Line<'static>> {
        let forest = &self.explorer.forest;
        let task = forest.get(self.chat.room).filter(|task| task.is_joined())?;
        let count = |count: usize, thing: &str| {
            format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
        };
        let counts = [
            count(forest.children(Some(task.id)).count(), "subtask"),
            count(task.inputs.len(), "input"),
            count(task.outputs.len(), "output"),
        ]
        .join(", ");
        let status = theme::status(task.status);
        let awaited = task.inputs.iter().find(|input| input.is_waiting).map(|input| input.line());
        let rest: Vec<String> =
            [task.status.word().to_owned()].into_iter().chain(task.tags()).chain(awaited).collect();
        let title = wrap::clip(&task.title, (width / 4).max(width.saturating_sub(60)));
        let mut spans = vec![
            Span::styled(format!("{} ", status.symbol), status.style),
            Span::styled(title, theme::STRONG),
            Span::styled(format!(" │ {counts} │ "), theme::FAINT),
        ];
        spans.push(
            wrap::clip(&rest.join(" · "), width.saturating_sub(wrap::span_columns(&spans))).into(),
        );
        Some(spans.into())
    }

    /// What to do next in this room, where that is not plain.
    fn banner(&self) -> Option<String> {
        if self.chat.room == RoomId::Lobby
            && self.explorer.forest.tasks().is_empty()
            && self.composer.is_empty()
            && !self.chat.is_astray()
        {
            return Some("/task TITLE makes a task, and / lists all commands".to_owned());
        }
        let item = self.explorer.forest.get(self.chat.room)?;
        Some(match item.standing {
            Standing::Invited => {
                format!("{} invites you to this task: /accept or /decline", item.inviter.as_ref()?)
            }
            Standing::Joining => "you join this task as soon as it arrives over a link".to_owned(),
            Standing::Void => {
                "a removal has voided your invitation: ask for a new one, or /leave".to_owned()
            }
            Standing::Removed => {
                "you were removed from this task; /leave takes it off the list".to_owned()
            }
            _ if matches!(self.chat.privacy()?, Privacy::Private { lacks_key: true, .. }) => {
                "some messages wait for a key, which any member's node will send".to_owned()
            }
            _ if matches!(self.chat.privacy()?, Privacy::Private { members: 1, .. })
                && !self.names.is_empty() =>
            {
                "only you are in this task: /invite NAME lets someone in".to_owned()
            }
            _ => return None,
        })
    }

    /// What stands above the draft: a notice, and the refs that the draft will have.
    pub(super) fn context_lines(&self, width: usize, height: usize) -> Vec<Line<'static>> {
        let (text, style) = match &self.notice {
            Some(Notice::Trouble(text)) => (Some(format!("! {text}")), theme::TROUBLE),
            Some(Notice::Info(text)) => (Some(text.clone()), theme::GOOD),
            None => (self.banner(), theme::PENDING),
        };
        let mut lines: Vec<Line<'static>> = text
            .iter()
            .flat_map(|text| wrap::lines(text, width))
            .map(|line| Line::styled(line, style))
            .collect();
        let reply = self
            .chat
            .selected()
            .filter(|_| self.picker.is_none())
            .map(|row| Citation::of(CAUSE.to_owned(), row));
        let refs = reply.iter().chain(self.composer.refs.iter().rev());
        lines.extend(
            refs.map(|cited| Line::styled(rows::quote(cited, width), theme::HIGHLIGHTED.style)),
        );
        lines.truncate(height);
        lines
    }

    /// The room, who can read it, and how it is shown. With no list, also whether others have news.
    pub(super) fn title(&self, width: usize, lacks_explorer: bool) -> Line<'static> {
        let overlay = self
            .picker
            .as_ref()
            .map(|picker| picker.title)
            .or(self.sheet.as_ref().map(|sheet| sheet.title.as_str()));
        if let Some(title) = overlay {
            return Line::styled(title.to_owned(), theme::STRONG);
        }
        let item = self.explorer.forest.get(self.chat.room);
        let (privacy, style) = match self.chat.privacy() {
            Some(Privacy::Open) => (" · open".to_owned(), theme::PENDING),
            Some(Privacy::Direct) => (" · private".to_owned(), theme::GOOD),
            Some(Privacy::Private { members: 1, .. }) => {
                (" · private, 1 member".to_owned(), theme::GOOD)
            }
            Some(Privacy::Private { members, .. }) => {
                (format!(" · private, {members} members"), theme::GOOD)
            }
            None if item.is_some_and(|item| item.standing != Standing::Open) => {
                (" · private".to_owned(), theme::GOOD)
            }
            None => (String::new(), theme::PLAIN),
        };
        let chain = self
            .chat
            .collapsed()
            .map(|root| format!(" · chain of {}", wrap::clip_label(&root.head(), 24)));
        let lanes = self.chat.has_lanes().then(|| " · logs".to_owned());
        let news = lacks_explorer.then(|| self.explorer.news()).filter(|count| *count > 0);
        let remarks = [
            Span::styled(privacy, style),
            Span::styled(
                news.map(|count| format!(" {}{count}", theme::ACTIVE.symbol)).unwrap_or_default(),
                theme::ACTIVE.style,
            ),
            Span::styled(
                chain
                    .into_iter()
                    .chain(lanes)
                    .chain(
                        self.explorer
                            .muted
                            .contains(&self.chat.room)
                            .then(|| " · muted".to_owned()),
                    )
                    .collect::<String>(),
                theme::HIGHLIGHTED.style,
            ),
        ];

        let room = width.saturating_sub(2 + wrap::span_columns(&remarks)).max(width / 3);
        let label =
            wrap::clip_label(&self.explorer.label(self.chat.room).unwrap_or_default(), room);
        Line::from_iter(
            ["  ".into(), Span::styled(label, theme::STRONG)].into_iter().chain(remarks),
        )
    }

    /// The keys that are of use right now, each with what it would do.
    pub(super) fn key_hints(&self) -> Vec<(Key, &'static str)> {
        let hint = |action: &Action| {
            let (key, word) = self.keymap.hint(*action)?;
            match action {
                Action::Send if self.picker.is_some() => Some((key, "choose")),
                Action::Send if self.chat.selected().is_some() => Some((key, "reply")),
                Action::Chat(Move::Back) if !self.chat.has_trail() => None,
                _ if self.sheet.is_none() && self.input().claims(key.into()) => None,
                _ => Some((key, word)),
            }
        };
        self.useful_actions().iter().filter_map(hint).collect()
    }

    fn useful_actions(&self) -> &'static [Action] {
        use Action::{
            Chat, Copy, Filter, Follow, Help, Inspect, Leave, NextRoom, NextUnread, Quit, Search,
            Send, Switch,
        };
        if self.picker.is_some() {
            &[Quit, Chat(Move::Up), Send, Leave]
        } else if self.sheet.is_some() {
            &[Chat(Move::PageUp), Copy, Quit, Chat(Move::PageDown), Leave]
        } else if self.chat.selected().is_some_and(|row| row.lead.is_some()) {
            &[Help, Chat(Move::Collapse), Chat(Move::Cause), Follow, Send, Leave]
        } else if self.chat.selected().is_some() {
            &[
                Copy,
                Inspect,
                Chat(Move::Lanes),
                Help,
                Chat(Move::Back),
                Chat(Move::Cause),
                Chat(Move::Collapse),
                Send,
                Leave,
            ]
        } else {
            &[
                Send,
                Chat(Move::Lanes),
                Filter,
                NextUnread,
                Switch,
                Search,
                Chat(Move::Up),
                NextRoom,
                Help,
                Quit,
            ]
        }
    }
}
