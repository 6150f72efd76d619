//! Progress on standard error, which is drawn only if that is a terminal.
//!
//! A bar or a spinner is wiped from the screen when it is dropped.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// For work of a known size.
pub fn bar(label: &'static str, total: u64) -> ProgressBar {
    start(ProgressBar::new(total), "{prefix} {wide_bar} {percent}% ({eta})", label)
}

/// For work of an unknown size.
pub fn spinner(label: &'static str) -> ProgressBar {
    start(ProgressBar::new_spinner(), "{spinner} {prefix} {elapsed} {wide_msg}", label)
}

fn start(bar: ProgressBar, template: &str, label: &'static str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = bar.with_style(style).with_prefix(label).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(REDRAW_INTERVAL);
    }
    bar
}
