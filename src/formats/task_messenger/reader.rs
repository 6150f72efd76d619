//! Taking JSON apart one level at a time, while knowing the line of each piece.
//!
//! Every piece stays a slice of the file until it is needed. So what is not read takes no memory,
//! however large or deep it is, and a note can name its lines.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer as _};
use serde_json::value::RawValue;
use serde_json::{Deserializer, Value};

use crate::failure::Failure;
use crate::formats::budget::{Budget, check_block};
use crate::formats::lines::{LineNumbers, invalid_line};
use crate::formats::notes::{Notes, excerpt};
use crate::limits;

pub struct Reader<'a> {
    text: &'a str,
    line_numbers: LineNumbers<'a>,
    pub budget: Budget,
    pub notes: &'a mut Notes,
    /// A field tends to be in every node, so it gets one note for all of them.
    unused_fields: BTreeMap<String, UnusedField>,
}

struct UnusedField {
    lines: RangeInclusive<usize>,
    count: usize,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, notes: &'a mut Notes) -> Self {
        Self {
            text,
            line_numbers: LineNumbers::of(text),
            budget: Budget::default(),
            notes,
            unused_fields: BTreeMap::new(),
        }
    }

    /// The whole file, which is checked here to be JSON.
    pub fn root(&self) -> Result<&'a RawValue, Failure> {
        serde_json::from_str(self.text).map_err(|error| {
            let hint = if error.is_eof() {
                "the file seems to be cut short; export it again"
            } else {
                "that is not valid JSON, which has no comments, no NaN and no comma before ] or }"
            };
            invalid_json(&error, 1).with_hint(hint)
        })
    }

    pub fn line(&self, piece: &RawValue) -> usize {
        self.line_numbers.at(self.offset(piece))
    }

    pub fn lines(&self, piece: &RawValue) -> RangeInclusive<usize> {
        self.line(piece)..=self.line_numbers.at(self.offset(piece) + piece.get().len())
    }

    fn offset(&self, piece: &RawValue) -> usize {
        piece.get().as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn parse<T: Deserialize<'a>>(&self, piece: &'a RawValue) -> Result<T, Failure> {
        check_block(self.line(piece), piece.get().len())?;
        serde_json::from_str(piece.get()).map_err(|error| invalid_json(&error, self.line(piece)))
    }

    /// A string without its quotes, or other JSON on one line. An id may be a number in one place
    /// and a string in another.
    pub fn as_text(&self, piece: &'a RawValue) -> Result<String, Failure> {
        Ok(match self.parse(piece)? {
            Value::String(text) => text,
            other => other.to_string(),
        })
    }

    /// The items of a list. `null` counts as an empty one.
    pub fn items(&self, list: &'a RawValue) -> Result<Vec<&'a RawValue>, Failure> {
        if is_null(list) {
            return Ok(Vec::new());
        }
        let items = Deserializer::from_str(list.get()).deserialize_seq(Items);
        items.map_err(|error| invalid_json(&error, self.line(list)))
    }

    /// The fields of an object, in the order of the file. `null` counts as an empty one.
    pub fn fields(&self, object: &'a RawValue) -> Result<Vec<(String, &'a RawValue)>, Failure> {
        if is_null(object) {
            return Ok(Vec::new());
        }
        let fields = Deserializer::from_str(object.get()).deserialize_map(Fields);
        fields.map_err(|error| invalid_json(&error, self.line(object)))
    }

    pub fn note(&mut self, piece: &RawValue, text: impl Display) {
        self.notes.add(self.lines(piece), text);
    }

    /// Records that the field `name` is not imported, unless its value says nothing.
    pub fn leave_out(&mut self, name: &str, value: &RawValue) {
        let inside = value.get().trim_matches(['"', '[', ']', '{', '}']);
        if is_null(value) || inside.trim().is_empty() {
            return;
        }
        let lines = self.lines(value);
        if let Some(field) = self.unused_fields.get_mut(name) {
            field.lines =
                *field.lines.start().min(lines.start())..=*field.lines.end().max(lines.end());
            field.count += 1;
        } else if self.unused_fields.len() < limits::IMPORT_NOTES {
            self.unused_fields.insert(name.to_owned(), UnusedField { lines, count: 1 });
        } else {
            self.notes.add(lines, format_args!("the field {} is left out", excerpt(name)));
        }
    }

    pub fn note_unused_fields(self) {
        for (name, UnusedField { lines, count }) in self.unused_fields {
            let places = if count > 1 { format!(", in {count} places") } else { String::new() };
            self.notes.add(lines, format_args!("the field {} is left out{places}", excerpt(&name)));
        }
    }
}

pub fn is_null(piece: &RawValue) -> bool {
    piece.get() == "null"
}

/// Replaces serde's position, which is within a piece from `first_line` on, by the file's line.
fn invalid_json(error: &serde_json::Error, first_line: usize) -> Failure {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    invalid_line(first_line + error.line().saturating_sub(1), &format!("{cause:.200}"))
}

fn check_length<E: de::Error>(length: usize) -> Result<(), E> {
    if length > limits::IMPORTED_PARTS {
        let limit = limits::IMPORTED_PARTS;
        return Err(E::custom(format!("a list or an object is over the limit of {limit} parts")));
    }
    Ok(())
}

struct Items;

impl<'de> Visitor<'de> for Items {
    type Value = Vec<&'de RawValue>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            items.push(item);
            check_length::<A::Error>(items.len())?;
        }
        Ok(items)
    }
}

struct Fields;

impl<'de> Visitor<'de> for Fields {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut fields = Vec::new();
        while let Some(field) = object.next_entry()? {
            fields.push(field);
            check_length::<A::Error>(fields.len())?;
        }
        Ok(fields)
    }
}
