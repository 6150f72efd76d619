//! The form in which text is compared when people search or type part of a name.
//!
//! The search index stores this form, so a change here needs a migration that rebuilds the index.

use unicode_normalization::UnicodeNormalization;

/// One spelling for all texts that differ only in case or in how a character is composed.
pub fn normalize(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase().replace('\0', " ");
    }
    // By way of the capitals, ß meets ss, and both small sigmas meet.
    let lower_case: String = text
        .nfkc()
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase)
        .map(|c| if c == '\0' { ' ' } else { c })
        .collect();
    // The Turkish İ becomes an i with a combining dot, which nobody types.
    lower_case.replace("i\u{307}", "i").nfc().collect()
}
