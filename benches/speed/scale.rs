//! How soon the screen answers with a long history, beside the same with a short one.

use std::fs;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::corpus::{self, LATE_ARRIVALS, Team};
use crate::profile::{Profile, TASKCHAT};
use crate::report;
use crate::setup::{pipe_path, scratch_folder};
use crate::terminal::{Key, Terminal};

const RUNS: usize = 31;
const PAUSE: Duration = Duration::from_millis(40);

/// The median time of each action.
struct Medians {
    start: Duration,
    room_change: Duration,
    page: Duration,
    jump: Duration,
    late_arrival: Duration,
}

pub fn run() -> Result<()> {
    let small = measure(1000, 10)?;
    let large = measure(1_000_000, 10_000)?;
    let compare = |what, large, small| report::compare_times(what, large, small, "at 1,000");
    compare("start to the first screen", large.start, small.start);
    compare("changing room", large.room_change, small.room_change);
    compare("a page of scrolling", large.page, small.page);
    compare("a jump to the oldest message", large.jump, small.jump);
    compare("a late arrival near the top", large.late_arrival, small.late_arrival);
    Ok(())
}

fn measure(messages: usize, tasks: usize) -> Result<Medians> {
    let team = Team::with_history(messages, tasks)?;
    let folder = scratch_folder()?;
    let bob = team.bob.copy_into(folder.path())?;
    bob.run(&["read", "--room", corpus::ROOM])?;
    let input = pipe_path(folder.path(), "in");
    let output = pipe_path(folder.path(), "out");
    let links = ["-i", &input, "-o", &output];
    let newest = corpus::marker(messages - 1);
    let start = median_start(&bob, &links, &newest)?;

    let mut terminal = Terminal::start_in_room(&bob, &links)?;
    terminal.settle(Duration::from_secs(1));
    let shows_newest = |text: &str| text.contains(&newest);
    let shows_oldest = |text: &str| text.contains("made this task");
    let mut room_changes = Vec::new();
    let mut pages = Vec::new();
    let mut jumps = Vec::new();
    for _ in 0..RUNS {
        // The next room has no messages, so its first line shows.
        time_key(&mut terminal, Key::Tab, shows_oldest)?;
        room_changes.push(time_key(&mut terminal, Key::BackTab, shows_newest)?);
        pages.push(time_key(&mut terminal, Key::PageUp, |text| !shows_newest(text))?);
        jumps.push(time_key(&mut terminal, Key::Home, shows_oldest)?);
        time_key(&mut terminal, Key::End, shows_newest)?;
    }

    time_key(&mut terminal, Key::Home, shows_oldest)?;
    let late_arrival = median_late_arrival(&mut terminal, &team.eve, &input)?;
    Ok(Medians {
        start,
        room_change: report::median(room_changes),
        page: report::median(pages),
        jump: report::median(jumps),
        late_arrival,
    })
}

/// From the client's start until it shows the newest message and the list of tasks.
fn median_start(profile: &Profile, links: &[&str], newest: &str) -> Result<Duration> {
    // The client starts in the room that it last had open.
    drop(Terminal::start_in_room(profile, links)?);
    let mut times = Vec::new();
    for _ in 0..RUNS {
        let started = Instant::now();
        let mut terminal = Terminal::start(TASKCHAT, &profile.arguments(links))?;
        let shown = terminal.wait_until(|text| text.contains(newest) && text.contains("task 0"))?;
        times.push(shown - started);
    }
    Ok(report::median(times))
}

/// From pressing `key` on a quiet screen until the screen is right.
fn time_key(
    terminal: &mut Terminal,
    key: Key,
    is_right: impl Fn(&str) -> bool,
) -> Result<Duration> {
    terminal.settle(PAUSE);
    let pressed = terminal.press(key)?;
    Ok(terminal.wait_until(is_right)? - pressed)
}

/// From writing one of eve's old messages into the client's input pipe until it shows.
fn median_late_arrival(terminal: &mut Terminal, eve: &Profile, pipe: &str) -> Result<Duration> {
    let export = eve.run(&["export"])?;
    let late_entries = export.lines().skip(export.lines().count() - LATE_ARRIVALS);
    let mut times = Vec::new();
    for (number, entry) in late_entries.enumerate() {
        terminal.settle(PAUSE);
        let started = Instant::now();
        fs::write(pipe, format!("{{\"kind\":\"entry\",\"entry\":{entry}}}\n"))?;
        times.push(terminal.wait_for(&format!("late{}", corpus::marker(number)))? - started);
    }
    Ok(report::median(times))
}
