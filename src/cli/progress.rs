//! Progress on standard error, which is drawn only if that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const TICK: Duration = Duration::from_millis(100);

fn start(bar: ProgressBar, template: &str, doing: &'static str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = bar.with_style(style).with_prefix(doing).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(TICK);
    }
    bar
}

/// For work of a known size. It goes when it is dropped.
pub fn bar(doing: &'static str, total: u64) -> ProgressBar {
    start(ProgressBar::new(total), "{prefix} {wide_bar} {percent}% ({eta})", doing)
}

pub fn spinner(doing: &'static str) -> ProgressBar {
    start(ProgressBar::new_spinner(), "{spinner} {prefix} {elapsed} {wide_msg}", doing)
}
