//! Names are labels that anyone can take, so one that could mislead is shown with part of the key.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::entry::AuthorId;

const KEY_DIGITS: usize = 8;

/// The names that authors have, and have had.
#[derive(Clone, Debug, Default)]
pub struct Names {
    current: BTreeMap<AuthorId, String>,
    /// All who ever had a name, by the [`likeness`] of that name.
    bearers: HashMap<String, BTreeSet<AuthorId>>,
    labels: HashMap<AuthorId, String>,
}

/// What is left of a name without its case, spaces, invisible characters and choice of script.
fn likeness(name: &str) -> String {
    let is_seen =
        |c: &char| !c.is_whitespace() && unicode_width::UnicodeWidthChar::width(*c) > Some(0);
    let visible: String = name.chars().filter(is_seen).collect();
    // Case goes both before and after, since a capital I is like a small l, and a zero like an O.
    let fold = |text: &str| unicode_security::skeleton(text).collect::<String>().to_lowercase();
    fold(&fold(&visible)).replace('i', "l")
}

impl FromIterator<(AuthorId, String)> for Names {
    /// Takes every name that was ever given, oldest first.
    fn from_iter<I: IntoIterator<Item = (AuthorId, String)>>(pairs: I) -> Self {
        let mut names = Self::default();
        for (author, name) in pairs {
            names.bearers.entry(likeness(&name)).or_default().insert(author);
            names.current.insert(author, name);
        }
        names.labels = names
            .current
            .iter()
            .map(|(author, name)| (*author, names.make_label(*author, name)))
            .collect();
        names
    }
}

impl Names {
    fn make_label(&self, author: AuthorId, name: &str) -> String {
        let key = author.to_string();
        let shared_digits = |other: AuthorId| {
            key.bytes().zip(other.to_string().bytes()).take_while(|(a, b)| a == b).count()
        };
        let nearest = self.bearers.get(&likeness(name)).into_iter().flat_map(|bearers| {
            [bearers.range(..author).next_back(), bearers.range(author..).nth(1)]
        });
        // Eight digits can be ground out, so a label has as many as it takes to differ.
        match nearest.flatten().copied().map(shared_digits).max() {
            Some(shared) => format!("{name}~{key:.0$}", KEY_DIGITS.max(shared + 1)),
            // A name could also pose as someone else's label, or as their key.
            None if name.contains('~') || is_like_a_key(name) => {
                format!("{name}~{key:.KEY_DIGITS$}")
            }
            None => name.to_owned(),
        }
    }

    /// The author's name, or the start of their key while none has arrived.
    pub fn name(&self, author: AuthorId) -> String {
        self.current.get(&author).cloned().unwrap_or_else(|| format!("{author:.KEY_DIGITS$}"))
    }

    /// The name as people see it: `bob`, or `bob~1a2b3c4d` where that alone could mislead.
    pub fn label(&self, author: AuthorId) -> String {
        self.labels.get(&author).cloned().unwrap_or_else(|| self.name(author))
    }

    pub fn is_named(&self, author: AuthorId) -> bool {
        self.current.contains_key(&author)
    }

    /// All who have or once had `name`, or one that looks like it.
    pub fn bearers_of(&self, name: &str) -> impl Iterator<Item = AuthorId> + use<'_> {
        self.bearers.get(&likeness(name)).into_iter().flatten().copied()
    }

    /// Whether another key has or once had the name of `author`.
    pub fn is_contested(&self, author: AuthorId) -> bool {
        self.current
            .get(&author)
            .is_some_and(|name| self.bearers_of(name).any(|other| other != author))
    }

    pub fn contested(&self) -> impl Iterator<Item = AuthorId> {
        self.current.keys().copied().filter(|author| self.is_contested(*author))
    }

    /// Those of `authors` whom `typed` may mean: by name, by `name~digits`, or by digits of the key.
    pub fn find(&self, typed: &str, authors: impl IntoIterator<Item = AuthorId>) -> Vec<AuthorId> {
        let (name, digits) = match typed.rsplit_once('~') {
            Some((name, digits)) => (Some(name), Some(digits)),
            None if is_like_a_key(typed) => (None, Some(typed)),
            None => (Some(typed), None),
        };
        let bearers: Option<BTreeSet<AuthorId>> = name.map(|name| self.bearers_of(name).collect());
        let is_meant = |author: &AuthorId| {
            bearers.as_ref().is_none_or(|bearers| bearers.contains(author))
                && digits.is_none_or(|digits| {
                    is_like_a_key(digits)
                        && author.to_string().starts_with(&digits.to_ascii_lowercase())
                })
        };
        let found: Vec<AuthorId> = authors.into_iter().filter(is_meant).collect();
        // A likeness or a former name can make a name ambiguous, but is not enough to be chosen.
        let is_named_so = |author: AuthorId| {
            name.is_none_or(|name| self.name(author).to_lowercase() == name.to_lowercase())
        };
        match found.as_slice() {
            [only] if digits.is_none() && !is_named_so(*only) => Vec::new(),
            _ => found,
        }
    }
}

fn is_like_a_key(text: &str) -> bool {
    text.len() >= KEY_DIGITS && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn author(byte: u8) -> AuthorId {
        AuthorId([byte; 32])
    }

    fn names(given: &[(u8, &str)]) -> Names {
        given.iter().map(|(byte, name)| (author(*byte), (*name).to_owned())).collect()
    }

    #[test]
    fn a_name_that_another_key_has_had_or_one_like_it_gets_the_key() {
        for other in ["olivia", "Olivia", "оlivia", "0livia", "oIivia", "olivia ", "oli\u{200b}via"]
        {
            let names = names(&[(1, "olivia"), (2, other), (3, "bob")]);
            assert_eq!(
                [1, 3].map(|byte| names.label(author(byte))),
                ["olivia~01010101", "bob"],
                "{other}"
            );
            assert_eq!(names.find("olivia", (1..4).map(author)), [author(1), author(2)]);
        }
        let names = names(&[(1, "ana"), (1, "ana2"), (2, "ana")]);
        assert_eq!([1, 2].map(|byte| names.label(author(byte))), ["ana2", "ana~02020202"]);
        assert_eq!(names.find("ana", (1..3).map(author)).len(), 2);
    }

    #[test]
    fn a_name_cannot_pose_as_a_label_or_a_key() {
        let names = names(&[(1, "ana"), (2, "ana~01010101"), (3, "01010101"), (4, "b0b")]);
        let find = |typed: &str| names.find(typed, (1..6).map(author));
        assert_eq!([find("ana~01010101"), find("01010101")], [[author(1)]; 2]);
        assert!((1..6).map(author).all(|author| find(&names.label(author)) == [author]));
        assert_eq!(find("bob"), []);
    }

    #[test]
    fn keys_that_begin_alike_get_longer_labels() {
        let twin = AuthorId(std::array::from_fn(|index| if index < 5 { 1 } else { 0xFF }));
        let names = Names::from_iter([author(1), twin].map(|key| (key, "ana".to_owned())));
        assert_eq!(
            [names.label(author(1)), names.label(twin)],
            ["ana~01010101010", "ana~0101010101f"]
        );
    }
}
