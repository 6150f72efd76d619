//! Comparing what a program prints with a recorded line, in which placeholders stand for what
//! differs from run to run.
//!
//! | placeholder | stands for |
//! | --- | --- |
//! | `<id:NAME>` | 64 hex digits |
//! | `<word:NAME>` | letters and digits, as in a code, a secret or a port |
//! | `<folder>` | the folder that the commands run in |
//! | `<text>` | the rest of a string, such as a signature |
//! | `"<number>"` | a whole number in JSON, such as a date |
//!
//! A placeholder with a name takes its value where it first appears. From then on it stands for
//! that value alone, in commands too, and no other name may take the same value. So the record
//! holds not only that there is an id, but also which entry's id it is.
//!
//! A JSON object may have more fields than were recorded. All else must be equal, including the
//! length and the order of each list.

use std::collections::BTreeMap;

use serde_json::Value;

const ID_DIGITS: usize = 64;

/// The value of each placeholder that has one.
#[derive(Clone, Debug, Default)]
pub struct Bindings(BTreeMap<String, String>);

impl Bindings {
    pub fn with_folder(folder: &str) -> Self {
        Self(BTreeMap::from([("<folder>".to_owned(), folder.to_owned())]))
    }

    /// Replaces the placeholders that have a value.
    pub fn fill(&self, pattern: &str) -> String {
        let mut text = pattern.to_owned();
        for (placeholder, value) in &self.0 {
            text = text.replace(placeholder, value);
        }
        text
    }

    /// Compares lines with recorded ones. Placeholders take values only if all of them match.
    pub fn match_lines(&mut self, patterns: &[String], lines: &[String]) -> Result<(), String> {
        if patterns.len() != lines.len() {
            return Err(format!("expected {} lines, and got {lines:#?}", patterns.len()));
        }
        let mut attempt = self.clone();
        for (pattern, line) in patterns.iter().zip(lines) {
            attempt.match_line(pattern, line).map_err(|why| format!("{why}\nin {line}"))?;
        }
        *self = attempt;
        Ok(())
    }

    fn match_line(&mut self, pattern: &str, line: &str) -> Result<(), String> {
        if !pattern.starts_with('{') {
            return self.match_text(pattern, line);
        }
        let pattern = serde_json::from_str(pattern).expect("the record holds valid JSON");
        let value = serde_json::from_str(line).map_err(|error| format!("not JSON: {error}"))?;
        self.match_json(&pattern, &value)
    }

    pub fn match_json(&mut self, pattern: &Value, value: &Value) -> Result<(), String> {
        match (pattern, value) {
            (Value::Object(patterns), Value::Object(fields)) => {
                for (name, pattern) in patterns {
                    let name = self.fill(name);
                    let field = fields.get(&name).ok_or(format!("{name} is missing"))?;
                    self.match_json(pattern, field).map_err(|why| format!("{name}: {why}"))?;
                }
                Ok(())
            }
            (Value::Array(patterns), Value::Array(items)) if patterns.len() == items.len() => {
                for (index, (pattern, item)) in patterns.iter().zip(items).enumerate() {
                    self.match_json(pattern, item).map_err(|why| format!("item {index}: {why}"))?;
                }
                Ok(())
            }
            (Value::String(pattern), Value::String(text)) => self.match_text(pattern, text),
            _ if pattern == "<number>" && value.is_u64() => Ok(()),
            _ if pattern == value => Ok(()),
            _ => Err(format!("expected {pattern}, and got {value}")),
        }
    }

    fn match_text(&mut self, pattern: &str, text: &str) -> Result<(), String> {
        loop {
            let expected = self.fill(pattern);
            let mismatch = || format!("expected {expected:?}, and got {text:?}");
            let Some((before, placeholder)) = first_placeholder(&expected) else {
                return if expected == text { Ok(()) } else { Err(mismatch()) };
            };
            let rest = text.strip_prefix(before).ok_or_else(mismatch)?;
            if placeholder == "<text>" {
                return if rest.is_empty() { Err(mismatch()) } else { Ok(()) };
            }
            let word: String = rest.chars().take_while(char::is_ascii_alphanumeric).collect();
            let has_form = if placeholder.starts_with("<id:") { is_id(&word) } else { word != "" };
            let is_taken = self.0.values().any(|value| *value == word);
            if !has_form || is_taken {
                return Err(mismatch());
            }
            self.0.insert(placeholder.to_owned(), word);
        }
    }
}

fn is_id(word: &str) -> bool {
    word.len() == ID_DIGITS && word.chars().all(|digit| matches!(digit, '0'..='9' | 'a'..='f'))
}

/// The text before the first placeholder within a string, and that placeholder.
fn first_placeholder(pattern: &str) -> Option<(&str, &str)> {
    let start = ["<id:", "<word:", "<text>"].iter().filter_map(|kind| pattern.find(kind)).min()?;
    let (before, rest) = pattern.split_at(start);
    Some((before, &rest[..=rest.find('>')?]))
}

/// A line that the release could have printed: `pattern` with a value for each placeholder.
pub fn example_of(pattern: &str) -> String {
    let mut line = pattern.replace("\"<number>\"", "1");
    while let Some((_, placeholder)) = first_placeholder(&line) {
        line = line.replace(placeholder, &"a".repeat(ID_DIGITS));
    }
    line
}

fn matches(pattern: &str, line: &str) -> bool {
    Bindings::default().match_line(pattern, line).is_ok()
}

#[test]
fn an_added_field_is_the_only_difference_that_passes() {
    let pattern = r#"{"list":[{"date":"<number>"},2],"none":null,"text":"a"}"#;
    assert!(matches(pattern, r#"{"list":[{"date":7,"new":1},2],"none":null,"text":"a","new":1}"#));
    for changed in [
        r#"{"list":[{"date":7},2],"text":"a"}"#,
        r#"{"list":[{"date":7},2],"none":null,"text":"ab"}"#,
        r#"{"list":[{"date":"7"},2],"none":null,"text":"a"}"#,
        r#"{"list":[{"date":7},2,3],"none":null,"text":"a"}"#,
        r#"{"list":[2,{"date":7}],"none":null,"text":"a"}"#,
    ] {
        assert!(!matches(pattern, changed), "{changed}");
    }
}

#[test]
fn a_name_stands_for_one_value_and_a_value_has_one_name() {
    let [a, b] = ["a", "b"].map(|digit| digit.repeat(ID_DIGITS));
    assert!(matches("<id:1> <id:2> <id:1>", &format!("{a} {b} {a}")));
    assert!(!matches("<id:1> <id:1>", &format!("{a} {b}")));
    assert!(!matches("<id:1> <id:2>", &format!("{a} {a}")));
    assert!(!matches("<id:1>", "abc"));
}
