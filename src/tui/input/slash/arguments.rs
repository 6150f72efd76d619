//! Taking the arguments of a slash command apart. They need no quotes, since there is no shell.

use std::env;
use std::path::{Path, PathBuf};

/// The first word of `text`, and the rest without the spaces around it.
pub fn split_first_word(text: &str) -> (&str, &str) {
    match text.split_once(char::is_whitespace) {
        Some((word, rest)) => (word, rest.trim()),
        None => (text, ""),
    }
}

/// `text` without `flag` at its end or its start, and whether the flag was there.
pub fn strip_flag<'a>(text: &'a str, flag: &str) -> (&'a str, bool) {
    if let Some(before) = text.strip_suffix(flag)
        && (before.is_empty() || before.ends_with(char::is_whitespace))
    {
        return (before.trim(), true);
    }
    if let Some(after) = text.strip_prefix(flag)
        && after.starts_with(char::is_whitespace)
    {
        return (after.trim(), true);
    }
    (text, false)
}

pub fn non_empty(text: &str) -> Option<String> {
    if text.is_empty() { None } else { Some(text.to_owned()) }
}

/// All of `text` as the name of a peer or a task. It may have an `@` before it, and quotes.
pub fn name(text: &str) -> Option<String> {
    let text = match text.strip_prefix('@') {
        Some(name) if !name.is_empty() => name,
        _ => text,
    };
    non_empty(between(text, '"').unwrap_or(text))
}

/// The names in `text`, which spaces or commas part. One that has those stands in quotes.
pub fn names(text: &str) -> Vec<String> {
    let mut names = Vec::new();
    for (index, part) in text.split('"').enumerate() {
        let is_quoted = index % 2 == 1;
        if is_quoted {
            names.extend(non_empty(part));
        } else {
            let words = part.split(|character: char| character == ',' || character.is_whitespace());
            names.extend(words.filter(|word| *word != "@").filter_map(name));
        }
    }
    names
}

/// All of `text` as a path. It may be quoted as for a shell, which is also how a terminal types a
/// file that is dropped on it.
pub fn path(text: &str) -> Option<PathBuf> {
    Some(expand_home(&non_empty(&unquoted(text))?))
}

/// No shell has seen `path`, so a leading `~` is expanded here.
pub fn expand_home(path: &str) -> PathBuf {
    if let Ok(relative) = Path::new(path).strip_prefix("~")
        && let Some(home) = env::home_dir()
    {
        return home.join(relative);
    }
    PathBuf::from(path)
}

/// A quote or a backslash inside a plain name, as in `bob's and ana's.md`, is a part of that.
fn unquoted(text: &str) -> String {
    const QUOTES: [char; 2] = ['\'', '"'];
    let has_escape =
        text.split('\\').skip(1).any(|after| after.starts_with(|c: char| !c.is_alphanumeric()));
    let has_quotes = text.trim_start_matches("~/").starts_with(QUOTES) || text.ends_with(QUOTES);
    if (has_escape || has_quotes)
        && let Ok([word]) = shell_words::split(text).as_deref()
    {
        return word.clone();
    }
    QUOTES.into_iter().find_map(|quote| between(text, quote)).unwrap_or(text).to_owned()
}

/// What is inside `text`, if it begins and ends with `quote`.
pub fn between(text: &str, quote: char) -> Option<&str> {
    text.strip_prefix(quote)?.strip_suffix(quote)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn several_names_are_parted_by_spaces_or_commas_unless_they_are_quoted() {
        assert_eq!(names("ana, @bob  \"Ana, B\" @\"c d\","), ["ana", "bob", "Ana, B", "c d"]);
    }

    #[test]
    fn a_path_may_be_quoted_in_any_way_or_not_at_all() {
        let quoted = [
            ("'my plan.md'", "my plan.md"),
            ("\"my plan.md\"", "my plan.md"),
            (r"my\ plan\ \(2\).md", "my plan (2).md"),
            ("docs/'my plan.md'", "docs/my plan.md"),
            (r"'bob'\''s plan.md'", "bob's plan.md"),
            ("'bob's plan.md'", "bob's plan.md"),
            ("\"'a'\"", "'a'"),
        ];
        for (text, expected) in quoted {
            assert_eq!(path(text), Some(expected.into()), "{text}");
        }
        for plain in ["my plan.md", "bob's_and_ana's.md", r"a\b.md", "@plan.md", "#1.md", "~a"] {
            assert_eq!(path(plain), Some(plain.into()));
        }
        assert_eq!(path("~/'a b'/c"), Some(env::home_dir().unwrap().join("a b/c")));
        assert_eq!(path("~"), env::home_dir());
        assert_eq!(path("''"), None);
    }
}
