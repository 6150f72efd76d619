//! Shortcuts on keyboard layouts that have no Latin letters.
//!
//! On a Russian layout, the key of C types `с`. A plain terminal still sends Ctrl+C for it, but under
//! the kitty protocol it reports Ctrl+с, and with Alt every terminal does. A shortcut that is not
//! bound as it is reported therefore stands for what its key has on a US keyboard. The terminal is
//! asked to say that, and [`LAYOUTS`] is for the terminals that do not.
//!
//! An ASCII character stands for itself, so that Dvorak and AZERTY keep their own letters.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

const US_LETTERS: &str = "qwertyuiopasdfghjklzxcvbnm";

/// What the keys of [`US_LETTERS`] type on the standard layouts of other scripts.
const LAYOUTS: [&str; 9] = [
    "йцукенгшщзфывапролдячсмить",                           // Russian
    "йцукенгшщзфівапролдячсмить",                           // Ukrainian
    ";ςερτυθιοπασδφγηξκλζχψωβνμ",                           // Greek
    "/'קראטוןםפשדגכעיחלךזסבהנמצ",                           // Hebrew
    "ضصثقفغعهخحشسيبلاتنمئءؤرﻻىة",                            // Arabic
    "ضصثقفغعهخحشسیبلاتنمظطزرذدپ",                            // Persian
    "ქწერტყუიოპასდფგჰჯკლზხცვბნმ",                           // Georgian
    "ๆไำพะัีรนยฟหกดเ้่าสผปแอิืท",                                 // Thai
    "ㅂㅈㄷㄱㅅㅛㅕㅑㅐㅔㅁㄴㅇㄹㅎㅗㅓㅏㅣㅋㅌㅊㅍㅠㅜㅡ", // Korean
];

/// The Latin letters, with all their accents, come before this.
const FIRST_OTHER_SCRIPT: char = '\u{370}';

/// The key that `key` stands for. It is `None` for Ctrl and a letter whose place is unknown.
pub fn on_us_layout(key: KeyEvent, base_key: Option<char>) -> Option<KeyEvent> {
    let KeyCode::Char(typed) = key.code else { return Some(key) };
    let has_ctrl = key.modifiers.contains(KeyModifiers::CONTROL);
    if !has_ctrl && !key.modifiers.contains(KeyModifiers::ALT) {
        return Some(key);
    }
    let character = match (base_key, us_letter(typed)) {
        // Hebrew has punctuation on two of the letters' keys.
        (Some(base), letter) if !typed.is_ascii() || letter == Some(base) => base,
        (None, Some(letter)) if !typed.is_ascii() => letter,
        (None, None) if has_ctrl && typed >= FIRST_OTHER_SCRIPT => return None,
        _ => typed,
    };
    // These are the same bytes in a plain terminal, and fingers rely on that.
    Some(match (key.modifiers, character) {
        (KeyModifiers::CONTROL, '[') => KeyCode::Esc.into(),
        (KeyModifiers::CONTROL, 'm') => KeyCode::Enter.into(),
        (KeyModifiers::CONTROL, 'i') => KeyCode::Tab.into(),
        _ => KeyEvent { code: KeyCode::Char(character), ..key },
    })
}

fn us_letter(typed: char) -> Option<char> {
    let lowercase = typed.to_lowercase().next()?;
    let index = LAYOUTS.iter().find_map(|layout| layout.chars().position(|c| c == lowercase))?;
    US_LETTERS.chars().nth(index)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_ctrl(typed: char, base_key: Option<char>) -> Option<KeyCode> {
        let key = KeyEvent::new(KeyCode::Char(typed), KeyModifiers::CONTROL);
        on_us_layout(key, base_key).map(|key| key.code)
    }

    #[test]
    fn a_letter_of_another_script_stands_for_the_us_letter_of_its_key() {
        for layout in LAYOUTS {
            assert_eq!(layout.chars().count(), US_LETTERS.len(), "{layout}");
        }
        for typed in ['с', 'С', 'ψ', 'ב', 'ؤ', 'ز', 'ც', 'แ', 'ㅊ'] {
            assert_eq!(with_ctrl(typed, None), Some(KeyCode::Char('c')), "{typed}");
        }
    }

    #[test]
    fn the_place_that_the_terminal_reports_wins_over_the_table() {
        assert_eq!(with_ctrl('с', Some('s')), Some(KeyCode::Char('s')));
        assert_eq!(with_ctrl('ц', Some('c')), Some(KeyCode::Char('c')));
        assert_eq!(with_ctrl('\'', Some('w')), Some(KeyCode::Char('w')));
        assert_eq!(with_ctrl('չ', Some('c')), Some(KeyCode::Char('c')));
        assert_eq!(with_ctrl('չ', None), None);
    }

    #[test]
    fn latin_layouts_and_plain_typing_keep_their_characters() {
        for (typed, base_key) in [('j', Some('c')), (',', Some('w')), ('/', None), ('ö', None)] {
            assert_eq!(with_ctrl(typed, base_key), Some(KeyCode::Char(typed)));
        }
        let typed = KeyEvent::from(KeyCode::Char('с'));
        assert_eq!(on_us_layout(typed, Some('c')), Some(typed));
    }
}
