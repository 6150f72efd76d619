//! The links and footnotes that are defined in one place and used in others.
//!
//! A task must stand by itself, so it gets a copy of each definition that it uses. A definition
//! remembers that it was used, and the others are told in notes.

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::RangeInclusive;

use pulldown_cmark::Parser;

use super::block::Block;
use super::syntax::footnote_label;
use crate::formats::notes::{Notes, excerpt};

/// A longer definition holds a whole image, and is no use in a text.
const LINK_BYTES: usize = 8 * 1024;

pub struct Definition {
    /// As it is written, with the `^` of a footnote.
    label: String,
    lines: RangeInclusive<usize>,
    target: Target,
    is_used: Cell<bool>,
}

enum Target {
    Link { url: String, title: String },
    Footnote(Block),
    TooLong,
}

impl Definition {
    /// Reads `[label]: URL "title"`, if that is all of `source`.
    pub fn link(lines: RangeInclusive<usize>, source: &str) -> Option<Self> {
        let (label, rest) = source.strip_prefix('[')?.split_once(']')?;
        let target = rest.strip_prefix(':')?.trim();
        if target.len() > LINK_BYTES {
            let is_one_word = !target.contains(char::is_whitespace);
            return is_one_word.then(|| Self::new(label, lines, Target::TooLong));
        }
        if label.len() > LINK_BYTES {
            return None;
        }
        let mut parser = Parser::new(source);
        if parser.next().is_some() {
            return None;
        }
        let (_, link) = parser.reference_definitions().iter().next()?;
        let title = link.title.as_deref().unwrap_or_default().to_owned();
        Some(Self::new(label, lines, Target::Link { url: link.dest.to_string(), title }))
    }

    pub fn footnote(block: Block) -> Self {
        let label = format!("^{}", footnote_label(&block.source).unwrap_or_default());
        Self::new(&label, block.lines(), Target::Footnote(block))
    }

    fn new(label: &str, lines: RangeInclusive<usize>, target: Target) -> Self {
        Self { label: label.to_owned(), lines, target, is_used: Cell::new(false) }
    }
}

#[derive(Default)]
pub struct Definitions {
    all: Vec<Definition>,
    /// The index of the first definition of each label.
    indexes: HashMap<String, usize>,
}

impl Definitions {
    pub fn add(&mut self, definition: Definition) {
        self.indexes.entry(key(&definition.label)).or_insert(self.all.len());
        self.all.push(definition);
    }

    /// The URL and the title of the link `label`, which now counts as used.
    pub fn use_link(&self, label: &str) -> Option<(&str, &str)> {
        let definition = self.get(label)?;
        let Target::Link { url, title } = &definition.target else { return None };
        definition.is_used.set(true);
        Some((url, title))
    }

    /// The footnotes that `source` refers to, which now count as used.
    pub fn use_footnotes(&self, source: &str) -> Vec<&Block> {
        let mut footnotes = Vec::new();
        for after_mark in source.split("[^").skip(1) {
            if let Some((label, _)) = after_mark.split_once(']')
                && let Some(definition) = self.get(&format!("^{label}"))
                && let Target::Footnote(block) = &definition.target
            {
                definition.is_used.set(true);
                footnotes.push(block);
            }
        }
        footnotes
    }

    pub fn note_unused(&self, notes: &mut Notes) {
        for definition in self.all.iter().filter(|definition| !definition.is_used.get()) {
            let label = excerpt(&definition.label);
            let text = match &definition.target {
                Target::Link { url, .. } => {
                    format!("the link {label} to {} is left out, as no task uses it", excerpt(url))
                }
                Target::Footnote(block) => {
                    format!("{} is left out, as no task refers to it", block.description())
                }
                Target::TooLong => format!("the link or image {label} is left out, as too long"),
            };
            notes.add(definition.lines.clone(), text);
        }
    }

    fn get(&self, label: &str) -> Option<&Definition> {
        self.indexes.get(&key(label)).map(|index| &self.all[*index])
    }
}

/// Labels match whatever their case and spacing.
fn key(label: &str) -> String {
    label.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}
