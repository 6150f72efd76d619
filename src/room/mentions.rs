//! Whether a message speaks to someone.
//!
//! A text mentions a person if it has their name as a word, with or without an `@`. Both are
//! compared in the form of [`fold`], so accents count: `the` does not mention Thé. Behind an `@` the
//! accents may differ too, unless that could then mean someone else. Someone whose name is an
//! ordinary word can ask that only the form with the `@` counts. `@all` mentions everyone.
//!
//! Each place where the name occurs must pass three tests:
//!
//! 1. It is a whole word. Some scripts put no spaces between words, so there a change of script
//!    ends a word too, and a name behind an `@` may be followed by anything.
//! 2. It is prose: not code, and no part of a URL, a path, an address or an identifier.
//! 3. It is not part of a longer name that someone else has, or of a namesake's label.

use std::ops::Range;
use std::sync::Arc;

use unicode_normalization::char::is_combining_mark;
use unicode_script::{Script, UnicodeScript};

use super::content::Content;
use super::names::{Names, is_like_a_key, key_starts_with};
use super::task::Change;
use crate::entry::AuthorId;
use crate::normalize::{drop_accents, fold, normalize};
use crate::sanitize::without_colours;
use crate::spans::{self, Fences, LineKind};

/// How far to each side of a name a path or an address is looked for. With a bound, the work is
/// linear even for a text that is one endless word.
const CONTEXT_CHARS: usize = 64;
/// The punctuation at which a path or an address ends.
const TOKEN_ENDS: &str = ",;:!?()[]{}<>\"'|*";

/// The name that stands for everyone, behind an `@`.
const EVERYONE: &str = "all";

/// Someone whom messages may mention.
pub struct Addressee {
    key: AuthorId,
    /// Folded, and empty while they have none.
    name: String,
    /// The same without accents.
    bare_name: String,
    needs_at_sign: bool,
    names: Arc<Names>,
}

impl Addressee {
    pub fn new(key: AuthorId, names: Arc<Names>, needs_at_sign: bool) -> Self {
        let name = if names.is_named(key) { fold(&names.name(key)) } else { String::new() };
        let name = name.trim().to_owned();
        Self { key, bare_name: drop_accents(&name), name, needs_at_sign, names }
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.name == fold(name).trim()
    }

    /// Whether `content` assigns them, or is a text that mentions them.
    pub fn is_mentioned_in(&self, content: &Content) -> bool {
        if let Content::Text { text, .. } = content {
            self.may_be_named_in(text) && self.is_named_in(&without_colours(text))
        } else {
            *content == Content::Set(Change::Assignee { key: self.key, value: true })
        }
    }

    /// A quick test that most texts fail, and that does not depend on anyone else's name.
    pub fn may_be_named_in(&self, text: &str) -> bool {
        let folded = fold(&without_colours(text));
        let has_name = !self.bare_name.is_empty();
        if has_name && folded.contains(&self.name) {
            return true;
        }
        folded.contains('@')
            && (folded.contains(EVERYONE)
                || (has_name && drop_accents(&folded).contains(&self.bare_name)))
    }

    /// Whether it changes who is meant by their name, that someone else takes `new_name`.
    pub fn is_affected_by(&self, other: AuthorId, new_name: &str) -> bool {
        let has_own_name = |name: &str| {
            let prose = format!("@{}", normalize(name));
            let has_word = |word: &str| Place::all(&prose, word).any(Place::is_word);
            has_word(EVERYONE) || (!self.bare_name.is_empty() && has_word(&self.bare_name))
        };
        has_own_name(new_name) || has_own_name(&self.names.name(other))
    }

    fn is_named_in(&self, text: &str) -> bool {
        let prose = prose_of(text, &self.name);
        let others = self.names.current().filter(|(key, _)| *key != self.key);
        let others: Vec<String> = others.map(|(_, name)| fold(name.trim())).collect();
        if self.places(&prose, EVERYONE, &others).any(Place::has_at_sign) {
            return true;
        }
        if self.bare_name.is_empty() {
            return false;
        }
        let counts = |place: Place<'_>| !self.needs_at_sign || place.has_at_sign();
        if self.places(&prose, &self.name, &others).any(counts) {
            return true;
        }
        let bare_others: Vec<String> = others.iter().map(|name| drop_accents(name)).collect();
        !bare_others.contains(&self.bare_name)
            && self
                .places(&drop_accents(&prose), &self.bare_name, &bare_others)
                .any(Place::has_at_sign)
    }

    /// Where `name` passes all three tests in `prose`. `others` are everyone else's names.
    fn places<'a>(
        &self,
        prose: &'a str,
        name: &'a str,
        others: &'a [String],
    ) -> impl Iterator<Item = Place<'a>> {
        // A name that only adds punctuation, such as `rob,`, could otherwise silence its namesake.
        let is_longer = |other: &&String| {
            other.contains(name) && other.replacen(name, "", 1).contains(char::is_alphanumeric)
        };
        let longer_names: Vec<&String> = others.iter().filter(is_longer).collect();
        let key = self.key;
        Place::all(prose, name).filter(move |place| {
            place.is_word()
                && !place.is_technical(others)
                && !place.is_label_of_other_than(key)
                && !longer_names.iter().any(|longer| place.is_part_of(longer))
        })
    }
}

/// `text` in its folded form, with a line break for each piece of code and each URL.
fn prose_of(text: &str, name: &str) -> String {
    let mut prose = String::new();
    let mut fences = Fences::default();
    for line in text.lines() {
        if fences.advance(line) == LineKind::Prose {
            let line = without(line, spans::inline_code(line));
            prose += &without(&line, spans::urls(&line));
            prose.push('\n');
        }
    }
    // Folding makes a hyphen of the long dash, and a hyphen would join a name to a path before it.
    if !name.contains('-') {
        prose = prose.replace('—', ";");
    }
    fold(&prose)
}

fn without(line: &str, ranges: Vec<Range<usize>>) -> String {
    let mut kept = String::new();
    let mut copied_to = 0;
    for range in ranges {
        kept += &line[copied_to..range.start];
        kept.push('\n');
        copied_to = range.end;
    }
    kept + &line[copied_to..]
}

/// The bytes of `prose` at which a name stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    prose: &'a str,
    start: usize,
    end: usize,
}

impl<'a> Place<'a> {
    fn all(prose: &'a str, name: &str) -> impl Iterator<Item = Self> {
        prose.match_indices(name).map(move |(start, name)| Self {
            prose,
            start,
            end: start + name.len(),
        })
    }

    fn before(self) -> &'a str {
        &self.prose[..self.start]
    }

    fn name(self) -> &'a str {
        &self.prose[self.start..self.end]
    }

    fn after(self) -> &'a str {
        &self.prose[self.end..]
    }

    fn has_at_sign(self) -> bool {
        self.before().ends_with('@')
    }

    fn is_word(self) -> bool {
        let name = self.name();
        let is_boundary = |inside: Option<char>, outside: Option<char>| {
            let (Some(inside), Some(outside)) = (inside, outside) else { return true };
            if !is_word_part(outside) {
                return true;
            }
            if !is_unspaced(inside) && !is_unspaced(outside) {
                return false;
            }
            // A single sign is too often the stem of a word, as 愛 is of 愛して.
            let is_script_change = outside.script() != inside.script()
                && outside.script() != Script::Common
                && name.chars().count() > 1;
            self.has_at_sign() || is_script_change
        };
        !self.after().starts_with(is_combining_mark)
            && is_boundary(name.chars().next(), self.before().chars().next_back())
            && is_boundary(name.chars().next_back(), self.after().chars().next())
    }

    /// Whether it is within something like `/home/rob`, `rob@example.org`, `rob.txt` or `rob_test`.
    /// A list of `others`, such as `ana/rob`, is no path.
    fn is_technical(self, others: &[String]) -> bool {
        let in_token = |c: &char| {
            (c.is_ascii_graphic() && !TOKEN_ENDS.contains(*c))
                || (is_word_part(*c) && !is_unspaced(*c))
        };
        let mut before: Vec<char> =
            self.before().chars().rev().take_while(in_token).take(CONTEXT_CHARS).collect();
        before.reverse();
        let after: Vec<char> =
            self.after().chars().take_while(in_token).take(CONTEXT_CHARS).collect();

        let is_joiner = |c: char| c == '_' || (c == '.' && !self.has_at_sign());
        let is_joined = matches!(before[..], [.., far, near] if is_joiner(near) && is_word_part(far))
            || matches!(after[..], [near, far, ..] if is_joiner(near) && is_word_part(far));

        // The name may have any character in it, so a letter stands in for it.
        let token = [&before[..], &['x'], &after].concat();
        let is_address = token
            .windows(3)
            .any(|three| is_word_part(three[0]) && three[1] == '@' && is_word_part(three[2]));

        let token: String = token.into_iter().collect();
        let is_person = |part: &str| {
            let part = part.trim_end_matches('.');
            part == "x" || part.starts_with('@') || others.iter().any(|other| other == part)
        };
        let is_path = token.contains(['/', '\\']) && !token.split(['/', '\\']).all(is_person);
        is_joined || is_address || is_path
    }

    /// Whether the start of a key follows, as in `rob~1a2b3c4d`, and is not that of `key`.
    fn is_label_of_other_than(self, key: AuthorId) -> bool {
        let Some(rest) = self.after().strip_prefix('~') else { return false };
        let digits = rest.split(|c: char| !c.is_ascii_hexdigit()).next().unwrap_or_default();
        is_like_a_key(digits) && !key_starts_with(key, digits)
    }

    /// Whether the name `longer` stands around it, as a word.
    fn is_part_of(self, longer: &str) -> bool {
        longer.match_indices(self.name()).any(|(offset, _)| {
            let Some(start) = self.start.checked_sub(offset) else { return false };
            let end = start + longer.len();
            self.prose.get(start..end) == Some(longer) && Self { start, end, ..self }.is_word()
        })
    }
}

fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || is_combining_mark(character)
}

/// Whether its script is written without spaces, or joins particles to a name as Korean does.
fn is_unspaced(character: char) -> bool {
    use Script::{Han, Hangul, Hiragana, Katakana, Khmer, Lao, Myanmar, Thai, Tibetan};
    // The sign for a long vowel serves both kinds of kana, and so counts as neither.
    character == 'ー'
        || matches!(
            character.script(),
            Han | Hiragana | Katakana | Hangul | Thai | Lao | Khmer | Myanmar | Tibetan
        )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks `texts` for the first of `people`, whose key is all ones.
    #[track_caller]
    fn assert_mentions(people: &[&str], is_expected: bool, texts: &[&str]) {
        let keys = (1..).map(|byte| AuthorId([byte; 32]));
        let names = keys.zip(people.iter().map(ToString::to_string)).collect();
        let addressee = Addressee::new(AuthorId([1; 32]), Arc::new(names), false);
        for text in texts {
            assert_eq!(addressee.is_mentioned_in(&Content::text(*text)), is_expected, "{text}");
        }
    }

    #[test]
    fn a_name_in_prose_is_a_mention() {
        let texts = [
            "rob",
            "thanks, Rob.",
            "@rob's turn",
            "(_rob_)",
            "well...rob?",
            "as in rob#7",
            "ana/rob: look",
            "@eve/@rob",
            "@rob:/etc/hosts is wrong",
            "see src/main.rs—rob knows",
            "`code` rob `more`",
            "an odd ` for rob",
            "```\ncode\n```\nrob",
            "/home/rob is yours, rob",
            "https://example.org/a，@rob",
            "＠ｒｏｂ",
            "\u{2068}rob\u{2069}",
            "\x1b[1mrob\x1b[0m",
        ];
        assert_mentions(&["rob", "ana"], true, &texts);
        assert_mentions(&["rob"], false, &["robert", "@robert", "problem", "rob2", "rob\u{331}"]);
    }

    #[test]
    fn a_name_in_a_path_an_address_or_code_is_none() {
        let texts = [
            "/home/rob/x",
            "/home/rob",
            "~rob/x",
            "rob/notes",
            "feature/rob-fix",
            r"C:\Users\rob",
            "node_modules/@rob/lib",
            "https://example.org/?user=rob",
            "[profile](https://example.org/@rob)",
            "www.rob.example",
            "rob@example.org",
            "<rob+ci@example.org>",
            "ana@rob.example",
            "ssh ana@rob",
            "rob.txt",
            "rob_test",
            "run `chown rob x`",
            "`` a ` @rob ``",
            "```sh\nsu rob\n```",
            "```\n@rob",
        ];
        assert_mentions(&["rob", "ana"], false, &texts);
        assert_mentions(&["田中"], false, &["/home/田中/x", "田中@example.jp", "`@田中`"]);
    }

    #[test]
    fn at_all_mentions_everyone_also_before_they_have_a_name() {
        for people in [&["rob"][..], &[]] {
            assert_mentions(people, true, &["@all lunch", "hi @ALL!", "(@all)"]);
            let others = ["all of you", "@allison", "`@all`", "me@all.example"];
            assert_mentions(people, false, &others);
        }
        assert_mentions(&["rob", "all hands"], false, &["@all hands"]);
    }

    #[test]
    fn a_name_can_need_its_at_sign() {
        let key = AuthorId([1; 32]);
        let names = [(key, "Will".to_owned())].into_iter().collect();
        let will = Addressee::new(key, Arc::new(names), true);
        let texts = ["it will do", "Will?", "@will", "will @Will do it?", "@all"];
        let found = texts.map(|text| will.is_mentioned_in(&Content::text(text)));
        assert_eq!(found, [false, false, true, true, true]);
    }

    #[test]
    fn a_name_may_itself_look_technical() {
        for name in ["j.doe", "ci@build", "a/b", "dev_1", "c++", "Zoë K", "a—b", "🦀"] {
            assert_mentions(&[name], true, &[&format!("hi {name}!"), &format!("@{name} hi")]);
        }
    }

    #[test]
    fn a_script_without_spaces_needs_none_around_a_name() {
        assert_mentions(&["rob"], true, &["@rob请看", "请@rob看", "请rob看", "@rob님", "robさん"]);
        assert_mentions(&["田中"], true, &["@田中さん", "田中さん、見て", "请@田中看一下"]);
        assert_mentions(&["田中"], false, &["山田中学校", "田中央"]);
        assert_mentions(&["愛"], false, &["愛してる"]);
        assert_mentions(&["アン"], false, &["アンケート"]);
        assert_mentions(&["ルビー"], true, &["@ルビーさん", "ルビーさん"]);
        assert_mentions(&["민수"], true, &["@민수님"]);
        assert_mentions(&["สม"], true, &["@สมครับ"]);
        assert_mentions(&["สม"], false, &["@สมุด"]);
        assert_mentions(&["राम"], false, &["रामू", "@रामू"]);
    }

    #[test]
    fn accents_count_in_any_encoding_unless_an_at_sign_leaves_no_doubt() {
        for name in ["Zoë", "Zoe\u{308}"] {
            assert_mentions(&[name], true, &["Zoë?", "ZOE\u{308}?", "@zoe"]);
            assert_mentions(&[name], false, &["zoe"]);
            assert_mentions(&[name, "Zoe"], false, &["@zoe"]);
        }
        assert_mentions(&["Zoe", "Zoë"], false, &["Zoe\u{308}", "@Zoë"]);
        assert_mentions(&["O'Neil"], true, &["O’Neil"]);
    }

    #[test]
    fn a_longer_name_or_a_label_wins() {
        let people = ["rob", "rob-bot", "Big Rob", "rob smith", "rob,", "rob"];
        assert_mentions(&people, false, &["@rob-bot", "big rob", "Rob Smith", "@rob~06060606"]);
        assert_mentions(&people, true, &["rob smithy", "rob, hi", "@rob~01010101", "rob-bot rob"]);
        assert_mentions(&["田中", "田中太郎"], false, &["@田中太郎さん"]);
        assert_mentions(&["田中太郎", "田中"], true, &["@田中太郎さん"]);
    }
}
