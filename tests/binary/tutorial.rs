//! `docs/tutorial.md` works as it is printed.
//!
//! The test reads the page and follows it in pseudo-terminals. Each paragraph in bold is a step,
//! and the code block after it, if the step ends in a colon, has the step's lines:
//!
//! | step | what the test does with each line |
//! | --- | --- |
//! | `In T, run:` | runs it in `sh`, once the last command in that terminal has succeeded |
//! | `In T, type:` | types it, and presses Enter |
//! | `In T, paste:` | the same, with the word on some screen that begins as the line does |
//! | `In T, press KEY.` | presses that key |
//! | `T shows:` | waits until a row of the screen has it; `…` stands for any text |
//! | `T no longer shows:` | waits until no row has it |
//!
//! A bold paragraph of any other form fails the test, and so does a code block that belongs to no
//! step. Apart from what is pasted, the only change to the page's text is the relay's port.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use portable_pty::CommandBuilder;

use crate::harness::{Key, Site, TASKCHAT, Terminal, free_port, wait_for};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/tutorial.md");
const RELAY_ADDRESS: &str = "127.0.0.1:7777";
const TERMINALS: [&str; 3] = ["bob's terminal", "ana's terminal", "the third terminal"];

#[test]
fn the_tutorial_works_as_it_is_printed() {
    let page = fs::read_to_string(PAGE).unwrap();
    let page = page.replace(RELAY_ADDRESS, &format!("127.0.0.1:{}", free_port()));

    let mut reader = Reader { terminals: BTreeMap::new(), site: Site::new() };
    for step in steps(&page) {
        println!("{step:?}");
        reader.follow(&step);
    }

    assert_eq!(reader.terminals.len(), TERMINALS.len());
    for terminal in reader.terminals.values_mut() {
        terminal.ends_cleanly();
    }
}

#[derive(Debug)]
struct Step<'a> {
    terminal: &'static str,
    instruction: Instruction,
    /// A line of the step's code block, or the name of the key to press.
    text: &'a str,
}

#[derive(Clone, Copy, Debug)]
enum Instruction {
    Run,
    Type,
    Paste,
    Press,
    Shows,
    NoLongerShows,
}

/// The steps of `page`, with one for each line of a code block.
fn steps(page: &str) -> Vec<Step<'_>> {
    let mut steps = Vec::new();
    let mut paragraphs = page.split("\n\n");
    while let Some(paragraph) = paragraphs.next() {
        assert!(!paragraph.contains("```"), "this code block belongs to no step:\n{paragraph}");
        if !paragraph.contains("**") {
            continue;
        }
        let (terminal, words) = split_at_terminal(paragraph.trim_matches('*'));
        if let Some(key) = words.strip_prefix(", press ") {
            let text = key.trim_end_matches('.');
            steps.push(Step { terminal, instruction: Instruction::Press, text });
            continue;
        }
        let instruction = match words {
            ", run:" => Instruction::Run,
            ", type:" => Instruction::Type,
            ", paste:" => Instruction::Paste,
            " shows:" => Instruction::Shows,
            " no longer shows:" => Instruction::NoLongerShows,
            _ => panic!("this is not a step: {paragraph}"),
        };
        for text in code_lines(paragraphs.next().unwrap()) {
            steps.push(Step { terminal, instruction, text });
        }
    }
    steps
}

/// The terminal that `sentence` names, and the words after that name.
fn split_at_terminal(sentence: &str) -> (&'static str, &str) {
    for terminal in TERMINALS {
        if let Some(start) = sentence.to_ascii_lowercase().find(terminal) {
            return (terminal, &sentence[start + terminal.len()..]);
        }
    }
    panic!("this step names no terminal: {sentence}");
}

fn code_lines(block: &str) -> Vec<&str> {
    let lines: Vec<&str> = block.lines().collect();
    match lines.as_slice() {
        [opening, inside @ .., "```"] if opening.starts_with("```") => inside.to_vec(),
        _ => panic!("a step needs a code block here:\n{block}"),
    }
}

/// Someone who follows the page.
struct Reader {
    /// The last command of each terminal. These end before their folder is removed.
    terminals: BTreeMap<&'static str, Terminal>,
    site: Site,
}

impl Reader {
    fn follow(&mut self, &Step { terminal, instruction, text }: &Step<'_>) {
        match instruction {
            Instruction::Run => self.run(terminal, text),
            Instruction::Type => self.enter(terminal, text),
            Instruction::Paste => {
                let copied = self.copy(text);
                self.enter(terminal, &copied);
            }
            Instruction::Press => self.press(terminal, text),
            Instruction::Shows => {
                wait_for(|| self.terminals[terminal].text(), |screen| has_row(screen, text));
            }
            Instruction::NoLongerShows => {
                wait_for(|| self.terminals[terminal].text(), |screen| !has_row(screen, text));
            }
        }
    }

    fn terminal(&mut self, name: &str) -> &mut Terminal {
        self.terminals.get_mut(name).unwrap()
    }

    fn run(&mut self, terminal: &'static str, command: &str) {
        // A reader waits for the shell's prompt, and would stop at an error.
        if let Some(previous) = self.terminals.get_mut(terminal) {
            previous.ends_cleanly();
        }
        self.terminals.insert(terminal, start_in_terminal(&self.site, command));
    }

    fn enter(&mut self, terminal: &str, line: &str) {
        self.terminal(terminal).enters(line);
    }

    fn press(&mut self, terminal: &str, key: &str) {
        let terminal = self.terminal(terminal);
        match key {
            "Up" => {
                terminal.presses(Key::Up);
            }
            // The next step may count on this node being gone.
            "Ctrl+C" => terminal.presses(Key::Ctrl('c')).ends_cleanly(),
            _ => panic!("the test does not know the key {key}"),
        }
    }

    /// The word on one of the screens that `shortened`, such as `tcsecret1…`, stands for.
    fn copy(&self, shortened: &str) -> String {
        let start = shortened.strip_suffix('…').unwrap();
        let screens: Vec<String> = self.terminals.values().map(Terminal::text).collect();
        let mut words = screens.iter().flat_map(|screen| screen.split_whitespace());
        words.find(|word| word.starts_with(start)).unwrap().to_owned()
    }
}

/// Runs a line of shell in `site`, where `taskchat` is the binary under test.
fn start_in_terminal(site: &Site, line: &str) -> Terminal {
    let binaries = Path::new(TASKCHAT).parent().unwrap();
    let mut command = CommandBuilder::new("sh");
    command.args(["-c", &format!("PATH=$0:$PATH\nexec {line}"), binaries.to_str().unwrap()]);
    command.cwd(site.path(""));
    for (name, value) in site.command("sh").get_envs() {
        command.env(name, value.unwrap());
    }
    command.env("TERM", "xterm-256color");
    Terminal::start(command)
}

/// Whether a row of `screen` has `expected` in it, in which each `…` stands for any text.
fn has_row(screen: &str, expected: &str) -> bool {
    screen.lines().any(|row| has_in_order(row, expected.split('…')))
}

fn has_in_order<'a>(mut row: &str, pieces: impl Iterator<Item = &'a str>) -> bool {
    for piece in pieces {
        match row.split_once(piece) {
            Some((_, rest)) => row = rest,
            None => return false,
        }
    }
    true
}
