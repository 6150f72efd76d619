//! A team lead plans a week, is away for two days, and asks the two daily questions.

use std::fs;

use crate::harness::{Key, Site, TASKCHAT};

/// Has the rest of a shell script begin at 9:00 on that day of March 2026, whose 2nd is a Monday.
fn on_day(day: u8) -> String {
    format!(
        "export LD_PRELOAD=$(echo /usr/lib/*/faketime/libfaketimeMT.so.1) TZ=UTC
         export FAKETIME='@2026-03-0{day} 09:00:00' FAKETIME_DONT_FAKE_MONOTONIC=1"
    )
}

fn run_on_day(site: &Site, day: u8, script: &str) -> String {
    let path = site.path("day.sh");
    let functions = format!(
        "bob() {{ '{TASKCHAT}' -n bob \"$@\"; }}
         ana() {{ '{TASKCHAT}' -n ana \"$@\"; }}"
    );
    fs::write(&path, format!("set -e\n{}\n{functions}\n{script}", on_day(day))).unwrap();
    let output = site.command("sh").arg(path).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs faketime; run scripts/system-tests.sh"]
fn after_two_days_away_one_key_says_what_to_do_and_one_what_has_changed() {
    let site = Site::new();
    let bob = site.profile("bob");
    run_on_day(
        &site,
        2,
        "ana send morning && ana export | bob import -
         for day in mon tue wed thu fri; do
             bob task add \"lead $day\" --open --assign me --due $day
             for number in 1 2 3 4; do
                 bob task add \"job $day $number\" --open --assign ana --due $day
             done
         done
         bob task set 'lead thu' --blocked-by 'job tue 1'
         bob task set 'lead fri' --blocked-by 'job fri 1'
         bob task done 'lead mon'
         bob export | ana import -",
    );
    run_on_day(&site, 3, "ana task done 'job tue 1'");
    run_on_day(
        &site,
        4,
        "ana send -r 'job wed 2' the vendor is late
         ana export | bob import -",
    );

    let mut terminal = bob.terminal_after(&on_day(5), "");
    terminal.presses(Key::Alt('t'));
    let order = ["Overdue", "lead tue", "lead wed", "Today", "lead thu", "Waiting", "lead fri"];
    terminal.shows("2 days late");
    let screen = terminal.text();
    let agenda: Vec<String> = screen.lines().map(|line| line.chars().skip(20).collect()).collect();
    let rows = order.map(|words| agenda.iter().position(|line| line.contains(words)));
    assert!(rows[0].is_some() && rows.is_sorted(), "{screen}");

    terminal.presses(Key::Alt('w'));
    terminal.shows("since Monday 2 March");
    terminal.shows("the vendor is late");
    terminal.shows("job tue 1");
}

#[test]
#[ignore = "needs faketime; run scripts/system-tests.sh"]
fn the_activity_has_what_arrives_late_and_nothing_from_a_clock_that_is_far_ahead() {
    let site = Site::new();
    run_on_day(&site, 1, "bob id; ana id; ana export | bob import -");
    run_on_day(&site, 2, "ana send written offline");
    run_on_day(&site, 9, "ana send from the future");
    run_on_day(&site, 4, "bob send at work");
    assert!(run_on_day(&site, 5, "bob activity --markdown").contains("Wednesday 4 March"));

    let activity = run_on_day(&site, 5, "ana export | bob import -; bob activity");
    assert!(activity.contains("written offline") && !activity.contains("future"), "{activity}");
    run_on_day(&site, 5, "bob send back");
    assert!(!run_on_day(&site, 6, "bob activity").contains("written offline"));
}
