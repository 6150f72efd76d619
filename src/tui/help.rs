//! The help page, and the welcome of a node that has no link.

use ratatui::text::{Line, Span};

use super::commands::COMMANDS;
use super::keymap::{BINDINGS, Keymap};
use super::{theme, wrap};
use crate::api::TaskStatus;

/// The columns of the keys, where there is room for their meanings beside them.
const TERM_COLUMNS: usize = 21;

const FIRST_STEPS: &str = "/task TITLE makes a task, /invite NAME lets someone in, /assign NAME \
                           and /done move it along. Type / for all commands.";

const WAYS_TO_CONNECT: [(&str, &[&str]); 3] = [
    (
        "Two terminals, in one folder:",
        &["taskchat -i in -o out -n bob", "taskchat -i out -o in -n ana"],
    ),
    (
        "Two machines, after `taskchat secret new` on one and `secret set` on the other:",
        &["taskchat --listen 7777", "taskchat --connect HOST:7777"],
    ),
    ("What you write meanwhile is kept, and goes out by itself.", &[]),
];

/// How to reach someone.
pub fn welcome(width: usize) -> Vec<Line<'static>> {
    let title = wrap::lines("No link yet. To reach someone, start with one.", width);
    let title = title.into_iter().map(|line| Line::styled(line, theme::STRONG));
    title.chain([Line::default()]).chain(ways_to_connect(width)).collect()
}

fn ways_to_connect(width: usize) -> impl Iterator<Item = Line<'static>> {
    WAYS_TO_CONNECT.into_iter().flat_map(move |(way, commands)| {
        let commands =
            commands.iter().flat_map(move |command| wrap::lines(&format!("  {command}"), width));
        let way = wrap::lines(way, width).into_iter().map(Line::from);
        way.chain(commands.map(|line| Line::styled(line, theme::GOOD)))
    })
}

pub fn page(keymap: &Keymap, width: usize) -> Vec<Line<'static>> {
    let heading =
        |text: &'static str| [Line::default(), Line::styled(text, theme::STRONG.underlined())];
    let mut lines = Vec::from_iter(
        wrap::lines(FIRST_STEPS, width).into_iter().map(Line::from).chain(heading("Keys")),
    );
    for binding in BINDINGS {
        lines.extend(define(&keymap.key_names(binding.action), binding.help, width));
    }
    let draft_first =
        "In a draft, the arrows, Home, End and ? edit it, as do Ctrl+A, B, D, E, F, K, U, W and Y.";
    lines.extend(wrap::lines(draft_first, width).into_iter().map(Line::from));

    lines.extend(heading("Commands"));
    lines.extend(COMMANDS.iter().flat_map(|command| define(command.usage, command.help, width)));
    lines.extend(define("//TEXT", "send a message that begins with a slash", width));
    let fuller = "/invite --with-secret --address HOST:PORT makes a code that also takes a new \
                  profile into the network.";
    lines.extend(wrap::lines(fuller, width).into_iter().map(Line::from));

    lines.extend(heading("Marks"));
    let marks = [
        (theme::SELECTED, "the selected message"),
        (theme::HIGHLIGHTED, "its chain: what it refs explicitly, directly or through others"),
        (theme::CONFLICT, "a conflict: dated before a message that it refs"),
        (theme::FORK, "a fork: one of two entries at one position of a log"),
        (theme::ACTIVE, "a room with unread messages"),
        (theme::MENTION, "a message that names or assigns you, or a room with one"),
        (theme::UNDELIVERED, "a message of yours that no other node is known to have yet"),
        (theme::INVITED, "a task that you are invited to"),
        (theme::OUTSIDE, "a task that you are not in yet, or any more"),
    ];
    lines.extend(marks.into_iter().flat_map(|(mark, meaning)| define(mark.symbol, meaning, width)));

    lines.extend(
        TaskStatus::ALL
            .into_iter()
            .flat_map(|status| define(theme::status(status).symbol, status.word(), width)),
    );

    lines.extend(heading("Reaching someone"));
    lines.extend(ways_to_connect(width));
    lines
}

fn define(term: &str, meaning: &str, width: usize) -> Vec<Line<'static>> {
    let indent = if width >= 3 * TERM_COLUMNS { TERM_COLUMNS } else { 2 };
    let term = format!("{:indent$}", format!("{term}  "));
    let meaning = wrap::hanging(
        meaning,
        width.saturating_sub(wrap::columns(&term)),
        width.saturating_sub(indent),
    );
    let margins = [Span::styled(term, theme::STRONG)]
        .into_iter()
        .chain(std::iter::repeat(" ".repeat(indent).into()));
    margins.zip(meaning).map(|(margin, line)| Line::from_iter([margin, line.into()])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_has_every_key_and_command_as_the_help_does() {
        let keymap = Keymap::new(&Default::default());
        let keys = BINDINGS.iter().map(|key| {
            format!("| {} | {} | `{}` |\n", keymap.key_names(key.action), key.help, key.name)
        });
        let commands = COMMANDS.iter().map(|command| {
            format!("| `{}` | {} |\n", command.usage.replace('|', "\\|"), command.help)
        });
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/terminal.md");
        let manual = std::fs::read_to_string(path).unwrap();
        let mut expected = manual.clone();
        for (head, rows) in [
            ("| key | does | action |\n| --- | --- | --- |\n", keys.collect::<String>()),
            ("| command | does |\n| --- | --- |\n", commands.collect()),
        ] {
            let start = expected.find(head).unwrap() + head.len();
            expected.replace_range(start..=start + expected[start..].find("\n\n").unwrap(), &rows);
        }
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, &expected).unwrap();
        }
        assert!(
            manual == expected,
            "docs/terminal.md was out of date; UPDATE_DOCS=1 rewrites its tables"
        );
    }
}
