//! What to make of a terminal that does not speak UTF-8.
//!
//! A locale is often wrong, above all through ssh, so whatever is valid UTF-8 is read as that. Other
//! bytes are read in the locale's encoding if that has one byte for each character, and else as
//! Western text. Either way the user is warned.

use std::env;

use encoding_rs::{Encoding, WINDOWS_1252};

const WAY_OUT: &str = "set the terminal and its locale to UTF-8, as in LC_ALL=C.UTF-8";

pub struct Locale {
    /// The variable that decides the encoding, as `NAME=VALUE`.
    setting: Option<String>,
}

impl Locale {
    pub fn from_environment() -> Self {
        for variable in ["LC_ALL", "LC_CTYPE", "LANG"] {
            if let Ok(value) = env::var(variable)
                && !value.is_empty()
            {
                return Self { setting: Some(format!("{variable}={value}")) };
            }
        }
        Self { setting: None }
    }

    /// A warning, if the locale names an encoding other than UTF-8.
    pub fn warning_at_start(&self) -> Option<String> {
        if self.charset()?.replace('-', "") == "utf8" {
            return None;
        }
        let setting = self.setting.as_ref()?;
        Some(format!("the locale {setting} is not UTF-8, so text may look wrong; {WAY_OUT}"))
    }

    /// The warning for when bytes have come that are not UTF-8.
    pub fn warning_about_input(&self) -> String {
        let encoding = self.fallback().name();
        let setting = self.setting.as_deref().unwrap_or("not set");
        format!(
            "the terminal sent text that is not UTF-8, which was read as {encoding}; the locale is \
             {setting}; {WAY_OUT}"
        )
    }

    pub fn decode(&self, bytes: &[u8]) -> String {
        let fallback = self.fallback();
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text += chunk.valid();
            text += &fallback.decode_without_bom_handling(chunk.invalid()).0;
        }
        text
    }

    /// The `iso-8859-15` of `de_DE.ISO-8859-15@euro`.
    fn charset(&self) -> Option<String> {
        let (_, rest) = self.setting.as_ref()?.split_once('.')?;
        Some(rest.split('@').next()?.to_ascii_lowercase())
    }

    fn fallback(&self) -> &'static Encoding {
        // `locale -a` lists the names without their hyphens, which only these two need.
        let label = self.charset().unwrap_or_default();
        let label = label.replace("koi8r", "koi8-r").replace("koi8u", "koi8-u");
        match Encoding::for_label(label.as_bytes()) {
            Some(encoding) if encoding.is_single_byte() => encoding,
            _ => WINDOWS_1252,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn locale(name: &str) -> Locale {
        Locale { setting: Some(format!("LANG={name}")) }
    }

    #[test]
    fn bytes_that_are_not_utf_8_are_read_as_the_locale_says() {
        assert_eq!(locale("C").decode(b"caf\xe9 caf\xc3\xa9"), "café café");
        assert_eq!(locale("de_DE.iso885915@euro").decode(b"5 \xa4"), "5 €");
        assert_eq!(locale("ru_RU.koi8r").decode(b"\xc4\xc1"), "да");
    }

    #[test]
    fn only_a_locale_that_names_another_encoding_is_warned_of_at_the_start() {
        for name in ["C", "C.UTF-8", "en_US.utf8", "UTF-8", "sr_RS.UTF-8@latin"] {
            assert_eq!(locale(name).warning_at_start(), None);
        }
        assert!(locale("ja_JP.eucJP").warning_at_start().unwrap().contains("LANG=ja_JP.eucJP"));
    }
}
