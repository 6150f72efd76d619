//! The table of results, in Markdown.

use std::fmt::Display;
use std::time::Duration;

/// What the ratio of a figure to its baseline must be.
#[derive(Clone, Copy)]
pub enum Goal {
    AtMost(f64),
    AtLeast(f64),
}

pub fn header() {
    println!("| what | taskchat | baseline | ratio | goal |\n| --- | --- | --- | --- | --- |");
}

pub fn ratio(what: &str, ours: impl Display, baseline: impl Display, ratio: f64, goal: Goal) {
    let (words, is_met) = match goal {
        Goal::AtMost(most) => (format!("≤ {most}"), ratio <= most),
        Goal::AtLeast(least) => (format!("≥ {least}"), ratio >= least),
    };
    let verdict = if is_met { "met" } else { "**missed**" };
    println!("| {what} | {ours} | {baseline} | {ratio:.2} | {words}: {verdict} |");
}

/// A figure whose baseline is a fixed limit.
pub fn within(what: &str, figure: f64, limit: f64, unit: &str) {
    let digits = if limit < 1.0 { 3 } else { 1 };
    let (ours, most) = (format!("{figure:.digits$} {unit}"), format!("{limit} {unit}"));
    ratio(what, ours, most, figure / limit, Goal::AtMost(1.0));
}

/// A figure that has no goal.
pub fn note(what: &str, figure: impl Display) {
    println!("| {what} | {figure} | | | |");
}

pub fn times(what: &str, ours: Duration, baseline: (Duration, &str), most: f64) {
    let (theirs, name) = baseline;
    let against = format!("{} {name}", milliseconds(theirs));
    ratio(what, milliseconds(ours), against, ours.div_duration_f64(theirs), Goal::AtMost(most));
}

pub fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1000.0)
}

pub fn percentile(mut times: Vec<Duration>, percent: usize) -> Duration {
    times.sort();
    times.get(times.len() * percent / 100).copied().unwrap_or(Duration::MAX)
}

pub fn median(times: Vec<Duration>) -> Duration {
    percentile(times, 50)
}
