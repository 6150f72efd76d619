//! Where the URLs in a text begin and end.
//!
//! `linkify` knows how ASCII punctuation ends a URL, but takes every other character for a part of
//! it. So the text is first cut at each character outside ASCII that cannot be in a word: the
//! punctuation, quotes, brackets and spaces of every script. Letters, digits, accents, emoji and
//! signs such as `€` stay, and so does a mark that joins two letters, as in `Michelson–Morley`.

use std::ops::Range;

use linkify::{LinkFinder, LinkKind};
use unicode_normalization::char::is_combining_mark;
use unicode_width::UnicodeWidthChar;

/// The hyphens, the en dash, the apostrophe and the middle dot; Hebrew's maqaf, geresh and
/// gershayim; and the dot between Tibetan syllables.
const NARROW_JOINERS: [char; 9] =
    ['\u{2010}', '\u{2011}', '–', '’', '·', '\u{5BE}', '\u{5F3}', '\u{5F4}', '\u{F0B}'];
/// What Japanese and Chinese put between the parts of a foreign name.
const WIDE_JOINERS: [char; 3] = ['・', '゠', '·'];

/// The bytes of each URL in `text`, in order.
pub fn urls(text: &str) -> Vec<Range<usize>> {
    let mut urls = Vec::new();
    if !text.contains("://") {
        return urls;
    }
    let mut finder = LinkFinder::new();
    finder.kinds(&[LinkKind::Url]);
    let mut find_in = |piece: Range<usize>| {
        for link in finder.links(&text[piece.clone()]) {
            urls.push(piece.start + link.start()..piece.start + link.end());
        }
    };

    let mut start = 0;
    for (index, c) in text.char_indices() {
        let end = index + c.len_utf8();
        if !c.is_ascii() && !is_word_part(c) && !joins_letters(&text[..index], c, &text[end..]) {
            find_in(start..index);
            start = end;
        }
    }
    find_in(start..text.len());
    urls
}

fn is_word_part(c: char) -> bool {
    // Persian and Indic words and many emoji have these in them.
    let is_zero_width_joiner = matches!(c, '\u{200C}' | '\u{200D}');
    let is_sign = matches!(c, '¢'..='¥' | '©' | '®' | '°' | '±' | '×' | '÷')
        // Currencies, signs that look like letters, and mathematics.
        || matches!(c, '\u{20A0}'..='\u{20CF}' | '\u{2100}'..='\u{214F}' | '\u{2200}'..='\u{22FF}');
    // The dingbats after these are quotes, brackets and arrows.
    let is_emoji = matches!(c, '\u{2600}'..='\u{275A}' | '❤' | '⭐' | '\u{1F1E6}'..='\u{1F64F}')
        || matches!(c, '\u{1F680}'..='\u{1F7FF}' | '\u{1F900}'..='\u{1FAFF}');
    c.is_alphanumeric() || is_combining_mark(c) || is_zero_width_joiner || is_sign || is_emoji
}

/// Whether `mark` makes one word of the end of `before` and the start of `after`.
fn joins_letters(before: &str, mark: char, after: &str) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || is_combining_mark(c);
    let is_wide = |c: char| is_letter(c) && c.width() == Some(2);
    let is_narrow = |c: char| is_letter(c) && !is_wide(c);
    if before.ends_with(is_wide) && after.starts_with(is_wide) {
        return WIDE_JOINERS.contains(&mark);
    }
    let is_possessive =
        mark == '’' && after.strip_prefix('s').is_some_and(|rest| !rest.starts_with(is_letter));
    NARROW_JOINERS.contains(&mark)
        && before.ends_with(is_narrow)
        && after.starts_with(is_narrow)
        && !is_possessive
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(text: &str) -> Vec<&str> {
        urls(text).into_iter().map(|url| &text[url]).collect()
    }

    #[test]
    fn a_url_ends_before_the_punctuation_of_any_script() {
        let marks = "，。、；：！？（）「」『』【】《》〈〉〜～｡｣＂＞“”„‘’‚«»‹›…—–·・¡¿،؛؟۔।॥።։။។•→│❞␛\
                     \u{3000}\u{202F}\u{2009}\u{200B}";
        for url in ["https://example.org", "https://example.org/a", "http://example.org/?q=1"] {
            for mark in marks.chars() {
                for after in ["", " and", "然后再说"] {
                    assert_eq!(found(&format!("看{mark}{url}{mark}{after}")), [url], "{mark}");
                }
            }
        }
        assert_eq!(
            found("https://example.org/a—and https://example.org/a’s"),
            ["https://example.org/a"; 2]
        );
    }

    #[test]
    fn urls_with_only_punctuation_between_them_are_told_apart() {
        let text = "https://a.example/一、https://b.example/二。好";
        assert_eq!(found(text), ["https://a.example/一", "https://b.example/二"]);
    }

    #[test]
    fn a_path_in_any_script_stays_whole() {
        let paths = "東京都 人々 コーヒー ジョン・レノン 约翰·列侬 서울 Москва Köln Ko\u{308}ln हिन्दी ภาษาไทย \
                     می\u{200C}خواهم צה״ל Michelson–Morley L’été Paral·lel 5€ C♯ 🦀 👩‍💻 Mars_(planète)";
        for path in paths.split(' ') {
            let url = format!("https://bücher.example/wiki/{path}");
            assert_eq!(found(&format!("«{url}»")), [&url]);
        }
    }
}
