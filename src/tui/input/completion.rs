//! What Tab can make of the text before the cursor.
//!
//! The first of these that applies decides what is offered:
//!
//! | before the cursor | candidates |
//! | --- | --- |
//! | only a word that begins with `/` | slash commands |
//! | a word that begins with `@` | people, and `@all` |
//! | a word of `#` and at least one letter | tasks |
//! | a word of `:` and at least two letters | emoji |
//! | an argument of a command | tasks, statuses, levels or people, as its usage says |

use super::direction::Direction;
use super::slash::{ArgumentKind, SLASH_COMMANDS, SlashCommand};
use crate::api::{NotifyLevel, Peer, Task, TaskStatus};
use crate::normalize::Typed;

/// Nobody would step through more than this.
const MAX_CANDIDATES: usize = 50;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompletionCandidate {
    /// What it puts into the draft.
    text: String,
    /// How it is listed.
    pub label: String,
    /// What it does, if it is a command.
    pub help: &'static str,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completion {
    /// What stands before the cursor and is replaced by a candidate.
    typed: String,
    candidates: Vec<CompletionCandidate>,
    /// The one that Tab put there last.
    chosen: Option<usize>,
}

/// A change to the text just before the cursor.
pub struct Replacement {
    pub old: String,
    pub new: String,
}

impl Completion {
    pub fn new(before_cursor: &str, peers: &[Peer], tasks: &[Task]) -> Self {
        let word = before_cursor.rsplit(char::is_whitespace).next().unwrap_or_default();
        if word == before_cursor && word.starts_with('/') {
            Self::offering(word, command_candidates(word))
        } else if word.starts_with('@') {
            let is_command = before_cursor.starts_with('/');
            let everyone = (!is_command && word.len() > 1).then_some("all");
            let names = peers.iter().map(|peer| peer.label.as_str()).chain(everyone);
            Self::among(word, names.map(|name| format!("@{name} ")))
        } else if word.starts_with('#') && word.len() > 1 {
            Self::among(word, tasks.iter().map(|task| format!("#{}", task.title)))
        } else if word.starts_with(':') && word.len() > 2 {
            Self::offering(word, emoji_candidates(word.trim_matches(':')))
        } else if let Some((command_name, argument)) = before_cursor.split_once(' ') {
            Self::of_argument(command_name, argument, peers, tasks)
        } else {
            Self::default()
        }
    }

    fn of_argument(command_name: &str, argument: &str, peers: &[Peer], tasks: &[Task]) -> Self {
        let titles = tasks.iter().map(|task| task.title.clone());
        if let Some((_, title)) = argument.rsplit_once("--from ") {
            return Self::among(title, titles);
        }
        let people = peers.iter().map(as_argument);
        match SlashCommand::named(command_name).and_then(SlashCommand::argument_kind) {
            Some(ArgumentKind::Task) => Self::among(argument.trim_start_matches("--add "), titles),
            Some(ArgumentKind::Status) => {
                let words = TaskStatus::ALL.into_iter().map(|status| status.word().to_owned());
                Self::among(argument, words)
            }
            Some(ArgumentKind::Level) => Self::among(
                argument,
                NotifyLevel::EACH.into_iter().map(|level| level.word().to_owned()),
            ),
            Some(ArgumentKind::Peer) => Self::among(argument, people),
            Some(ArgumentKind::Peers) => {
                // A name may have spaces, so all that is typed may be the start of one.
                let whole = Self::among(argument, people.clone());
                match argument.rsplit_once(' ') {
                    Some((earlier, last)) if whole.candidates.is_empty() => {
                        let earlier = format!(" {earlier} ");
                        Self::among(
                            last,
                            people.filter(|name| !earlier.contains(&format!(" {name}"))),
                        )
                    }
                    Some(_) | None => whole,
                }
            }
            None => Self::default(),
        }
    }

    /// Offers those of `texts` that begin with `typed`, opening quotes aside, the closest first.
    fn among(typed: &str, texts: impl Iterator<Item = String>) -> Self {
        let start = Typed::new(typed.trim_start_matches('"'));
        let mut matching = Vec::new();
        for text in texts {
            if let Some(likeness) = start.begins(text.trim_start_matches('"')) {
                matching.push((likeness, text));
            }
        }
        matching.sort_by_key(|(likeness, _)| *likeness);
        let candidates = matching.into_iter().take(MAX_CANDIDATES).map(|(_, text)| {
            CompletionCandidate { label: text.trim_end().to_owned(), text, help: "" }
        });
        Self::offering(typed, candidates.collect())
    }

    fn offering(typed: &str, candidates: Vec<CompletionCandidate>) -> Self {
        Self { typed: typed.to_owned(), candidates, chosen: None }
    }

    pub fn candidates(&self) -> &[CompletionCandidate] {
        &self.candidates
    }

    /// The index of the candidate that is in the draft.
    pub fn chosen(&self) -> Option<usize> {
        self.chosen
    }

    /// Chooses the next or the previous candidate, unless there is none at all.
    pub fn step(&mut self, direction: Direction) -> Option<Replacement> {
        let last = self.candidates.len().checked_sub(1)?;
        let next = match (self.chosen, direction) {
            (Some(chosen), _) => direction.wrapping_step(chosen, self.candidates.len()),
            (None, Direction::Next) => 0,
            (None, Direction::Previous) => last,
        };
        let old = match self.chosen {
            Some(chosen) => self.candidates[chosen].text.clone(),
            None => self.typed.clone(),
        };
        self.chosen = Some(next);
        Some(Replacement { old, new: self.candidates[next].text.clone() })
    }
}

/// The peer's label and a space, with the quotes that it needs if another argument follows. A label
/// that could be read as another name, or as a flag, gives way to the key.
fn as_argument(Peer { label, key, .. }: &Peer) -> String {
    if label.contains('"') || label.starts_with(['@', '-']) {
        format!("{key} ")
    } else if label.contains(|character: char| character == ',' || character.is_whitespace()) {
        format!("\"{label}\" ")
    } else {
        format!("{label} ")
    }
}

fn command_candidates(prefix: &str) -> Vec<CompletionCandidate> {
    SLASH_COMMANDS
        .iter()
        .filter(|command| command.name().starts_with(prefix))
        .map(|command| CompletionCandidate {
            text: format!("{} ", command.name()),
            label: command.usage.to_owned(),
            help: command.help,
        })
        .collect()
}

/// The shortest name comes first, so that one which is typed in full is never passed over.
fn emoji_candidates(prefix: &str) -> Vec<CompletionCandidate> {
    let mut matching: Vec<(&str, &emojis::Emoji)> = emojis::iter()
        .flat_map(|emoji| emoji.shortcodes().map(move |name| (name, emoji)))
        .filter(|(name, _)| name.starts_with(prefix))
        .collect();
    matching.sort_by_key(|(name, _)| name.len());
    matching
        .into_iter()
        .take(MAX_CANDIDATES)
        .map(|(name, emoji)| CompletionCandidate {
            text: emoji.to_string(),
            label: format!("{emoji} :{name}:"),
            help: "",
        })
        .collect()
}
