//! What must not grow with the history: the screen's answers, and a search.

use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::corpus::{self, LATE_ARRIVALS, RARE_WORD, Team};
use crate::profile::{TASKCHAT, scratch};
use crate::report::{self, Goal};
use crate::screen::Screen;

const STEPS: [&str; 5] = [
    "start to the first screen",
    "changing room",
    "a page of scrolling",
    "a jump to the oldest message",
    "a late arrival near the top",
];
const TRIES: usize = 31;
const PAUSE: Duration = Duration::from_millis(40);
const TAB: &str = "\t";
const BACK_TAB: &str = "\x1b[Z";
const PAGE_UP: &str = "\x1b[5~";
const HOME: &str = "\x1b[H";
const END: &str = "\x1b[F";

pub fn screens() -> Result<()> {
    let (small, large) = (steps(1000, 10)?, steps(1_000_000, 10_000)?);
    for ((what, small), large) in STEPS.into_iter().zip(small).zip(large) {
        report::times(what, large, (small, "at 1,000"), 2.0);
    }
    Ok(())
}

/// The median time of each of [`STEPS`].
fn steps(messages: usize, tasks: usize) -> Result<[Duration; 5]> {
    let (team, folder) = (Team::with(messages, tasks)?, scratch()?);
    let (bob, newest) = (team.bob.copy_into(folder.path())?, format!("<{}>", messages - 1));
    let [input, output] = ["in", "out"].map(|pipe| folder.path().join(pipe).display().to_string());
    let links = ["-i", &input, "-o", &output];
    let [mut starts, mut changes, mut pages, mut jumps, mut arrivals] = [const { Vec::new() }; 5];
    drop(Screen::in_room(&bob, &links)?);
    for _ in 0..TRIES {
        let started = Instant::now();
        let mut screen = Screen::start(TASKCHAT, &bob.arguments(&links))?;
        starts.push(
            screen.until(|text| text.contains(&newest) && text.contains("task 0"))? - started,
        );
    }
    let mut screen = Screen::in_room(&bob, &links)?;
    screen.settle(Duration::from_secs(1));
    let mut time = |key: &str, is_right: &dyn Fn(&str) -> bool| -> Result<Duration> {
        screen.settle(PAUSE);
        let pressed = screen.press(key)?;
        Ok(screen.until(is_right)? - pressed)
    };
    let (is_at_end, is_at_start) =
        (|text: &str| text.contains(&newest), |text: &str| text.contains("created the task"));
    for _ in 0..TRIES {
        time(TAB, &is_at_start)?;
        changes.push(time(BACK_TAB, &is_at_end)?);
        pages.push(time(PAGE_UP, &|text| !is_at_end(text))?);
        jumps.push(time(HOME, &is_at_start)?);
        time(END, &is_at_end)?;
    }
    time(HOME, &is_at_start)?;
    let entries = team.eve.run(&["export"])?;
    let late = entries.lines().skip(entries.lines().count() - LATE_ARRIVALS);
    for (number, entry) in late.enumerate() {
        screen.settle(PAUSE);
        let started = Instant::now();
        fs::write(&input, format!("{{\"kind\":\"entry\",\"entry\":{entry}}}\n"))?;
        arrivals.push(screen.shows(&format!("late<{number}>"))? - started);
    }
    Ok([starts, changes, pages, jumps, arrivals].map(report::median))
}

/// Both as whole commands, with their files in memory and taskchat's node running.
pub fn search() -> Result<()> {
    let (bob, folder) = (Team::with(1_000_000, 10_000)?.bob, scratch()?);
    let (_node, file) = (bob.headless(&[])?, folder.path().join("texts"));
    fs::write(&file, corpus::texts(1_000_000))?;
    let time = |command: &mut Command| -> Result<Duration> {
        let mut once = || {
            let (started, output) = (Instant::now(), command.env("LC_ALL", "C.UTF-8").output()?);
            ensure!(
                String::from_utf8(output.stdout)?.matches(RARE_WORD).count() == 10,
                "{command:?} missed"
            );
            Ok(started.elapsed())
        };
        (0..TRIES).map(|_| once()).collect::<Result<_>>().map(report::median)
    };
    let ours = time(Command::new(TASKCHAT).args(bob.arguments(&["search", RARE_WORD])))?;
    for (what, flags) in
        [("search for a rare word", "-F"), ("the same, with grep ignoring case too", "-iF")]
    {
        let grep = time(Command::new("grep").args([flags, RARE_WORD]).arg(&file))?;
        let baseline = format!("{} `grep {flags}`", report::milliseconds(grep));
        report::ratio(
            what,
            report::milliseconds(ours),
            baseline,
            grep.div_duration_f64(ours),
            Goal::AtLeast(10.0),
        );
    }
    Ok(())
}
