//! The help page, and the welcome of a node that has no link.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::api::TaskStatus;
use crate::tui::input::{BINDINGS, Keymap, SLASH_COMMANDS};
use crate::tui::text::wrap;
use crate::tui::theme::{self, Marker};

/// The width of the column of keys and commands, on a screen that has room for one.
const TERM_COLUMNS: usize = 21;

const FIRST_STEPS: &str = "/task TITLE makes a task, /invite NAME lets someone in, /assign NAME \
                           and /done move it along. Type / for all commands.";
const KEYS_IN_A_DRAFT: &str =
    "In a draft, the arrows, Home, End and ? edit it, as do Ctrl+A, B, D, E, F, K, U, W and Y.";
const INVITING_INTO_THE_NETWORK: &str = "/invite --with-secret --address HOST:PORT makes a code \
                                         that also takes a new profile into the network.";

const MARKERS: [(Marker, &str); 9] = [
    (theme::SELECTED, "the selected message"),
    (theme::HIGHLIGHTED, "its chain: what it refs explicitly, directly or through others"),
    (theme::CONFLICT, "a conflict: dated before a message that it refs"),
    (theme::FORK, "a fork: one of two entries at one position of a log"),
    (theme::UNREAD, "a room with unread messages"),
    (theme::MENTION, "a message that names or assigns you, or a room with one"),
    (theme::UNDELIVERED, "a message of yours that no other node is known to have yet"),
    (theme::INVITED, "a task that you are invited to"),
    (theme::OUTSIDE, "a task that you are not in yet, or any more"),
];

/// What an unlinked node shows in the lobby: how to get a link.
pub fn welcome(width: usize) -> Vec<Line<'static>> {
    let mut page = HelpWriter::new(width);
    page.styled_paragraph("No link yet. To reach someone, start with one.", theme::STRONG);
    page.blank_line();
    write_ways_to_connect(&mut page);
    page.lines
}

pub fn page(keymap: &Keymap, width: usize) -> Vec<Line<'static>> {
    let mut page = HelpWriter::new(width);
    page.paragraph(FIRST_STEPS);

    page.heading("Keys");
    for binding in BINDINGS {
        page.definition(&keymap.key_names(binding.action), binding.help);
    }
    page.paragraph(KEYS_IN_A_DRAFT);

    page.heading("Commands");
    for command in SLASH_COMMANDS {
        page.definition(command.usage, command.help);
    }
    page.definition("//TEXT", "send a message that begins with a slash");
    page.paragraph(INVITING_INTO_THE_NETWORK);

    page.heading("Marks");
    for (marker, meaning) in MARKERS {
        page.definition(marker.symbol, meaning);
    }
    for status in TaskStatus::ALL {
        page.definition(theme::status(status).symbol, status.word());
    }

    page.heading("Reaching someone");
    write_ways_to_connect(&mut page);
    page.lines
}

fn write_ways_to_connect(page: &mut HelpWriter) {
    page.paragraph("Two terminals, in one folder:");
    page.shell_command("taskchat -i in -o out -n bob");
    page.shell_command("taskchat -i out -o in -n ana");
    page.paragraph(
        "Two machines, after `taskchat secret new` on one and `secret set` on the other:",
    );
    page.shell_command("taskchat --listen 7777");
    page.shell_command("taskchat --connect HOST:7777");
    page.paragraph("What you write meanwhile is kept, and goes out by itself.");
}

/// Collects the lines of a page, wrapped to its width.
struct HelpWriter {
    lines: Vec<Line<'static>>,
    width: usize,
}

impl HelpWriter {
    fn new(width: usize) -> Self {
        Self { lines: Vec::new(), width }
    }

    fn blank_line(&mut self) {
        self.lines.push(Line::default());
    }

    fn heading(&mut self, text: &'static str) {
        self.blank_line();
        self.lines.push(Line::styled(text, theme::STRONG.underlined()));
    }

    fn paragraph(&mut self, text: &str) {
        self.styled_paragraph(text, theme::PLAIN);
    }

    fn shell_command(&mut self, command: &str) {
        self.styled_paragraph(&format!("  {command}"), theme::GOOD);
    }

    fn styled_paragraph(&mut self, text: &str, style: Style) {
        for line in wrap::lines(text, self.width) {
            self.lines.push(Line::styled(line, style));
        }
    }

    /// `term`, with `meaning` beside it and indented below.
    fn definition(&mut self, term: &str, meaning: &str) {
        let indent = if self.width >= 3 * TERM_COLUMNS { TERM_COLUMNS } else { 2 };
        let term = format!("{:indent$}", format!("{term}  "));
        let first_width = self.width.saturating_sub(wrap::columns(&term));
        let rest_width = self.width.saturating_sub(indent);

        let mut margin = Span::styled(term, theme::STRONG);
        for line in wrap::hanging_lines(meaning, first_width, rest_width) {
            self.lines.push(Line::from(vec![margin, line.into()]));
            margin = " ".repeat(indent).into();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{env, fs};

    use super::*;
    use crate::tui::input::KeyOverrides;

    const MANUAL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/terminal.md");

    fn key_rows() -> String {
        let keymap = Keymap::new(&KeyOverrides::default());
        let rows = BINDINGS.iter().map(|binding| {
            let keys = keymap.key_names(binding.action);
            format!("| {keys} | {} | `{}` |\n", binding.help, binding.name)
        });
        rows.collect()
    }

    fn command_rows() -> String {
        let rows = SLASH_COMMANDS.iter().map(|command| {
            format!("| `{}` | {} |\n", command.usage.replace('|', "\\|"), command.help)
        });
        rows.collect()
    }

    /// Replaces what stands between `header` and the next empty line.
    fn replace_table(markdown: &mut String, header: &str, rows: &str) {
        let start = markdown.find(header).unwrap() + header.len();
        let last_line_end = start + markdown[start..].find("\n\n").unwrap();
        markdown.replace_range(start..=last_line_end, rows);
    }

    #[test]
    fn the_manual_has_every_key_and_command_as_the_help_does() {
        let mut expected = fs::read_to_string(MANUAL).unwrap();
        replace_table(&mut expected, "| key | does | action |\n| --- | --- | --- |\n", &key_rows());
        replace_table(&mut expected, "| command | does |\n| --- | --- |\n", &command_rows());
        if env::var_os("UPDATE_DOCS").is_some() {
            fs::write(MANUAL, &expected).unwrap();
        }
        assert!(
            fs::read_to_string(MANUAL).unwrap() == expected,
            "docs/terminal.md is out of date; UPDATE_DOCS=1 rewrites its tables"
        );
    }
}
