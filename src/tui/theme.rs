//! Colours and symbols. Each colour reads on dark and on light, and never says anything alone.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};
use serde::Deserialize;

use crate::api::{AuthorId, TaskStatus};

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dim();
pub const GOOD: Style = Style::new().fg(Color::Indexed(28));
pub const PENDING: Style = Style::new().fg(Color::Indexed(166));
pub const TROUBLE: Style = Style::new().fg(Color::Red).bold();
pub const CODE: Style = Style::new().fg(Color::Indexed(31));
pub const LINK: Style = Style::new().underlined();

/// A symbol with its style.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub symbol: &'static str,
    pub style: Style,
}

pub const SELECTED: Mark = Mark { symbol: "▶", style: Style::new().reversed() };
pub const HIGHLIGHTED: Mark =
    Mark { symbol: "┃", style: Style::new().fg(Color::Indexed(33)).bold() };
pub const UNMARKED: Mark = Mark { symbol: " ", style: PLAIN };
pub const UNDELIVERED: Mark = Mark { symbol: "◌", style: FAINT };
pub const CONFLICT: Mark = Mark { symbol: "↯", style: Style::new().fg(Color::Red) };
pub const FORK: Mark = Mark { symbol: "‡", style: Style::new().fg(Color::Magenta) };
pub const ACTIVE: Mark = Mark { symbol: "•", style: STRONG };
pub const MENTION: Mark = Mark { symbol: "@", style: PENDING.bold() };
pub const INVITED: Mark = Mark { symbol: "+", style: PENDING.bold() };
pub const OUTSIDE: Mark = Mark { symbol: "×", style: FAINT };

/// The middle tones of the 256-colour palette, less those near the colours of the marks.
const AUTHORS: [u8; 8] = [29, 30, 64, 66, 97, 130, 136, 168];

/// The same on every node, since it follows from the key.
pub fn author(key: AuthorId) -> Style {
    STRONG.fg(Color::Indexed(AUTHORS[usize::from(key.0[0]) % AUTHORS.len()]))
}

pub fn status(status: TaskStatus) -> Mark {
    let (symbol, style) = match status {
        TaskStatus::Todo => ("○", PLAIN),
        TaskStatus::Doing => ("◐", PENDING),
        TaskStatus::Blocked => ("■", TROUBLE),
        TaskStatus::Done => ("✓", GOOD),
        TaskStatus::Dropped => ("–", FAINT),
    };
    Mark { symbol, style }
}

/// The colours that the user wants in place of those above.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Palette {
    good: Option<Colour>,
    pending: Option<Colour>,
    trouble: Option<Colour>,
    highlight: Option<Colour>,
    fork: Option<Colour>,
    code: Option<Colour>,
    authors: Vec<Colour>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
struct Colour(Color);

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse().map(Self).map_err(|_| {
            format!("there is no colour \"{text}\"; write one like \"blue\", \"33\" or \"#0087ff\"")
        })
    }
}

impl Palette {
    /// Recolours a finished frame. Each meaning has a colour of its own, so the panes need not know.
    pub(super) fn apply(&self, buffer: &mut Buffer) {
        let named = [
            (GOOD, self.good),
            (PENDING, self.pending),
            (TROUBLE, self.trouble),
            (HIGHLIGHTED.style, self.highlight),
            (FORK.style, self.fork),
            (CODE, self.code),
        ];
        let named = named.into_iter().filter_map(|(style, colour)| style.fg.zip(colour));
        let swaps: Vec<(Color, Colour)> = named
            .chain(
                AUTHORS.map(Color::Indexed).into_iter().zip(self.authors.iter().copied().cycle()),
            )
            .collect();
        for cell in buffer.content.iter_mut().filter(|_| !swaps.is_empty()) {
            cell.fg = swaps
                .iter()
                .find(|(old, _)| *old == cell.fg)
                .map_or(cell.fg, |(_, Colour(new))| *new);
        }
    }
}
