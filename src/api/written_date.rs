//! A day of the calendar in any spelling that can be read in only one way.
//!
//! The text is cut into its numbers and words, whatever stands between them. A year has four
//! digits. After a year comes the month, as everywhere in the world. Otherwise the month is the one
//! that has a name, or the only number that can be a month.

use jiff::civil::Date;

pub const NOT_IN_CALENDAR: &str = "is not in the calendar";
const NOT_UNDERSTOOD: &str = "is not understood";
const AMBIGUOUS_ORDER: &str =
    "is ambiguous: in some places the day comes first, and in others the month";
const AMBIGUOUS_YEAR: &str = "is ambiguous: only four digits show which number is the year";

const MONTHS: &str =
    "january february march april may june july august september october november december";
/// The signs for year, month and day in Chinese, Japanese and Korean, and the usual separators.
const SEPARATORS: [char; 11] = ['年', '月', '日', '년', '월', '일', '-', '/', '.', ',', ' '];
/// From one 29 February to the next can take this many years.
const MOST_YEARS_TO_RECUR: i16 = 8;

/// Which way to look from today for a day that is not named in full.
#[derive(Clone, Copy)]
pub enum Tense {
    Future,
    Past,
}

#[derive(Clone, Copy)]
enum Part {
    Year(i16),
    MonthName(i8),
    /// One or two digits.
    Number(i8),
}

/// `text` is in lower case. Without a year it is the nearest such day, which may be `today`. The
/// error completes a sentence that begins with the date.
pub fn parse(text: &str, today: Date, tense: Tense) -> Result<Date, &'static str> {
    use Part::{MonthName, Number, Year};

    if text.len() == "20260304".len() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.parse().map_err(|_| NOT_IN_CALENDAR);
    }
    if text.starts_with(SEPARATORS) {
        return Err(NOT_UNDERSTOOD);
    }
    let words = text.split(SEPARATORS).filter(|word| !word.is_empty());
    let parts: Vec<Part> = words.map(parse_part).collect::<Option<_>>().ok_or(NOT_UNDERSTOOD)?;
    let in_year = |year, month, day| Date::new(year, month, day).ok();
    let nearest = |month, day| {
        let years = today.year() - MOST_YEARS_TO_RECUR..=today.year() + MOST_YEARS_TO_RECUR;
        let mut days = years.filter_map(|year| in_year(year, month, day));
        match tense {
            Tense::Future => days.find(|date| *date >= today),
            Tense::Past => days.rfind(|date| *date <= today),
        }
    };
    let date = match parts[..] {
        [Year(year), Number(month) | MonthName(month), Number(day)]
        | [MonthName(month), Number(day), Year(year)]
        | [Number(day), MonthName(month), Year(year)] => in_year(year, month, day),
        [MonthName(month), Number(day)] | [Number(day), MonthName(month)] => nearest(month, day),
        [Number(month), Number(day)] if text.contains(['月', '월']) => nearest(month, day),
        [Number(first), Number(second), ..] if could_be_swapped(first, second) => {
            return Err(AMBIGUOUS_ORDER);
        }
        [Number(first), Number(second), Year(year)] => {
            in_year(year, first.min(second), first.max(second))
        }
        [Number(first), Number(second)] => nearest(first.min(second), first.max(second)),
        [Number(_) | MonthName(_), Number(_) | MonthName(_), Number(_)] => {
            return Err(AMBIGUOUS_YEAR);
        }
        _ => return Err(NOT_UNDERSTOOD),
    };
    date.ok_or(NOT_IN_CALENDAR)
}

/// Whether each could be the month, and it matters which is.
fn could_be_swapped(first: i8, second: i8) -> bool {
    first != second && first.max(second) <= 12
}

/// A month is the first three or more letters of its English name. A day may be like `4th`.
fn parse_part(word: &str) -> Option<Part> {
    if word.len() >= 3
        && let Some((number, _)) =
            (1..).zip(MONTHS.split(' ')).find(|(_, name)| name.starts_with(word))
    {
        return Some(Part::MonthName(number));
    }
    let digits =
        ["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    match digits.len() {
        1 | 2 => digits.parse().ok().map(Part::Number),
        4 => word.parse().ok().map(Part::Year),
        _ => None,
    }
}
