//! The table of results, in Markdown. A ratio is always taskchat's figure divided by the baseline.

use std::fmt::Display;
use std::time::Duration;

pub fn header() {
    println!("| what | taskchat | baseline | ratio |");
    println!("| --- | --- | --- | --- |");
}

/// A row for a figure that has no baseline.
pub fn figure(what: &str, figure: impl Display) {
    println!("| {what} | {figure} | | |");
}

pub fn compare_times(what: &str, time: Duration, baseline: Duration, baseline_name: &str) {
    let ratio = time.div_duration_f64(baseline);
    let time = milliseconds(time);
    let baseline = milliseconds(baseline);
    println!("| {what} | {time} | {baseline} {baseline_name} | {ratio:.2} |");
}

/// Both rates are per second.
pub fn compare_rates(what: &str, rate: f64, baseline: f64, baseline_name: &str) {
    let ratio = rate / baseline;
    println!("| {what} | {rate:.0}/s | {baseline:.0}/s {baseline_name} | {ratio:.2} |");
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
