//! The colours in a program's output, such as a build's that was piped to `send`.
//!
//! A colour code is an SGR sequence, `ESC [ … m`, together with the padding that programs put right
//! beside one. It is never passed on. It is read into a [`TextColour`], which can only be bold and
//! one of six hues, and whoever shows the text picks the shade. Black, white, greys, backgrounds and
//! all other attributes are ignored, so no text can be hidden or made to look like a link or a
//! remark. A colour lasts to the next code or to the end of its message.
//!
//! Any other escape sequence is ordinary text, with a visible mark for its control character.

use std::borrow::Cow;
use std::fmt::Write;
use std::iter;
use std::ops::Range;

use super::controls;

const ESCAPE: char = '\x1b';
/// `tput sgr0` selects the ASCII character set before it resets the colours.
const SELECT_ASCII: &str = "\x1b(B";
/// gcc and grep erase to the end of the line after each code. Under screen and tmux, `tput sgr0`
/// ends with a shift-in.
const PADDING_AFTER: [&str; 4] = ["\x1b[K", "\x1b[0K", SELECT_ASCII, "\x0f"];
/// The values of red, green and blue in the cube of the 256-colour palette.
const CUBE_LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
/// A colour whose red, green and blue are closer together than this is a grey.
const MIN_CHROMA: u8 = 40;

/// The values are the numbers in a terminal's palette, with a bit each for red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hue {
    Red = 1,
    Green = 2,
    Yellow = 3,
    Blue = 4,
    Magenta = 5,
    Cyan = 6,
}

/// All that a message can say about the look of its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TextColour {
    pub hue: Option<Hue>,
    pub is_bold: bool,
}

/// A line of a message, sanitized and without its colour codes.
#[derive(Debug, Default)]
pub struct ColouredLine {
    pub text: String,
    /// The bytes of the text that are bold or have a hue, in order.
    pub runs: Vec<(Range<usize>, TextColour)>,
}

/// Splits `text` at its line feeds, reads the colours of each line, and sanitizes the rest.
pub fn coloured_lines(text: &str) -> impl Iterator<Item = ColouredLine> {
    let mut colour = TextColour::default();
    text.split('\n').map(move |written| {
        let mut line = ColouredLine::default();
        for Piece { text, parameters } in pieces(written) {
            let start = line.text.len();
            line.text += &controls::line(text);
            if !text.is_empty() && colour != TextColour::default() {
                line.runs.push((start..line.text.len(), colour));
            }
            if let Some(parameters) = parameters {
                colour.apply(parameters);
            }
        }
        line
    })
}

/// `text` with its colour codes left out. It is not sanitized yet.
pub fn without_colours(text: &str) -> Cow<'_, str> {
    if !text.contains(ESCAPE) {
        return Cow::Borrowed(text);
    }
    pieces(text).map(|piece| piece.text).collect::<String>().into()
}

impl ColouredLine {
    /// A line that is sanitized already, and has no colours.
    pub fn plain(text: String) -> Self {
        Self { text, runs: Vec::new() }
    }

    /// The line with codes of this program's own making, which leave no colour on at its end.
    pub fn with_codes(&self) -> String {
        let mut coded = String::new();
        let mut copied_to = 0;
        for (range, colour) in &self.runs {
            coded += &self.text[copied_to..range.start];
            if colour.is_bold {
                coded += "\x1b[1m";
            }
            if let Some(hue) = colour.hue {
                _ = write!(coded, "\x1b[3{}m", hue as u8);
            }
            coded += &self.text[range.clone()];
            coded += "\x1b[0m";
            copied_to = range.end;
        }
        coded + &self.text[copied_to..]
    }
}

/// Some text, and the parameters of the colour code that follows it. The last piece has no code.
struct Piece<'a> {
    text: &'a str,
    parameters: Option<&'a str>,
}

fn pieces(text: &str) -> impl Iterator<Item = Piece<'_>> {
    let mut unread = Some(text);
    iter::from_fn(move || {
        let text = unread.take()?;
        for (index, _) in text.match_indices(ESCAPE) {
            if let Some((parameters, after)) = split_code(&text[index..]) {
                unread = Some(after);
                return Some(Piece { text: &text[..index], parameters: Some(parameters) });
            }
        }
        Some(Piece { text, parameters: None })
    })
}

/// If `text` begins with a colour code, returns its parameters and what follows it.
fn split_code(text: &str) -> Option<(&str, &str)> {
    let body = text.strip_prefix(SELECT_ASCII).unwrap_or(text).strip_prefix("\x1b[")?;
    let length = body.find(|c| !matches!(c, '0'..='9' | ';' | ':'))?;
    let after = body[length..].strip_prefix('m')?;
    let after_padding = PADDING_AFTER.iter().find_map(|padding| after.strip_prefix(padding));
    Some((&body[..length], after_padding.unwrap_or(after)))
}

impl TextColour {
    fn apply(&mut self, parameters: &str) {
        let mut parameters = parameters.split(';');
        while let Some(parameter) = parameters.next() {
            // The arguments of a colour follow after colons, or as further parameters.
            let (code, arguments) = parameter.split_once(':').unwrap_or((parameter, ""));
            let code = if code.is_empty() { Ok(0) } else { code.parse::<u8>() };
            match code {
                Ok(0) => *self = Self::default(),
                Ok(1) => self.is_bold = true,
                Ok(22) => self.is_bold = false,
                Ok(code @ (30..=37 | 90..=97)) => self.hue = Hue::of_index(code % 10),
                Ok(39) => self.hue = None,
                Ok(38) if arguments.is_empty() => self.hue = Hue::read(&mut parameters),
                Ok(38) => self.hue = Hue::read_after_colon(arguments),
                // These colour the background and the underline. Their arguments are no codes.
                Ok(48 | 58) if arguments.is_empty() => _ = Hue::read(&mut parameters),
                Ok(_) | Err(_) => {}
            }
        }
    }
}

impl Hue {
    /// Takes `5` and an index into the palette, or `2` and the values of red, green and blue.
    fn read<'a>(arguments: &mut impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut next = || arguments.next().and_then(|text| text.parse().ok()).unwrap_or(0);
        match next() {
            5 => Self::of_index(next()),
            2 => Self::nearest([next(), next(), next()]),
            _ => None,
        }
    }

    /// In this form, a colour space may stand before the values of red, green and blue.
    fn read_after_colon(arguments: &str) -> Option<Self> {
        let mut arguments: Vec<&str> = arguments.split(':').collect();
        if arguments.len() > 4 {
            arguments.remove(1);
        }
        Self::read(&mut arguments.into_iter())
    }

    fn of_index(index: u8) -> Option<Self> {
        match index {
            1 | 9 => Some(Self::Red),
            2 | 10 => Some(Self::Green),
            3 | 11 => Some(Self::Yellow),
            4 | 12 => Some(Self::Blue),
            5 | 13 => Some(Self::Magenta),
            6 | 14 => Some(Self::Cyan),
            16..=231 => {
                let place = usize::from(index - 16);
                Self::nearest([place / 36, place / 6 % 6, place % 6].map(|step| CUBE_LEVELS[step]))
            }
            _ => None,
        }
    }

    fn nearest([red, green, blue]: [u8; 3]) -> Option<Self> {
        let lowest = red.min(green).min(blue);
        let highest = red.max(green).max(blue);
        if highest - lowest < MIN_CHROMA {
            return None;
        }
        let bit = |value: u8| u8::from(value > lowest.midpoint(highest));
        Self::of_index(bit(red) | bit(green) << 1 | bit(blue) << 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sanitize::is_active;

    /// The lines of `text` as they are printed, with `^` for the escape character and its bracket.
    fn printed(text: &str) -> String {
        let text = text.replace('^', "\x1b[");
        let lines: Vec<String> = coloured_lines(&text).map(|line| line.with_codes()).collect();
        lines.join("\n").replace("\x1b[", "^")
    }

    #[test]
    fn the_output_of_common_tools_keeps_its_colours_and_shows_no_code() {
        let cargo = "^1m^92m   Compiling^0m a\n^0m^1m^38;5;9merror^0m^1m: no^0m";
        assert_eq!(printed(cargo), "^1m^32m   Compiling^0m a\n^1m^31merror^0m^1m: no^0m");
        let gcc = "^01m^Ka.c:1:^m^K ^01;35m^Kwarning: ^m^Kunused";
        assert_eq!(printed(gcc), "^1ma.c:1:^0m ^1m^35mwarning: ^0munused");
        let grep = "^36m^K:^m^Kfo^01;31m^Ko^m^K";
        assert_eq!(printed(grep), "^36m:^0mfo^1m^31mo^0m");
        let tput = "^32mok\x1b(B^m ^33mhm^m\x0f.";
        assert_eq!(printed(tput), "^32mok^0m ^33mhm^0m.");
    }

    #[test]
    fn a_colour_of_any_depth_becomes_the_nearest_hue() {
        for (code, hue) in [
            ("38;5;196", 1),
            ("38;5;214", 3),
            ("38:5:28", 2),
            ("38;2;30;60;220", 4),
            ("38:2:200:0:200", 5),
            ("38:2::0:200:200", 6),
            ("48;2;1;1;1;31", 1),
            ("1;22;4:3;94", 4),
        ] {
            assert_eq!(printed(&format!("^{code}mx")), format!("^3{hue}mx^0m"), "{code}");
        }
    }

    #[test]
    fn no_code_can_hide_a_text() {
        for code in "8 2 4 5 7 9 30 97 30;40 41 48;5;1 38;5;232 38;2;9;0;0 38;5 38 999".split(' ') {
            assert_eq!(printed(&format!("^{code}mx")), "x", "{code}");
        }
    }

    #[test]
    fn a_colour_goes_on_in_the_next_line_and_is_off_at_each_end() {
        assert_eq!(printed("^31ma\nb^39mc"), "^31ma^0m\n^31mb^0mc");
    }

    #[test]
    fn other_escapes_stay_visible() {
        assert_eq!(printed("^2J ^K ^>4;2m ^31 \x1b(0 \x0f"), "␛[2J ␛[K ␛[>4;2m ␛[31 ␛(0 ␏");
        assert_eq!(printed("\x1b^0m[2J"), "␛[2J");
    }

    #[test]
    fn no_mix_of_codes_and_text_leaves_a_control_character() {
        let parts = ["\x1b", "\x1b[", "\x1b(B", "m", "K", "38", "5", "2", ";", ":", "é", "\u{9b}"];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5_000 {
            let text: String = (0..12).map(|_| parts[rng.usize(..parts.len())]).collect();
            let line = coloured_lines(&text).next().unwrap();
            assert!(!line.text.contains(is_active), "{text:?}");
            assert_eq!(line.text, controls::line(&without_colours(&text)));
            assert_eq!(without_colours(&line.with_codes()), line.text);
        }
    }
}
