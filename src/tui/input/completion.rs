//! What Tab can make of the text before the cursor.
//!
//! The first of these that applies decides what is offered:
//!
//! | before the cursor | candidates |
//! | --- | --- |
//! | only a word that begins with `/` | slash commands |
//! | a word that begins with `@` | people, and `@all` |
//! | a word of `#` and at least one letter | tasks, or in the title of a new task, labels |
//! | a word of `:` and at least two letters | emoji |
//! | an argument of a command | tasks, people, labels, the terms of a query and so on, as its usage says |

use std::collections::BTreeSet;

use super::direction::Direction;
use super::slash::{ArgumentKind, SLASH_COMMANDS, SlashCommand};
use crate::api::terms::{QUERY_KEYS, Unfinished, quoted, words_of_key};
use crate::api::{NotifyLevel, Peer, Priority, SavedView, Task};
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

/// What there is to complete to.
#[derive(Clone, Copy, Default)]
pub struct KnownNames<'a> {
    pub peers: &'a [Peer],
    pub tasks: &'a [Task],
    pub channels: &'a [Task],
    pub views: &'a [SavedView],
}

impl KnownNames<'_> {
    fn titles(self) -> impl Iterator<Item = String> {
        self.tasks.iter().chain(self.channels).map(|task| task.title.clone())
    }

    fn labels(self) -> impl Iterator<Item = String> {
        let labels: BTreeSet<&String> = self.tasks.iter().flat_map(|task| &task.labels).collect();
        labels.into_iter().cloned()
    }

    fn view_names(self) -> impl Iterator<Item = String> {
        self.views.iter().map(|view| view.name.clone())
    }

    fn values_of(self, key: &str) -> Vec<String> {
        let people = self.peers.iter().map(|peer| peer.label.clone());
        let names = match key {
            "label" => self.labels().collect(),
            "assignee" => people.collect(),
            "under" => self.titles().collect(),
            "view" => self.view_names().collect(),
            _ => Vec::new(),
        };
        words_of_key(key).into_iter().chain(names.iter().map(|name| quoted(name))).collect()
    }
}

impl Completion {
    pub fn new(before_cursor: &str, known: KnownNames<'_>) -> Self {
        let command = before_cursor.split_once(' ').and_then(|(name, _)| SlashCommand::named(name));
        let kind = command.and_then(SlashCommand::argument_kind);
        let is_quick_entry = kind == Some(ArgumentKind::QuickEntry);
        let word = before_cursor.rsplit(char::is_whitespace).next().unwrap_or_default();
        if word == before_cursor && word.starts_with('/') {
            Self::offering(word, command_candidates(word))
        } else if word.starts_with('@') {
            let is_command = before_cursor.starts_with('/');
            let everyone = (!is_command && word.len() > 1).then_some("all");
            let names = known.peers.iter().map(|peer| peer.label.as_str()).chain(everyone);
            Self::among(word, names.map(|name| format!("@{name} ")))
        } else if word.starts_with('#') && is_quick_entry {
            let labels = known.labels().filter(|label| !label.contains(char::is_whitespace));
            Self::among(word, labels.map(|label| format!("#{label} ")))
        } else if word.starts_with('!') && is_quick_entry {
            Self::among(word, Priority::ALL.into_iter().map(|each| format!("!{} ", each.word())))
        } else if word.starts_with('#') && word.len() > 1 {
            Self::among(word, known.titles().map(|title| format!("#{title}")))
        } else if word.starts_with(':') && word.len() > 2 {
            Self::offering(word, emoji_candidates(word.trim_matches(':')))
        } else if let Some((_, argument)) = before_cursor.split_once(' ') {
            Self::of_argument(kind, argument, known)
        } else {
            Self::default()
        }
    }

    fn of_argument(kind: Option<ArgumentKind>, argument: &str, known: KnownNames<'_>) -> Self {
        let titles = known.titles();
        if let Some((_, title)) = argument.rsplit_once("--from ") {
            return Self::among(title, titles);
        }
        let people = known.peers.iter().map(as_argument);
        match kind {
            Some(ArgumentKind::Task) => Self::among(argument.trim_start_matches("--add "), titles),
            Some(ArgumentKind::Status) => Self::among(argument, words_of_key("status").into_iter()),
            Some(ArgumentKind::Priority) => {
                Self::among(argument, words_of_key("priority").into_iter())
            }
            Some(ArgumentKind::Label) => Self::among(argument, known.labels()),
            Some(ArgumentKind::View) => Self::among(argument, known.view_names()),
            Some(ArgumentKind::Query) => {
                let Unfinished { key, typed } =
                    Unfinished::of(argument.rsplit(' ').next().unwrap_or_default());
                match key {
                    Some(key) => Self::among(typed, known.values_of(key).into_iter()),
                    // All the keys would cover the list that the user is looking at.
                    None if typed.is_empty() && !argument.is_empty() => Self::default(),
                    None => Self::among(typed, QUERY_KEYS.iter().map(|key| format!("{key}:"))),
                }
            }
            Some(ArgumentKind::KindAndName) => match argument.split_once(' ') {
                Some(("blocker", title)) => Self::among(title, titles),
                Some(("view", name)) => Self::among(name, known.view_names()),
                Some(_) => Self::default(),
                None => Self::among(
                    argument,
                    ["input ", "output ", "blocker ", "view "].into_iter().map(str::to_owned),
                ),
            },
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
            Some(ArgumentKind::QuickEntry) | None => Self::default(),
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
