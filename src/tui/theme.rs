//! Colours and symbols. Each colour reads on dark and on light, and never says anything alone.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};
use serde::Deserialize;

use crate::api::{Priority, TaskStatus};
use crate::sanitize::{Hue, TextColour};

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dim();
pub const GOOD: Style = Style::new().fg(Color::Indexed(28));
pub const PENDING: Style = Style::new().fg(Color::Indexed(166));
pub const TROUBLE: Style = Style::new().fg(Color::Red).bold();
pub const CODE: Style = Style::new().fg(Color::Indexed(31));
pub const ACCENT: Style = Style::new().fg(Color::Indexed(33));
pub const ADDED: Style = Style::new().fg(Color::Indexed(34));
pub const REMOVED: Style = Style::new().fg(Color::Indexed(167));
pub const LINK: Style = Style::new().underlined();
/// What is laid over the rooms while a popup is open.
pub const BEHIND_POPUP: Style = FAINT.not_bold().not_reversed();
/// The stars and backticks around styled text.
pub const MARKUP: Style = FAINT.not_bold();

/// A symbol that marks a message, a room or a task, with its style.
#[derive(Clone, Copy, Debug)]
pub struct Marker {
    pub symbol: &'static str,
    pub style: Style,
}

/// Reversed, so that its text has the colour of the terminal's background, whichever that is.
pub const SELECTED: Marker = Marker { symbol: "▶", style: ACCENT.reversed().bold() };
pub const HIGHLIGHTED: Marker = Marker { symbol: "┃", style: ACCENT };
pub const FOLDED: Marker = Marker { symbol: "▸", style: FAINT };
pub const EDITED: Marker = Marker { symbol: "✎", style: FAINT };
pub const UNMARKED: Marker = Marker { symbol: " ", style: PLAIN };
pub const UNDELIVERED: Marker = Marker { symbol: "◌", style: FAINT };
pub const CONFLICT: Marker = Marker { symbol: "↯", style: Style::new().fg(Color::Red) };
pub const FORK: Marker = Marker { symbol: "‡", style: Style::new().fg(Color::Magenta) };
pub const UNREAD: Marker = Marker { symbol: "•", style: STRONG };
pub const MENTION: Marker = Marker { symbol: "@", style: PENDING.bold() };
pub const INVITED: Marker = Marker { symbol: "+", style: PENDING.bold() };
pub const OUTSIDE: Marker = Marker { symbol: "×", style: FAINT };

/// Middle tones of the 256-colour palette that no mark has. The earlier ones differ most.
const AUTHORS: [u8; 16] = [30, 168, 136, 98, 64, 68, 130, 133, 35, 162, 62, 172, 66, 131, 100, 103];

/// The style of a name that has the colour with this `number`.
pub fn author(number: usize) -> Style {
    STRONG.fg(Color::Indexed(AUTHORS[number % AUTHORS.len()]))
}

/// The style that a message asks for. None of these shades is one of the program's own, so a text
/// cannot take the colour of a name, a mention or a warning.
pub fn text_colour(TextColour { hue, is_bold }: TextColour) -> Style {
    let style = if is_bold { STRONG } else { PLAIN };
    let Some(hue) = hue else { return style };
    style.fg(Color::Indexed(match hue {
        Hue::Red => 167,
        Hue::Green => 34,
        Hue::Yellow => 142,
        Hue::Blue => 69,
        Hue::Magenta => 170,
        Hue::Cyan => 37,
    }))
}

pub fn status(status: TaskStatus) -> Marker {
    let (symbol, style) = match status {
        TaskStatus::Todo => ("○", PLAIN),
        TaskStatus::Doing => ("◐", PENDING),
        TaskStatus::Blocked => ("■", TROUBLE),
        TaskStatus::Done => ("✓", GOOD),
        TaskStatus::Dropped => ("–", FAINT),
    };
    Marker { symbol, style }
}

pub fn priority(priority: Priority) -> Style {
    match priority {
        Priority::Urgent => TROUBLE,
        Priority::High => PENDING,
        Priority::Normal | Priority::Low => FAINT,
    }
}

/// The colours that the user wants in place of those above.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Palette {
    good: Option<ConfiguredColour>,
    pending: Option<ConfiguredColour>,
    trouble: Option<ConfiguredColour>,
    highlight: Option<ConfiguredColour>,
    fork: Option<ConfiguredColour>,
    code: Option<ConfiguredColour>,
    authors: Vec<ConfiguredColour>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
struct ConfiguredColour(Color);

impl TryFrom<String> for ConfiguredColour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse().map(Self).map_err(|_| {
            format!("there is no colour \"{text}\"; write one like \"blue\", \"33\" or \"#0087ff\"")
        })
    }
}

impl Palette {
    /// How many different colours there are for names.
    pub(super) fn author_count(&self) -> usize {
        if self.authors.is_empty() { AUTHORS.len() } else { self.authors.len().min(AUTHORS.len()) }
    }

    /// Recolours a finished frame. Each meaning has its own colour, so the panes need not know.
    pub(super) fn apply(&self, buffer: &mut Buffer) {
        let replacements = self.replacements();
        if replacements.is_empty() {
            return;
        }
        for cell in &mut buffer.content {
            if let Some(replacement) = replacements.iter().find(|each| each.built_in == cell.fg) {
                cell.fg = replacement.configured;
            }
        }
    }

    fn replacements(&self) -> Vec<ColourReplacement> {
        let named = [
            (GOOD, self.good),
            (PENDING, self.pending),
            (TROUBLE, self.trouble),
            (ACCENT, self.highlight),
            (FORK.style, self.fork),
            (CODE, self.code),
        ];
        let mut replacements = Vec::new();
        for (style, colour) in named {
            if let Some(built_in) = style.fg
                && let Some(ConfiguredColour(configured)) = colour
            {
                replacements.push(ColourReplacement { built_in, configured });
            }
        }
        // If the user has given fewer colours for authors than there are, they repeat.
        for (index, colour) in AUTHORS.into_iter().zip(self.authors.iter().cycle()) {
            replacements
                .push(ColourReplacement { built_in: Color::Indexed(index), configured: colour.0 });
        }
        replacements
    }
}

struct ColourReplacement {
    built_in: Color,
    configured: Color,
}
