//! [`Stats`] as lines of text with a chart, the same in the shell and on the screen.
//!
//! ```text
//! 12 ┤      ░░░░
//!    │  ████░░░░
//!    │██████████
//!  0 └──────────
//!     2 Mar  6 Mar
//! ```
//!
//! A bar is one day, or several if they would not fit. Its lower part is the tasks that were open
//! then, and its upper part those that had been closed since the chart began.

use unicode_width::UnicodeWidthStr;

use super::stats::{DayStats, PersonStats, Stats, TimeToDone};
use super::wording::counted;

const CHART_LINES: usize = 8;
const MAX_BAR_COLUMNS: usize = 4;
const SPARKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// A longer name pushes the rest of its line aside.
const MAX_NAME_COLUMNS: usize = 16;
/// What the figures of a person take, between the name and the sparkline.
const FIGURE_COLUMNS: usize = 35;

impl Stats {
    pub(crate) fn lines(&self, width: usize) -> Vec<String> {
        let created: usize = self.days.iter().map(|day| day.created).sum();
        let closed: usize = self.days.iter().map(|day| day.closed).sum();
        let mut lines = vec![
            format!(
                "{}: {} open, {} of them overdue, and {} closed",
                self.title.as_deref().unwrap_or("All tasks"),
                self.open,
                self.overdue,
                self.closed
            ),
            format!(
                "In the last {}: {created} new, {closed} closed",
                counted(self.days.len(), "day")
            ),
            match self.time_to_done {
                Some(TimeToDone { tasks, median, p90 }) => format!(
                    "Time to done, of {}: half within {}, nine in ten within {}",
                    counted(tasks, "task"),
                    duration(median),
                    duration(p90)
                ),
                None => "No task was done in that time".to_owned(),
            },
            String::new(),
        ];
        lines.extend(chart(&self.days, width));
        lines.push(String::new());
        lines.extend(people(&self.people, width));
        lines
    }
}

/// The tasks at the end of one bar's days.
struct Bar {
    open: usize,
    total: usize,
}

fn chart(days: &[DayStats], width: usize) -> Vec<String> {
    let (Some(first), Some(last)) = (days.first(), days.last()) else { return Vec::new() };
    let mut closed = 0;
    let mut daily = Vec::new();
    for day in days {
        closed += day.closed;
        daily.push(Bar { open: day.open, total: day.open + closed });
    }
    let top = daily.iter().map(|bar| bar.total).max().unwrap_or(0).max(1);
    let margin = top.to_string().len();
    let room = width.saturating_sub(margin + 3).max(1);
    let bars: Vec<&Bar> =
        daily.chunks(days.len().div_ceil(room)).filter_map(<[Bar]>::last).collect();
    let bar_columns = (room / bars.len()).min(MAX_BAR_COLUMNS);

    let height = |count: usize| (count * CHART_LINES).div_ceil(top);
    let mut lines = Vec::new();
    for level in (1..=CHART_LINES).rev() {
        let mut line =
            if level == CHART_LINES { format!("{top} ┤") } else { format!("{:margin$} │", "") };
        for bar in &bars {
            let is_open = level <= height(bar.open);
            let cell = if is_open {
                "█"
            } else if level <= height(bar.total) {
                "░"
            } else {
                " "
            };
            line += &cell.repeat(bar_columns);
        }
        lines.push(line.trim_end().to_owned());
    }
    let columns = bars.len() * bar_columns;
    let [first, last] = [first, last].map(|day| day.date.strftime("%-d %b").to_string());
    let rest = columns.saturating_sub(first.len() + 1);
    lines.push(format!("{:>margin$} └{}", 0, "─".repeat(columns)));
    lines.push(format!("{:margin$}  {first} {last:>rest$}", ""));
    lines.push(format!("{:margin$}  █ open  ░ closed since {first}", ""));
    lines
}

fn people(people: &[PersonStats], width: usize) -> Vec<String> {
    let widest = people.iter().map(|person| person.label.width()).max().unwrap_or(0);
    let name_columns = widest.min(MAX_NAME_COLUMNS);
    let room = width.saturating_sub(name_columns + FIGURE_COLUMNS).max(1);
    let sums = |person: &PersonStats| -> Vec<usize> {
        let days_each = person.activity.len().div_ceil(room).max(1);
        person.activity.chunks(days_each).map(|days| days.iter().sum()).collect()
    };
    let most = people.iter().flat_map(sums).max().unwrap_or(0);
    let spark = |count: usize| match count {
        0 => '·',
        _ => SPARKS[(count * SPARKS.len()).div_ceil(most) - 1],
    };
    let mut lines = vec![format!("{:name_columns$}  {:10}  open  done  entries", "", "")];
    for person in people {
        let PersonStats { label, badge, open, done, .. } = person;
        let padding = " ".repeat(name_columns.saturating_sub(label.width()));
        let entries: usize = person.activity.iter().sum();
        let sparks: String = sums(person).into_iter().map(spark).collect();
        lines.push(format!(
            "{label}{padding}  {:10} {open:5} {done:5} {entries:8}  {sparks}",
            badge.word()
        ));
    }
    lines
}

/// Rounded up, to the largest unit of which it has two.
fn duration(seconds: u64) -> String {
    const MINUTE: u64 = 60;
    const HOUR: u64 = 60 * MINUTE;
    const DAY: u64 = 24 * HOUR;
    if seconds >= 2 * DAY {
        counted(seconds.div_ceil(DAY), "day")
    } else if seconds >= 2 * HOUR {
        counted(seconds.div_ceil(HOUR), "hour")
    } else {
        counted(seconds.div_ceil(MINUTE).max(1), "minute")
    }
}
