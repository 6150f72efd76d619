//! A task's fields among the words of its title, as in `Fix login @ana #bug !high due:fri`.
//!
//! A word that only looks like a field stays in the title: a number such as `#12`, a name that
//! nobody has, and anything between double quotes or backticks.

use jiff::civil::Date;

use crate::api::{AuthorId, Edit, Failure, Priority, parse_due, parse_repeat};
use crate::normalize::{Typed, closest};

/// A date or a span has at most this many words, as `in 3 days` and `4 Mar 2027` have.
const MAX_VALUE_WORDS: usize = 3;

/// Someone who can be assigned.
pub struct Person<'a> {
    pub key: AuthorId,
    pub label: &'a str,
    pub is_me: bool,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct QuickEntry {
    pub title: String,
    pub edits: Vec<Edit>,
    /// Each field in words.
    pub understood: Vec<String>,
    /// The labels of the assignees, other than this profile.
    pub others: Vec<String>,
}

impl QuickEntry {
    pub fn parse(text: &str, today: Date, people: &[Person<'_>]) -> Result<Self, Failure> {
        let words: Vec<&str> = text.split_whitespace().collect();
        let mut entry = Self::default();
        let mut title = Vec::new();
        let mut is_quoted = false;
        let mut index = 0;
        while let Some(word) = words.get(index) {
            let taken =
                if is_quoted { 0 } else { entry.take_field(&words[index..], today, people)? };
            if taken == 0 {
                title.push(*word);
                is_quoted ^= word.matches(['"', '`']).count() % 2 == 1;
            }
            index += taken.max(1);
        }
        // Without a field it is kept as it is, with all its spaces.
        entry.title = if entry.edits.is_empty() { text.to_owned() } else { title.join(" ") };
        Ok(entry)
    }

    /// Gives how many of `words` are a field, counted from the first.
    fn take_field(
        &mut self,
        words: &[&str],
        today: Date,
        people: &[Person<'_>],
    ) -> Result<usize, Failure> {
        // A date such as `24.12.` ends in a full stop of its own.
        let punctuation = if words[0].contains(':') { ",;" } else { ",;." };
        let word = words[0].trim_end_matches(|c| punctuation.contains(c));
        if let Some(name) = word.strip_prefix('@') {
            return Ok(self.take_assignee(name, words, people));
        }
        if let Some(label) = word.strip_prefix('#')
            && label.starts_with(char::is_alphanumeric)
            && label.contains(char::is_alphabetic)
        {
            self.add(Edit::Label(label.to_owned()), format!("label {label}"));
            return Ok(1);
        }
        if let Some(Ok(priority)) = word.strip_prefix('!').map(str::parse::<Priority>) {
            self.add(Edit::Priority(priority), format!("{} priority", priority.word()));
            return Ok(1);
        }
        let in_words = |day: Date| {
            let form = if day.year() == today.year() { "%a %-d %b" } else { "%a %-d %b %Y" };
            day.strftime(form).to_string()
        };
        match word.split_once(':') {
            Some((key @ ("due" | "snooze"), first)) if !first.is_empty() => {
                let (day, count) =
                    longest_value(first, &words[1..], |text| parse_due(text, today))?;
                let value = day.map_or("none".to_owned(), |day| day.to_string());
                let when = day.map_or("never".to_owned(), in_words);
                if key == "due" {
                    self.add(Edit::Due(value), format!("due {when}"));
                } else {
                    self.add(Edit::Snooze(value), format!("snoozed until {when}"));
                }
                Ok(count)
            }
            Some(("repeat", first)) if !first.is_empty() => {
                let (repeat, count) = longest_value(first, &words[1..], parse_repeat)?;
                let phrase = repeat.map_or("never".to_owned(), |repeat| repeat.phrase());
                self.add(
                    Edit::Repeat(repeat.map_or("none".to_owned(), String::from)),
                    format!("repeats {phrase}"),
                );
                Ok(count)
            }
            Some(_) | None => Ok(0),
        }
    }

    /// A name may have spaces, so the longest that someone has wins.
    fn take_assignee(&mut self, first: &str, words: &[&str], people: &[Person<'_>]) -> usize {
        let find = |name: &str| {
            let typed = Typed::new(name);
            let mut found = closest(people, |person| typed.equals(person.label));
            if name == "me" {
                found = people.iter().filter(|person| person.is_me).collect();
            }
            if let [only] = found[..] { Ok(only) } else { Err(()) }
        };
        let Ok((person, count)) = longest_value(first, &words[1..], find) else {
            if !first.is_empty() {
                self.understood.push(format!("no one person is called {first}"));
            }
            return 0;
        };
        self.add(Edit::Assign(person.key.to_string()), format!("for {}", person.label));
        if !person.is_me {
            self.others.push(person.label.to_owned());
        }
        count
    }

    fn add(&mut self, edit: Edit, words: String) {
        self.edits.push(edit);
        self.understood.push(words);
    }
}

/// Reads `first` and as many of the words that follow it as `parse` takes, and counts them all.
fn longest_value<T, E>(
    first: &str,
    following: &[&str],
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<(T, usize), E> {
    let parse_with = |more: usize| {
        let text = [&[first], &following[..more]].concat().join(" ");
        parse(text.trim_matches('"')).map(|value| (value, more + 1))
    };
    let most = following.len().min(MAX_VALUE_WORDS - 1);
    (1..=most).rev().find_map(|more| parse_with(more).ok()).map_or_else(|| parse_with(0), Ok)
}

#[cfg(test)]
mod tests {
    use super::*;

    const ANA: AuthorId = AuthorId([1; 32]);

    /// The day is a Friday.
    fn parse(text: &str) -> Result<QuickEntry, Failure> {
        let people = [Person { key: ANA, label: "ana", is_me: false }];
        QuickEntry::parse(text, jiff::civil::date(2026, 12, 18), &people)
    }

    #[test]
    fn fields_are_taken_out_of_the_title_wherever_they_stand() {
        let entry =
            parse("!high Fix @Ana the login #bug due:next friday repeat:2 weeks now").unwrap();
        assert_eq!(entry.title, "Fix the login now");
        let edits = [
            Edit::Priority(Priority::High),
            Edit::Assign(ANA.to_string()),
            Edit::Label("bug".to_owned()),
            Edit::Due("2026-12-25".to_owned()),
            Edit::Repeat("2w".to_owned()),
        ];
        assert_eq!(entry.edits, edits);
    }

    #[test]
    fn punctuation_after_a_field_is_no_part_of_it() {
        let edits = |text: &str| parse(text).unwrap().edits;
        assert_eq!(
            edits("Fix @ana, #v1.2; due:fri, !high."),
            edits("Fix @ana #v1.2 due:fri !high")
        );
        assert_eq!(edits("Fix @ana, #v1.2; due:fri, !high.").len(), 4);
    }

    #[test]
    fn a_date_takes_only_the_words_that_are_a_part_of_it() {
        let cases = [
            ("due:in 3 days Ship", "2026-12-21"),
            ("due:4 Mar Ship", "2027-03-04"),
            ("due:\"4 Mar\" Ship", "2027-03-04"),
            ("due:fri Ship", "2026-12-18"),
        ];
        for (text, day) in cases {
            let entry = parse(text).unwrap();
            assert_eq!(
                (entry.title.as_str(), entry.edits),
                ("Ship", vec![Edit::Due(day.to_owned())])
            );
        }
        assert!(parse("Ship due:soon").unwrap_err().cause.contains("soon"));
    }

    #[test]
    fn what_only_looks_like_a_field_stays_in_the_title() {
        for text in [
            "Fix  #12 now!",
            "Bump @types/node",
            "!important rules",
            "Say \"ask @ana #now\"",
            "Parse `a #b`",
            "It is due: soon",
            "C# and #!/bin/sh",
        ] {
            let entry = parse(text).unwrap();
            assert_eq!((entry.title.as_str(), entry.edits), (text, Vec::new()));
        }
    }
}
