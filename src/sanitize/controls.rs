//! Control characters, each of which is replaced by a visible mark.

use std::fmt::Write;

/// Where Unicode keeps a visible picture for each C0 control, in their order.
const CONTROL_PICTURES: u32 = 0x2400;

/// Whether a terminal would obey `c` instead of showing it.
pub fn is_active(c: char) -> bool {
    let is_line_separator = matches!(c, '\u{2028}' | '\u{2029}');
    let is_bidi_control = matches!(c, '\u{061C}' | '\u{200E}' | '\u{200F}')
        || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    c.is_control() || is_bidi_control || is_line_separator
}

/// Returns `text` as one line in which every control character is visible and harmless.
pub fn line(text: &str) -> String {
    if !text.contains(is_active) {
        return text.to_owned();
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => shown.push_str("    "),
            '\0'..='\x1F' => shown.extend(char::from_u32(CONTROL_PICTURES + u32::from(c))),
            _ if is_active(c) => {
                _ = write!(shown, "<U+{:04X}>", u32::from(c));
            }
            _ => shown.push(c),
        }
    }
    shown
}

/// Splits `text` at its line feeds and sanitizes each line.
pub fn lines(text: &str) -> impl Iterator<Item = String> {
    text.split('\n').map(line)
}

/// Escapes what JSON allows raw but a terminal would obey. Compact JSON keeps its value.
pub fn json(compact: &str) -> String {
    let mut shown = String::with_capacity(compact.len());
    for c in compact.chars() {
        if is_active(c) {
            _ = write!(shown, "\\u{:04x}", u32::from(c));
        } else {
            shown.push(c);
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOSTILE: &str = "a\x1b[2J\u{9b}b\r\u{202e}c\x7f\n";

    #[test]
    fn controls_become_visible() {
        assert_eq!(line(HOSTILE), "a␛[2J<U+009B>b␍<U+202E>c<U+007F>␊");
    }

    #[test]
    fn joiners_and_variation_selectors_stay() {
        assert_eq!(line("⚠️漢字👩‍💻"), "⚠️漢字👩‍💻");
    }

    #[test]
    fn json_keeps_its_value_and_loses_its_controls() {
        let shown = json(&serde_json::to_string(HOSTILE).unwrap());
        assert!(!shown.chars().any(is_active));
        assert_eq!(serde_json::from_str::<String>(&shown).unwrap(), HOSTILE);
    }
}
