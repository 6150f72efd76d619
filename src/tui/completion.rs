//! What Tab can make of the word before the cursor: a command, a name, a task, or an emoji.

use super::commands::COMMANDS;
use crate::api::{Forest, TaskStatus};

/// More are never looked through.
const MOST_CANDIDATES: usize = 50;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub text: String,
    /// How it is listed, and what it does.
    pub label: String,
    pub help: &'static str,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completion {
    /// What stands before the cursor and is replaced by a candidate.
    pub typed: String,
    pub candidates: Vec<Candidate>,
    /// The one that Tab put there last.
    pub chosen: Option<usize>,
}

fn begins(text: &str, typed: &str) -> bool {
    text.to_lowercase().starts_with(&typed.to_lowercase())
}

impl Completion {
    /// `before` is the draft up to the cursor.
    pub fn of(before: &str, names: &[String], forest: &Forest) -> Self {
        let plain = |text: String| Candidate { label: text.trim_end().to_owned(), text, help: "" };
        let among = |typed: &str, all: &mut dyn Iterator<Item = String>| Self {
            typed: typed.to_owned(),
            candidates: all
                .filter(|text| begins(text.trim_start_matches('"'), typed.trim_start_matches('"')))
                .take(MOST_CANDIDATES)
                .map(plain)
                .collect(),
            chosen: None,
        };
        let titles = |prefix: &'static str| {
            forest.tasks().iter().map(move |task| format!("{prefix}{}", task.title))
        };
        let word = before.rsplit(char::is_whitespace).next().unwrap_or_default();
        let (name, argument) = before
            .split_once(' ')
            .map_or((before, None), |(name, argument)| (name, Some(argument)));
        let usage = COMMANDS
            .iter()
            .find(|command| command.name() == name)
            .map_or("", |command| command.usage);

        match argument {
            None if word == before && before.starts_with('/') => {
                let matching = COMMANDS.iter().filter(|command| command.name().starts_with(before));
                let candidates = matching.map(|command| Candidate {
                    text: format!("{} ", command.name()),
                    label: command.usage.to_owned(),
                    help: command.help,
                });
                Self { typed: before.to_owned(), candidates: candidates.collect(), chosen: None }
            }
            _ if word.starts_with('@') => {
                among(word, &mut names.iter().map(|name| format!("@{name} ")))
            }
            _ if word.starts_with('#') && word.len() > 1 => among(word, &mut titles("#")),
            _ if word.starts_with(':') && word.len() > 2 => Self {
                typed: word.to_owned(),
                candidates: emojis(word.trim_matches(':')),
                chosen: None,
            },
            Some(argument) if let Some((_, task)) = argument.rsplit_once("--from ") => {
                among(task, &mut titles(""))
            }
            Some(argument) if usage.ends_with(" TASK") || usage.ends_with("[TASK]") => {
                among(argument.trim_start_matches("--add "), &mut titles(""))
            }
            Some(argument) if usage.ends_with("STATUS") => among(
                argument,
                &mut TaskStatus::ALL.into_iter().map(|status| status.word().to_owned()),
            ),
            Some(argument)
                if COMMANDS
                    .iter()
                    .any(|command| command.name() == name && command.takes_a_peer()) =>
            {
                among(
                    argument,
                    &mut names.iter().map(|name| {
                        if name.contains(' ') { format!("\"{name}\" ") } else { format!("{name} ") }
                    }),
                )
            }
            _ => Self::default(),
        }
    }

    /// Chooses the candidate `step` places on. Returns what to take out, and what to put in.
    pub fn step(&mut self, step: isize) -> Option<(String, String)> {
        let count = Some(self.candidates.len()).filter(|count| *count > 0)?;
        let next = self.chosen.map_or(if step > 0 { 0 } else { count - 1 }, |chosen| {
            (chosen + count).saturating_add_signed(step) % count
        });
        let old =
            self.chosen.replace(next).map_or(&self.typed, |chosen| &self.candidates[chosen].text);
        Some((old.clone(), self.candidates[next].text.clone()))
    }
}

/// The shortest name first, so that a whole one is never passed over.
fn emojis(typed: &str) -> Vec<Candidate> {
    let named = emojis::iter().flat_map(|emoji| emoji.shortcodes().map(move |name| (name, emoji)));
    let mut matching: Vec<_> = named.filter(|(name, _)| name.starts_with(typed)).collect();
    matching.sort_by_key(|(name, _)| name.len());
    let candidate = |(name, emoji): (&str, &emojis::Emoji)| Candidate {
        text: emoji.to_string(),
        label: format!("{emoji} :{name}:"),
        help: "",
    };
    matching.into_iter().take(MOST_CANDIDATES).map(candidate).collect()
}
