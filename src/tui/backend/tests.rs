//! The backend against models of terminals that each have their own idea of widths.

use fastrand::Rng;
use ratatui::backend::Backend;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthChar;

use super::RowBackend;
use crate::tui::text::draw_line;

const COLUMNS: u16 = 30;
const ROWS: u16 = 3;
const BORDER_COLUMN: u16 = 10;

/// How many cells a terminal gives to a character.
type Widths = fn(char) -> usize;

const BY_CODE_POINT: Widths = |c| c.width().unwrap();
const AMBIGUOUS_IS_WIDE: Widths = |c| if c == 'Ж' { 2 } else { c.width_cjk().unwrap() };
const ALL_NARROW: Widths = |_| 1;
const ONLY_ASCII: Widths = |c| usize::from(c.is_ascii());

/// A terminal that knows just the sequences that the backend uses.
struct ModelTerminal {
    widths: Widths,
    /// The right half of a wide character is an empty string.
    rows: Vec<Vec<String>>,
    x: usize,
    y: usize,
    wraps: bool,
}

impl ModelTerminal {
    /// The screen after each of `frames` has been drawn in turn.
    fn after(frames: &[Buffer], widths: Widths) -> Vec<Vec<String>> {
        let rows = vec![vec![" ".to_owned(); COLUMNS.into()]; ROWS.into()];
        let mut terminal = Self { widths, rows, x: 0, y: 0, wraps: true };
        let output = output_for(frames);
        let mut chars = output.chars();
        while let Some(c) = chars.next() {
            if c == '\x1b' {
                let length = chars.as_str().find(char::is_alphabetic).unwrap() + 1;
                let sequence: String = chars.by_ref().take(length).collect();
                terminal.obey(&sequence[1..length - 1], &sequence[length - 1..]);
            } else {
                terminal.put(c);
            }
        }
        assert!(terminal.wraps);
        terminal.rows
    }

    fn obey(&mut self, parameters: &str, command: &str) {
        let index = |number: &str| number.parse::<usize>().unwrap() - 1;
        match command {
            "H" => {
                let (row, column) = parameters.split_once(';').unwrap();
                self.y = index(row);
                self.x = index(column);
            }
            "G" => self.x = index(parameters),
            "K" => {
                for x in self.x..COLUMNS.into() {
                    self.erase(x);
                }
            }
            "h" | "l" if parameters == "?7" => self.wraps = command == "h",
            _ => assert!(command == "m" || parameters == "?2026", "{parameters}{command}"),
        }
    }

    /// Erasing one half of a wide character erases the other too.
    fn erase(&mut self, x: usize) {
        let row = &mut self.rows[self.y];
        if row[x].is_empty() {
            row[x - 1] = " ".to_owned();
        } else if row.get(x + 1).is_some_and(String::is_empty) {
            row[x + 1] = " ".to_owned();
        }
        row[x] = " ".to_owned();
    }

    fn put(&mut self, c: char) {
        let width = (self.widths)(c);
        if self.x + width > COLUMNS.into() {
            assert!(!self.wraps, "the row spills into the next");
        } else if width > 0 {
            for x in self.x..self.x + width {
                self.erase(x);
            }
            self.rows[self.y][self.x..self.x + width].fill(String::new());
            self.rows[self.y][self.x].push(c);
            self.x += width;
        }
    }
}

fn output_for(frames: &[Buffer]) -> String {
    let mut output = Vec::new();
    let mut backend = RowBackend::new(&mut output);
    let mut shown = &Buffer::empty(frames[0].area);
    for frame in frames {
        backend.draw(shown.diff(frame).into_iter()).unwrap();
        shown = frame;
    }
    drop(backend);
    String::from_utf8(output).unwrap()
}

/// Two panes with a border between them, over an input line that is as wide as the screen.
fn frame([left, right, input]: [&str; 3]) -> Buffer {
    let mut frame = Buffer::empty(Rect::new(0, 0, COLUMNS, ROWS));
    draw_line(&Line::raw(left), Rect::new(0, 0, BORDER_COLUMN, 1), &mut frame);
    frame.set_string(BORDER_COLUMN, 0, "│", Style::new());
    draw_line(&Line::raw(right), Rect::new(BORDER_COLUMN + 1, 0, COLUMNS, 1), &mut frame);
    draw_line(&Line::raw(input), Rect::new(0, 1, COLUMNS, 1), &mut frame);
    frame
}

/// Six frames, each of which changes the end of one text of the frame before it.
fn random_frames(rng: &mut Rng) -> Vec<Buffer> {
    let parts = "a|word| |   |界|Ж|…|│|कि|বা|ｶﾞ|🇯🇵|👩‍💻|👍🏽|⚠️|e\u{301}|\u{200B}".split('|');
    let parts: Vec<&str> = parts.collect();
    let mut texts: [Vec<&str>; 3] = Default::default();
    let mut frames = Vec::new();
    for _ in 0..6 {
        let text = &mut texts[rng.usize(..3)];
        text.truncate(rng.usize(..=text.len()));
        for _ in 0..rng.usize(..12) {
            text.push(parts[rng.usize(..parts.len())]);
        }
        let texts = texts.each_ref().map(|text| text.concat());
        frames.push(frame(texts.each_ref().map(String::as_str)));
    }
    frames
}

#[test]
fn on_any_terminal_the_screen_shows_nothing_of_earlier_frames() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let frames = random_frames(&mut rng);
        let last = &frames[frames.len() - 1..];
        for widths in [BY_CODE_POINT, AMBIGUOUS_IS_WIDE, ALL_NARROW, ONLY_ASCII] {
            assert_eq!(ModelTerminal::after(&frames, widths), ModelTerminal::after(last, widths));
        }
    }
}

#[test]
fn a_wrong_width_moves_neither_the_border_nor_the_text_after_an_emoji() {
    let frames = [frame(["ЖЖ⚠️ЖЖЖЖЖЖ", "  👩‍💻⚠️end", ""])];
    for widths in [BY_CODE_POINT, AMBIGUOUS_IS_WIDE, ALL_NARROW] {
        let row = &ModelTerminal::after(&frames, widths)[0];
        assert_eq!(row[usize::from(BORDER_COLUMN)], "│");
        assert_eq!(row[17..].concat().trim_end(), "end");
    }
}

#[test]
fn words_stay_whole_where_the_terminal_makes_their_letters_wider() {
    let screen = ModelTerminal::after(&[frame(["", "", "ЖЖЖ и ЖЖ"])], AMBIGUOUS_IS_WIDE);
    assert_eq!(screen[1].concat().trim_end(), "ЖЖЖ и ЖЖ");
}

#[test]
fn no_cell_ends_with_a_joiner_that_could_take_the_next_one_in() {
    let output = output_for(&[frame(["ന്\u{200D}", "👩\u{200D}💻", ""])]);
    assert!(output.contains("ന്\x1b") && output.contains("👩\u{200D}💻"), "{output:?}");
}

#[test]
fn plain_text_is_written_only_from_where_it_changes() {
    let before = frame(["lobby", "hello", "> a draft"]);
    let written_for = |after: Buffer| {
        let known = output_for(std::slice::from_ref(&before)).len();
        output_for(&[before.clone(), after]).split_off(known)
    };
    assert_eq!(written_for(before.clone()), "");
    let typed = written_for(frame(["lobby", "hello", "> a drafts"]));
    assert!(typed.contains("\x1b[Kts\x1b") && typed.len() < 40, "{typed:?}");
    let chatted = written_for(frame(["lobby", "again", "> a draft"]));
    assert!(chatted.contains("again") && !chatted.contains("lobby"), "{chatted:?}");
}
