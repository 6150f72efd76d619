//! The help: one page with what is needed every day, and then all keys, commands and marks.

use ratatui::text::Line;

use super::page_writer::{PageWriter, Section};
use crate::api::TaskStatus;
use crate::api::terms::{QUERY_RULES, QUERY_TERMS};
use crate::tui::input::{BINDINGS, KeyAction, Keymap, Navigation, OverviewKey, SLASH_COMMANDS};
use crate::tui::theme::{self, Marker};

const FINDING_YOUR_WAY: [(KeyAction, &str); 8] = [
    (KeyAction::Menu, "what can be done here"),
    (KeyAction::Palette, "all commands, by name"),
    (KeyAction::Open(OverviewKey::Agenda), "what to do today"),
    (KeyAction::Open(OverviewKey::Activity), "what has changed"),
    (KeyAction::NextRoom, "the next room"),
    (KeyAction::SwitchRoom, "go to any room"),
    (KeyAction::NextUnread, "the next unread room"),
    (KeyAction::Search, "search all rooms"),
];
const FOLLOWING_A_THREAD: [(KeyAction, &str); 5] = [
    (KeyAction::Navigate(Navigation::Up), "select; then type to reply"),
    (KeyAction::Navigate(Navigation::ToggleChain), "only the selected chain"),
    (KeyAction::Navigate(Navigation::Right), "unfold what is folded"),
    (KeyAction::Navigate(Navigation::ToggleLogs), "each author's log"),
    (KeyAction::Leave, "back to the plain chat"),
];
const GETTING_THINGS_DONE: [(&str, &str); 8] = [
    ("/task TITLE", "make a task"),
    ("/subtask TITLE", "make one below this"),
    ("/assign NAME", "give it to someone"),
    ("/due DATE", "like fri or +3d"),
    ("/done", "close it"),
    ("/inbox", "what is for you"),
    ("/board", "all tasks, by status"),
    ("/msg NAME TEXT", "write privately"),
];
const WORKING_AS_A_TEAM: [(&str, &str); 5] = [
    ("/team", "begin one"),
    ("/invite", "a code for a newcomer"),
    ("/join CODE", "or just paste the code"),
    ("/invite NAME…", "let them into this task"),
    ("/detach", "quit, but stay online"),
];

const KEYS_IN_A_DRAFT: &str =
    "In a draft, the arrows, Home, End and ? edit it, as do Ctrl+A, B, D, E, F, K, U, W and Y.";
const OTHER_CODES: &str = "/invite --task-only makes a code without the network's secret, and \
                           /invite --with-secret --address HOST:PORT one with an address of your \
                           choice.";

const MARKERS: [(Marker, &str); 11] = [
    (theme::SELECTED, "the selected message"),
    (theme::HIGHLIGHTED, "its chain: what it refs explicitly, directly or through others"),
    (theme::FOLDED, "more lines or changes, which are folded away"),
    (theme::EDITED, "a message that has been edited, where there is no room to say so"),
    (theme::CONFLICT, "a conflict: dated before a message that it refs"),
    (theme::FORK, "a fork: one of two entries at one position of a log"),
    (theme::UNREAD, "a room with unread messages"),
    (theme::MENTION, "a message that names or assigns you, or a room with one"),
    (theme::UNDELIVERED, "a message of yours that no other node is known to have yet"),
    (theme::INVITED, "a task that you are invited to"),
    (theme::OUTSIDE, "a task that you are not in yet, or any more"),
];

pub fn page(keymap: &Keymap, width: usize) -> Vec<Line<'static>> {
    let mut page = PageWriter::new(width);
    write_first_page(&mut page, keymap);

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
    page.paragraph(OTHER_CODES);

    page.heading("Queries");
    page.paragraph(QUERY_RULES);
    for (keys, values) in QUERY_TERMS {
        page.definition(keys, values);
    }

    page.heading("Marks");
    for (marker, meaning) in MARKERS {
        page.definition(marker.symbol, meaning);
    }
    for status in TaskStatus::ALL {
        page.definition(theme::status(status).symbol, status.word());
    }
    page.into_lines()
}

fn write_first_page(page: &mut PageWriter, keymap: &Keymap) {
    let keys = |heading, actions: &[(KeyAction, &'static str)]| {
        let bound =
            |(action, meaning): &(KeyAction, _)| Some((keymap.first_key(*action)?, *meaning));
        Section { heading, rows: actions.iter().filter_map(bound).collect() }
    };
    let commands = |heading, usages: &[(&str, &'static str)]| Section {
        heading,
        rows: usages.iter().map(|(usage, meaning)| ((*usage).to_owned(), *meaning)).collect(),
    };
    page.paragraph("Every task is a chat room. What you type goes to the one that is open.");
    page.side_by_side(
        &keys("Find your way", &FINDING_YOUR_WAY),
        &commands("Get things done", &GETTING_THINGS_DONE),
    );
    page.side_by_side(
        &keys("Follow a thread", &FOLLOWING_A_THREAD),
        &commands("Work as a team", &WORKING_AS_A_TEAM),
    );
    page.blank_line();
    page.styled_paragraph(
        "That is enough to begin. Below are every key, command and mark.",
        theme::FAINT,
    );
}

#[cfg(test)]
mod tests {
    use std::{env, fs};

    use super::*;
    use crate::tui::input::{KeyOverrides, SlashCommand};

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
    fn the_first_page_fits_the_smallest_usual_screen_and_names_only_commands_that_exist() {
        let lines = page(&Keymap::new(&KeyOverrides::default()), 80);
        let end = lines.iter().position(|line| line.to_string().contains("every key")).unwrap();
        assert!(end < 20, "{end}");
        for (usage, _) in GETTING_THINGS_DONE.iter().chain(&WORKING_AS_A_TEAM) {
            assert!(SlashCommand::named(usage.split(' ').next().unwrap()).is_some(), "{usage}");
        }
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
