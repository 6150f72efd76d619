//! The one way in which what people type is compared with names, titles, labels and messages.
//!
//! Two texts can be alike in several degrees, which [`Likeness`] lists. Each degree has a *form* in
//! which the texts are equal, and each form ignores all that the one before it does, and more:
//!
//! | form | also ignores | so these are equal |
//! | --- | --- | --- |
//! | [`compose`] | whether an accent is a character of its own | the two encodings of `ë` |
//! | lower case | case | `Zoë`, `ZOË` |
//! | [`fold`] | width, ligatures, invisible characters, the style of quotes and dashes | `don’t`, `ｄｏｎ't` |
//! | [`normalize`] | accents, and the vowel points of Hebrew and Arabic | `Łódź`, `lodz` |
//!
//! A looser form only finds what no closer one does: of several candidates, [`closest`] keeps those
//! that are most like what was typed. So a loose match never takes the place of an exact one.
//!
//! Only marks that people commonly leave out are ignored. Those that are letters in their own
//! right stay, such as the vowel signs of Hindi and Thai, the voicing marks of Japanese, and the
//! breve of the Russian `й`.
//!
//! The search index stores the last two forms, so a change to them needs a migration that rebuilds
//! the index.

use std::borrow::Cow;

use unicode_normalization::char::decompose_canonical;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfkc_quick};
use unicode_script::{Script, UnicodeScript};
use unicode_segmentation::UnicodeSegmentation;

/// The most by which two texts differ. A closer likeness sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Identical,
    /// They look the same, and are encoded differently.
    Encoding,
    Case,
    Typography,
    Accents,
}

/// What a person has typed, ready to be compared with many texts.
pub struct Typed<'a> {
    text: &'a str,
    lower_case: String,
    folded: String,
    normalized: String,
}

impl<'a> Typed<'a> {
    pub fn new(text: &'a str) -> Self {
        let folded = fold(text);
        Self { text, lower_case: lower_case(text), normalized: drop_accents(&folded), folded }
    }

    /// How like the whole of `known` it is, if at all.
    pub fn equals(&self, known: &str) -> Option<Likeness> {
        let has_same_words =
            |one: &str, other: &str| one.split_whitespace().eq(other.split_whitespace());
        match self.compare(known, has_same_words)? {
            Likeness::Case if self.text == known => Some(Likeness::Identical),
            Likeness::Case if compose(self.text) == compose(known) => Some(Likeness::Encoding),
            Likeness::Case if self.lower_case.trim() != lower_case(known) => {
                Some(Likeness::Typography)
            }
            likeness => Some(likeness),
        }
    }

    /// How like the start of `known` it is, if at all. Case makes no difference to this.
    pub fn begins(&self, known: &str) -> Option<Likeness> {
        self.compare(known, |known, typed| known.starts_with(typed))
    }

    /// How like some part of `known` it is, if at all. Case makes no difference to this.
    pub fn is_in(&self, known: &str) -> Option<Likeness> {
        self.compare(known, |known, typed| known.contains(typed))
    }

    fn compare(&self, known: &str, matches: impl Fn(&str, &str) -> bool) -> Option<Likeness> {
        let folded = fold(known);
        if !matches(&drop_accents(&folded), &self.normalized) {
            None
        } else if matches(&lower_case(known), &self.lower_case) {
            Some(Likeness::Case)
        } else if matches(&folded, &self.folded) {
            Some(Likeness::Typography)
        } else {
            Some(Likeness::Accents)
        }
    }
}

/// Those of `candidates` that have the closest `likeness` of all, in their order.
pub fn closest<T>(
    candidates: impl IntoIterator<Item = T>,
    likeness: impl Fn(&T) -> Option<Likeness>,
) -> Vec<T> {
    let mut best = Likeness::Accents;
    let mut found = Vec::new();
    for candidate in candidates {
        let Some(likeness) = likeness(&candidate) else { continue };
        if likeness < best {
            best = likeness;
            found.clear();
        }
        if likeness == best {
            found.push(candidate);
        }
    }
    found
}

/// One encoding for all texts that Unicode holds to be the same: its form NFC.
pub fn compose(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

fn lower_case(text: &str) -> String {
    compose(text).to_lowercase()
}

/// One spelling for all texts that have the same letters and accents, however they are set.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase().replace('\0', " ");
    }
    let mut plain = Cow::Borrowed(text);
    if is_nfkc_quick(text.chars()) != IsNormalized::Yes {
        // Quotes go first, since NFKC would take some of them apart: `´` is a space and an accent.
        plain = Cow::Owned(text.chars().map(plain_punctuation).nfkc().collect());
    }
    let mut folded = String::with_capacity(plain.len());
    for character in plain.chars().map(plain_punctuation) {
        match character {
            _ if character.is_ascii() => folded.push(character.to_ascii_lowercase()),
            _ if is_invisible(character) => {}
            'ẞ' => folded.push_str("ss"),
            // The Turkish İ would become an i with a combining dot, which nobody types.
            'İ' => folded.push('i'),
            '\u{307}' if folded.ends_with('i') => {}
            // By way of the capitals, ß meets ss, and both small sigmas meet.
            _ => folded.extend(character.to_uppercase().flat_map(char::to_lowercase)),
        }
    }
    compose(&folded).into_owned()
}

fn plain_punctuation(character: char) -> char {
    match character {
        '‘' | '’' | '‚' | '‛' | '‹' | '›' | '′' | '´' | 'ʼ' | 'ʻ' | '׳' => '\'',
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' | '״' => '"',
        // From the hyphen to the horizontal bar, the minus sign, and the Hebrew hyphen.
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{5be}' => '-',
        // SQLite takes this for the end of a text.
        '\0' => ' ',
        _ => character,
    }
}

/// Soft hyphens, joiners, marks of direction and variation selectors.
fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{ad}'
            | '\u{34f}'
            | '\u{61c}'
            | '\u{200b}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{2069}'
            | '\u{fe00}'..='\u{fe0f}'
            | '\u{feff}'
            | '\u{e0100}'..='\u{e01ef}'
    )
}

/// The loosest form, in which a text is what people type for it on a keyboard without accents.
pub fn normalize(text: &str) -> String {
    drop_accents(&fold(text))
}

/// Takes a text from the form of [`fold`] to that of [`normalize`].
pub fn drop_accents(folded: &str) -> String {
    if folded.is_ascii() {
        return folded.to_owned();
    }
    let mut bare = String::with_capacity(folded.len());
    for character in folded.chars() {
        if is_optional_mark(character) {
            continue;
        }
        match base_letter(character) {
            'æ' => bare.push_str("ae"),
            'œ' => bare.push_str("oe"),
            'þ' => bare.push_str("th"),
            'ø' => bare.push('o'),
            'ł' => bare.push('l'),
            'đ' | 'ð' => bare.push('d'),
            'ħ' => bare.push('h'),
            'ŧ' => bare.push('t'),
            'ё' | 'ѐ' => bare.push('е'),
            'ѝ' => bare.push('и'),
            letter => bare.push(letter),
        }
    }
    bare
}

/// Accents that have no composed form, as on a stressed Russian vowel; the points of Hebrew; and
/// the short vowels of Arabic, with the stroke that stretches its words.
fn is_optional_mark(character: char) -> bool {
    matches!(
        character,
        '\u{300}'..='\u{36f}'
            | '\u{591}'..='\u{5bd}'
            | '\u{5bf}'
            | '\u{5c1}'
            | '\u{5c2}'
            | '\u{5c7}'
            | '\u{640}'
            | '\u{64b}'..='\u{652}'
            | '\u{670}'
    )
}

/// A Latin or Greek letter without its accents. Any other character stays whole.
fn base_letter(character: char) -> char {
    let mut first = None;
    decompose_canonical(character, |part| {
        first.get_or_insert(part);
    });
    match first {
        Some(base)
            if base != character && matches!(base.script(), Script::Latin | Script::Greek) =>
        {
            base
        }
        Some(_) | None => character,
    }
}

/// Where in `text` the character is that gives the byte `offset` of its normalized form.
pub fn original_offset(text: &str, offset: usize) -> usize {
    let mut length = 0;
    for (start, grapheme) in text.grapheme_indices(true) {
        length += if grapheme.is_ascii() { grapheme.len() } else { normalize(grapheme).len() };
        if length > offset {
            return start;
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn texts_are_alike_in_the_same_degree_whichever_is_typed() {
        let degrees = [
            (Likeness::Identical, &[("Zoë", "Zoë"), (" a ", " a ")][..]),
            (
                Likeness::Encoding,
                &[("Zoë", "Zoe\u{308}"), ("が", "か\u{3099}"), ("한", "\u{1112}\u{1161}\u{11ab}")],
            ),
            (Likeness::Case, &[("ZOË", "zoe\u{308}"), ("ОК", "ок")]),
            (
                Likeness::Typography,
                &[
                    ("don't", "don’t"),
                    ("don't", "don´t"),
                    ("\"a\"", "„a“"),
                    ("\"a\"", "«a»"),
                    ("1-2", "1–2"),
                    ("e-mail", "e\u{2011}mail"),
                    ("-1", "−1"),
                    ("a...", "a…"),
                    ("10 km", "10\u{a0}km"),
                    ("a b", "a  b"),
                    ("api(2)", "ＡＰＩ（２）"),
                    ("ガス", "ｶﾞｽ"),
                    ("file", "ﬁle"),
                    ("strasse", "Straße"),
                    ("strasse", "STRAẞE"),
                    ("istanbul", "İstanbul"),
                    ("release", "re\u{ad}lease"),
                    ("❤", "❤\u{fe0f}"),
                    ("میخواهم", "می\u{200c}خواهم"),
                ],
            ),
            (
                Likeness::Accents,
                &[
                    ("reunion", "Réunion"),
                    ("reunion", "re\u{301}union"),
                    ("lodz", "Łódź"),
                    ("soren", "Søren"),
                    ("oeuvre", "Œuvre"),
                    ("da nang", "Đà Nẵng"),
                    ("αθηνα", "Αθήνα"),
                    ("еще", "ещё"),
                    ("замок", "за\u{301}мок"),
                    ("שלום", "שָׁלוֹם"),
                    ("كتب", "كَتَبَ"),
                ],
            ),
        ];
        for (likeness, pairs) in degrees {
            for (one, other) in pairs {
                assert_eq!(Typed::new(one).equals(other), Some(likeness), "{one} {other}");
                assert_eq!(Typed::new(other).equals(one), Some(likeness), "{other} {one}");
            }
        }
    }

    #[test]
    fn marks_that_make_another_letter_or_word_stay() {
        let pairs = [
            ("かき", "かぎ"),
            ("ハン", "パン"),
            ("ハン", "ハ\u{309a}ン"),
            ("ビ-ル", "ビール"),
            ("कल", "कुल"),
            ("कम", "काम"),
            ("ปา", "ป่า"),
            ("мои", "мой"),
            ("і", "ї"),
            ("하", "한"),
            ("a=b", "a≠b"),
        ];
        for (one, other) in pairs {
            assert_eq!(Typed::new(one).is_in(other), None, "{one} {other}");
            assert_eq!(Typed::new(other).is_in(one), None, "{other} {one}");
        }
    }

    #[test]
    fn only_the_closest_candidates_are_kept() {
        let known = ["résumé", "Resume", "resume", "RESUME", "other"];
        let find = |text| closest(known, |known| Typed::new(text).equals(known));
        assert_eq!(find("resume"), ["resume"]);
        assert_eq!(find("reSume"), ["Resume", "resume", "RESUME"]);
        assert_eq!(find("Re\u{301}sume\u{301}"), ["résumé"]);
        assert_eq!(find("resumé").len(), 4);
        assert!(find("resum").is_empty());
    }

    #[test]
    fn a_match_is_traced_back_through_letters_that_grow_and_shrink() {
        let text = "Straße ﬁn e\u{301}e\u{301} שָׁלוֹם Réunion";
        let offset = normalize(text).find("reunion").unwrap();
        assert_eq!(&text[original_offset(text, offset)..], "Réunion");
    }
}
