//! How people are shown, and how a name that is typed leads back to a key.
//!
//! Anyone can take any name, so only the key says who someone is. A person's *label* is their name
//! alone while that cannot mislead. It gets the start of the key, as in `bob~1a2b3c4d`, if another
//! key has or once had a name that looks the same, or if the name itself looks like a label or a
//! key. Former names count, so that nobody can slip into a name that its owner has just given up.
//!
//! Names look the same if they have the same *skeleton* (see Unicode's TS 39), whatever their
//! case, their spaces and their invisible characters.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use unicode_width::UnicodeWidthChar;

use crate::entry::AuthorId;
use crate::normalize::{Typed, closest, compose};

/// The fewest hex digits that stand for a key.
const KEY_DIGITS: usize = 8;

/// The names that authors have, and have had.
#[derive(Clone, Debug, Default)]
pub struct Names {
    current: BTreeMap<AuthorId, String>,
    /// All who ever had a name, by the [`skeleton`] of that name.
    bearers: HashMap<String, BTreeSet<AuthorId>>,
    labels: HashMap<AuthorId, String>,
}

impl FromIterator<(AuthorId, String)> for Names {
    /// Takes every name that was ever given, oldest first.
    fn from_iter<I: IntoIterator<Item = (AuthorId, String)>>(pairs: I) -> Self {
        let mut names = Self::default();
        for (author, name) in pairs {
            names.bearers.entry(skeleton(&name)).or_default().insert(author);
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
        let digits = match self.digits_shared_with_namesake(author, name) {
            // A key with the same eight digits can be found by trial, so a label has as many as
            // it takes to differ.
            Some(shared) => KEY_DIGITS.max(shared + 1),
            // A name could also pose as someone else's label, or as their key.
            None if name.contains('~') || is_like_a_key(name) => KEY_DIGITS,
            None => return name.to_owned(),
        };
        format!("{name}~{key:.digits$}")
    }

    /// The most leading digits that the key of `author` shares with another bearer of `name`.
    fn digits_shared_with_namesake(&self, author: AuthorId, name: &str) -> Option<usize> {
        let bearers = self.bearers.get(&skeleton(name))?;
        // The keys are sorted, so the most alike is just before the author's own or just after it.
        let before = bearers.range(..author).next_back();
        let after = bearers.range(author..).nth(1);
        [before, after].into_iter().flatten().map(|other| shared_digits(author, *other)).max()
    }

    /// The author's name, or the start of their key while none has arrived.
    pub fn name(&self, author: AuthorId) -> String {
        self.current.get(&author).cloned().unwrap_or_else(|| format!("{author:.KEY_DIGITS$}"))
    }

    /// The name as people see it: `bob`, or `bob~1a2b3c4d` where that alone could mislead.
    pub fn label(&self, author: AuthorId) -> String {
        self.labels.get(&author).cloned().unwrap_or_else(|| self.name(author))
    }

    /// Everyone who has a name, with that name.
    pub fn current(&self) -> impl Iterator<Item = (AuthorId, &str)> {
        self.current.iter().map(|(author, name)| (*author, name.as_str()))
    }

    pub fn is_named(&self, author: AuthorId) -> bool {
        self.current.contains_key(&author)
    }

    /// All who have or once had `name`, or one that looks like it.
    pub fn bearers_of(&self, name: &str) -> impl Iterator<Item = AuthorId> + use<'_> {
        self.bearers.get(&skeleton(name)).into_iter().flatten().copied()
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

    /// Those of `authors` whom `typed` may mean: by name, by `name~digits`, or by digits alone.
    pub fn find(&self, typed: &str, authors: impl IntoIterator<Item = AuthorId>) -> Vec<AuthorId> {
        if let Some((name, digits)) = typed.rsplit_once('~') {
            let mut found = self.bearers_among(name, authors);
            found.retain(|author| key_starts_with(*author, digits));
            return found;
        }
        if is_like_a_key(typed) {
            return authors.into_iter().filter(|author| key_starts_with(*author, typed)).collect();
        }
        let found = self.bearers_among(typed, authors);
        // A lookalike or a former name can make a name ambiguous, but is not enough to be chosen.
        if let [only] = found[..]
            && Typed::new(typed).equals(&self.name(only)).is_none()
        {
            return Vec::new();
        }
        found
    }

    /// Only if nobody ever had `name` does it stand for the names that are most like it, as `zoe`
    /// for `Zoë`. Their lookalikes and former bearers count too, as if they had been typed in full.
    fn bearers_among(
        &self,
        name: &str,
        authors: impl IntoIterator<Item = AuthorId>,
    ) -> Vec<AuthorId> {
        let mut bearers: BTreeSet<AuthorId> = self.bearers_of(name).collect();
        if bearers.is_empty() {
            let typed = Typed::new(name);
            for similar in closest(self.current.values(), |known| typed.equals(known)) {
                bearers.extend(self.bearers_of(similar));
            }
        }
        authors.into_iter().filter(|author| bearers.contains(author)).collect()
    }
}

/// What is left of a name without its case, spaces, invisible characters and choice of script.
fn skeleton(name: &str) -> String {
    let is_visible = |c: &char| !c.is_whitespace() && c.width().is_some_and(|width| width > 0);
    // An accent that stands by itself has no width, so it must first be joined to its letter.
    let visible: String = compose(name).chars().filter(is_visible).collect();
    let simplify = |text: &str| unicode_security::skeleton(text).collect::<String>().to_lowercase();
    // Letters look alike both before and after their case is dropped, so this is done twice: a
    // capital I is like a small l, and a zero like a capital O.
    simplify(&simplify(&visible)).replace('i', "l")
}

pub(super) fn is_like_a_key(text: &str) -> bool {
    text.len() >= KEY_DIGITS && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(super) fn key_starts_with(author: AuthorId, digits: &str) -> bool {
    is_like_a_key(digits) && author.to_string().starts_with(&digits.to_ascii_lowercase())
}

fn shared_digits(one: AuthorId, other: AuthorId) -> usize {
    one.to_string().bytes().zip(other.to_string().bytes()).take_while(|(a, b)| a == b).count()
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
    fn a_name_is_found_however_it_is_typed_and_the_closest_wins() {
        let names =
            names(&[(1, "Zoe\u{308}"), (2, "René"), (3, "Rene"), (4, "O’Neil"), (5, "Søren")]);
        let cases = [
            ("Zoë", 1),
            ("zoe", 1),
            ("zoe~01010101", 1),
            ("rene\u{301}", 2),
            ("rene", 3),
            ("o'neil", 4),
            ("ｓｏｒｅｎ", 5),
        ];
        for (typed, byte) in cases {
            assert_eq!(names.find(typed, (1..6).map(author)), [author(byte)], "{typed}");
        }
        assert_eq!(names.find("rène", (1..6).map(author)), [author(2), author(3)]);
        assert_eq!(names.contested().count(), 0);
    }

    #[test]
    fn another_encoding_or_a_lookalike_contests_a_name_even_when_that_is_typed_loosely() {
        for other in ["Zoe\u{308}", "Z\u{43e}ë"] {
            let names = names(&[(1, "Zoë"), (2, other)]);
            assert_eq!(names.label(author(1)), "Zoë~01010101");
            assert_eq!(names.find("zoe", (1..3).map(author)).len(), 2);
        }
    }

    #[test]
    fn keys_that_begin_alike_get_longer_labels() {
        let twin = AuthorId(std::array::from_fn(|index| if index < 5 { 1 } else { 0xFF }));
        let names: Names =
            [author(1), twin].into_iter().map(|key| (key, "ana".to_owned())).collect();
        assert_eq!(
            [names.label(author(1)), names.label(twin)],
            ["ana~01010101010", "ana~0101010101f"]
        );
    }
}
