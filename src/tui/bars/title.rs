//! The line above the chat: the open room, who can read it, and how it is shown.

use ratatui::text::{Line, Span};

use crate::api::{Privacy, Row, Standing};
use crate::tui::text::wrap;
use crate::tui::theme;

/// It puts the title above the text of the chat, past the gutter.
const MARGIN: &str = "  ";
/// How much is shown of the head of the message whose chain is in view.
const CHAIN_HEAD_COLUMNS: usize = 24;

pub struct TitleBar<'a> {
    pub label: &'a str,
    /// `None` until a page of the room has been read.
    pub privacy: Option<Privacy>,
    /// The user's standing, if the room is a task.
    pub standing: Option<Standing>,
    /// How many other rooms need attention. It is zero where the explorer shows them.
    pub rooms_needing_attention: usize,
    pub chain_of: Option<&'a Row>,
    pub shows_logs: bool,
    pub is_muted: bool,
}

impl TitleBar<'_> {
    pub fn line(&self, width: usize) -> Line<'static> {
        let remarks = [self.privacy_remark(), self.attention_remark(), self.mode_remark()];
        let label_width = width.saturating_sub(MARGIN.len() + wrap::span_columns(&remarks));
        let label = wrap::clip_label(self.label, label_width.max(width / 3));
        [MARGIN.into(), Span::styled(label, theme::STRONG)].into_iter().chain(remarks).collect()
    }

    fn privacy_remark(&self) -> Span<'static> {
        match self.privacy {
            Some(Privacy::Open) => Span::styled(" · open", theme::PENDING),
            Some(Privacy::Direct) => Span::styled(" · private", theme::GOOD),
            Some(Privacy::Private { members: 1, .. }) => {
                Span::styled(" · private, 1 member", theme::GOOD)
            }
            Some(Privacy::Private { members, .. }) => {
                Span::styled(format!(" · private, {members} members"), theme::GOOD)
            }
            None if self.standing.is_some_and(|standing| standing != Standing::Open) => {
                Span::styled(" · private", theme::GOOD)
            }
            None => Span::default(),
        }
    }

    fn attention_remark(&self) -> Span<'static> {
        match self.rooms_needing_attention {
            0 => Span::default(),
            count => Span::styled(format!(" {}{count}", theme::UNREAD.symbol), theme::UNREAD.style),
        }
    }

    fn mode_remark(&self) -> Span<'static> {
        let mut text = String::new();
        if let Some(row) = self.chain_of {
            text += " · chain of ";
            text += &wrap::clip_label(&row.head(), CHAIN_HEAD_COLUMNS);
        }
        if self.shows_logs {
            text += " · logs";
        }
        if self.is_muted {
            text += " · muted";
        }
        Span::styled(text, theme::HIGHLIGHTED.style)
    }
}
