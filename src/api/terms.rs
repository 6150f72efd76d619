//! Cutting a query or a search into its terms.
//!
//! Spaces part the terms. Between double quotes, spaces, commas and colons are only text, so
//! anything can be looked for. A quote that is not closed runs to the end, as it does while it is
//! being typed.

use crate::room::{Priority, TaskStatus};

/// The keys of a query for tasks.
pub const QUERY_KEYS: [&str; 12] = [
    "status",
    "priority",
    "label",
    "assignee",
    "is",
    "under",
    "due-before",
    "due-after",
    "updated-since",
    "closed-since",
    "view",
    "sort",
];
pub const STATES: [&str; 8] =
    ["open", "closed", "ready", "waiting", "overdue", "unread", "snoozed", "archived"];
pub const SORT_ORDERS: [&str; 5] = ["urgency", "due", "priority", "updated", "title"];

/// The language in short, for the help of the shell and of the screen.
pub const QUERY_RULES: &str =
    "A task must match every term. Commas in a term mean or, and not: negates one.";
pub const QUERY_TERMS: [(&str, &str); 12] = [
    ("status:", "todo, doing, blocked, done, dropped"),
    ("priority:", "urgent, high, normal, low"),
    ("label:", "a label"),
    ("assignee:", "a peer, me, none"),
    ("is:", "open, closed, ready, waiting, overdue, unread, snoozed, archived"),
    ("under:", "a room, at any depth"),
    ("due-before:", "a day, like fri or 3d; also due-after:"),
    ("updated-since:", "a day or a span, like mon or 2d; also closed-since:"),
    ("view:", "a saved view"),
    ("sort:", "urgency, due, priority, updated, title"),
    ("any other word", "is looked for in the title"),
    ("for example", "label:bug,crash not:assignee:none is:open sort:due"),
];

const NOT: &str = "not:";

/// The values of `key` that are the same for everyone.
pub fn words_of_key(key: &str) -> Vec<String> {
    let words: &[&str] = match key {
        "status" => &TaskStatus::ALL.map(TaskStatus::word),
        "priority" => &Priority::ALL.map(Priority::word),
        "assignee" => &["me", "none"],
        "is" => &STATES,
        "sort" => &SORT_ORDERS,
        _ => &[],
    };
    words.iter().map(|word| (*word).to_owned()).collect()
}

/// The end of a term that is being typed, which is what can be completed.
pub struct Unfinished<'a> {
    /// The key of which `typed` is a value. With `None`, that may be the start of a key.
    pub key: Option<&'a str>,
    pub typed: &'a str,
}

impl<'a> Unfinished<'a> {
    pub fn of(term: &'a str) -> Self {
        let term = term.strip_prefix(NOT).unwrap_or(term);
        match term.split_once(':') {
            Some((key, values)) => {
                Self { key: Some(key), typed: values.rsplit(',').next().unwrap_or_default() }
            }
            None => Self { key: None, typed: term },
        }
    }
}

/// One term as it is written, quotes included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term<'a>(&'a str);

impl<'a> Term<'a> {
    pub fn all_in(text: &'a str) -> impl Iterator<Item = Self> {
        split_outside_quotes(text, char::is_whitespace).map(Self)
    }

    /// The term that follows `not:`, if this one begins with that.
    pub fn negated(self) -> Option<Self> {
        let (start, rest) = self.0.split_at_checked(NOT.len())?;
        start.eq_ignore_ascii_case(NOT).then_some(Self(rest))
    }

    /// For `KEY:VALUE`, the key in lower case and the value. A key is a word of Latin letters, so
    /// `10:30` has none.
    pub fn key_and_value(self) -> Option<(String, Self)> {
        let (key, value) = self.0.split_once(':')?;
        let is_key = key.starts_with(|c: char| c.is_ascii_alphabetic())
            && key.chars().all(|c| c.is_ascii_alphabetic() || c == '-' || c == '_');
        is_key.then(|| (key.to_ascii_lowercase(), Self(value)))
    }

    /// The parts between its commas, each as text.
    pub fn alternatives(self) -> Vec<String> {
        split_outside_quotes(self.0, |c| c == ',').map(|part| Self(part).text()).collect()
    }

    /// All of it as text. Inside quotes, two quotes stand for one.
    pub fn text(self) -> String {
        let mut text = String::new();
        let parts: Vec<&str> = self.0.split('"').collect();
        for (index, part) in parts.iter().enumerate() {
            let is_between_quoted_parts = index > 0 && index % 2 == 0 && index + 1 < parts.len();
            text += if is_between_quoted_parts && part.is_empty() { "\"" } else { part };
        }
        text
    }
}

/// Whether reading a message can change which tasks match `query`. It may say so needlessly.
pub fn may_depend_on_unread(query: &str) -> bool {
    let query = query.to_lowercase();
    query.contains("unread") || query.contains("view:")
}

/// `text` as a value that a query takes as it stands.
pub fn quoted(text: &str) -> String {
    if text.contains(|c: char| c.is_whitespace() || "\",:".contains(c)) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.to_owned()
    }
}

/// The query that a shell has cut into `arguments`, and taken its own quotes out of.
///
/// An argument with spaces is one value or one phrase, as in `under:"Release 2"`, unless it has
/// quotes or further keys, and so is a query by itself.
pub fn join_arguments(arguments: &[String]) -> String {
    let terms: Vec<String> = arguments.iter().map(|argument| requoted(argument.trim())).collect();
    terms.join(" ")
}

fn requoted(argument: &str) -> String {
    let mut terms = Term::all_in(argument);
    let Some(first) = terms.next() else { return String::new() };
    let is_plain = |term: Term<'_>| term.key_and_value().is_none();
    if !argument.contains(char::is_whitespace) || argument.contains('"') || !terms.all(is_plain) {
        return argument.to_owned();
    }
    let bare = first.negated().unwrap_or(first);
    let value = match bare.key_and_value() {
        // The values of these are single words, and a search without `--all` reads `from:` so too.
        Some((key, _)) if ["status", "priority", "is", "sort", "from"].contains(&key.as_str()) => {
            return argument.to_owned();
        }
        Some((_, value)) => value,
        None => bare,
    };
    let (start, value) = argument.split_at(first.0.len() - value.0.len());
    format!("{start}\"{value}\"")
}

fn split_outside_quotes(
    text: &str,
    is_separator: impl Fn(char) -> bool,
) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let parts = text.split(move |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && is_separator(c)
    });
    parts.filter(|part| !part.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_can_be_quoted_as_one_value() {
        for text in ["bug", "good first issue", "a,b", "not:x", "5\" disk", "\"", "\"\"a\" \""] {
            let query = format!("label:{} rest", quoted(text));
            let terms: Vec<Term<'_>> = Term::all_in(&query).collect();
            assert_eq!(terms.len(), 2, "{query}");
            assert_eq!(terms[0].key_and_value().unwrap().1.alternatives(), [text]);
        }
    }

    #[test]
    fn the_quotes_that_a_shell_has_taken_are_put_back() {
        let cases = [
            ("under:Release 2", "under:\"Release 2\""),
            ("not:due-before:next friday", "not:due-before:\"next friday\""),
            ("the build", "\"the build\""),
            ("label:bug is:open", "label:bug is:open"),
            ("is:open login", "is:open login"),
            ("\"a b\" c", "\"a b\" c"),
        ];
        for (argument, query) in cases {
            assert_eq!(join_arguments(&[argument.to_owned()]), query);
        }
    }
}
