//! The messages and profiles that are measured.
//!
//! The texts come from fixed seeds, so every run has the same ones. The large profiles take minutes
//! to write, so they are kept between runs, and a benchmark that would change one works on a copy.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use anyhow::Result;
use fastrand::Rng;
use jiff::{ToSpan, ZonedDateTime};
use serde_json::json;
use taskchat::api::{Command, Reply};

use crate::profile::Profile;
use crate::setup::{FOLDER, scratch_folder, wait_until};

const TEXT_BYTES: usize = 200;
/// The private task that has the messages.
pub const ROOM: &str = "work";
/// A word that is in ten of the messages.
pub const RARE_WORD: &str = "terracotta";
/// How many messages eve has written that bob lacks.
pub const LATE_ARRIVALS: usize = 15;

/// Made-up words, the most common first.
static WORDS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut random = Rng::with_seed(1);
    (1..=30_000).map(|rank| word(rank, &mut random)).collect()
});

/// Consonants and vowels take turns, each letter about as common as in English. Rarer words are
/// longer.
fn word(rank: u32, random: &mut Rng) -> String {
    const CONSONANTS_AND_VOWELS: [&[u8]; 2] = [b"tttnnnsssrrhhllddcmfpgwybvk", b"eeeaaooiiu"];
    let length = 2 + rank.ilog(8) + random.u32(..3);
    let first_kind = random.usize(..2);
    let mut word = String::new();
    for index in 0..length as usize {
        let letters = CONSONANTS_AND_VOWELS[(first_kind + index) % 2];
        word.push(char::from(letters[random.usize(..letters.len())]));
    }
    word
}

/// `start`, and then words whose frequency falls with their rank, as in real text.
pub fn text(start: &str, random: &mut Rng) -> String {
    let mut text = start.to_owned();
    while text.len() < TEXT_BYTES {
        let rank = (WORDS.len() as f64).powf(random.f64()) as usize;
        text.push(' ');
        text.push_str(&WORDS[rank - 1]);
    }
    text.truncate(TEXT_BYTES - 1);
    text + "."
}

/// What the message with this number begins with, so that it can be found on a screen.
pub fn marker(number: usize) -> String {
    format!("<{number}>")
}

/// That many messages, one on each line, numbered from 0.
pub fn texts(count: usize) -> String {
    let mut random = Rng::with_seed(2);
    let tenth = (count / 10).max(1);
    let mut lines = String::new();
    for number in 0..count {
        let mut start = marker(number);
        if number % tenth == 7 {
            start.push_str(RARE_WORD);
        }
        lines.push_str(&text(&start, &mut random));
        lines.push('\n');
    }
    lines
}

/// A Markdown checklist of tasks in tens: one, and nine under it.
///
/// Each has one of a hundred labels. Of every ten, four are done, one has a high priority, and one
/// is due on some day from ten days ago to fifty days from now. One in fifty is blocked by the
/// next.
pub fn checklist(tasks: usize) -> String {
    let today = ZonedDateTime::now().date();
    let mut random = Rng::with_seed(3);
    let mut lines = String::new();
    for number in 0..tasks {
        let mut fields = json!({ "id": number, "labels": [format!("label{}", random.u8(..100))] });
        match number % 10 {
            1 => fields["priority"] = "high".into(),
            2 => fields["due"] = json!(today.saturating_add(random.i64(-10..50).days())),
            3 if number % 50 == 3 && number + 1 < tasks => {
                fields["blocked_by"] = json!([number + 1])
            }
            _ => {}
        }
        let indent = if number.is_multiple_of(10) { "" } else { "  " };
        let check = if number % 10 >= 6 { 'x' } else { ' ' };
        lines.push_str(&format!("{indent}- [{check}] task {number} <!-- taskchat {fields} -->\n"));
    }
    lines
}

/// The three members of [`ROOM`], which bob owns.
pub struct Team {
    pub bob: Profile,
    pub ana: Profile,
    pub eve: Profile,
}

impl Team {
    fn at(folder: &Path) -> Self {
        Self {
            bob: Profile::at(folder, "bob"),
            ana: Profile::at(folder, "ana"),
            eve: Profile::at(folder, "eve"),
        }
    }

    /// Makes a team whose task has no messages.
    pub fn create(folder: &Path) -> Result<Self> {
        let team = Self::at(folder);
        let Self { bob, ana, eve } = &team;
        bob.run(&["task", "new", ROOM])?;
        let code = bob.run(&["invite", ROOM])?;
        for member in [ana, eve] {
            member.import_all_from(bob)?;
            member.run(&["join", &code])?;
            bob.import_all_from(member)?;
        }
        ana.import_all_from(bob)?;
        Ok(team)
    }

    /// A team in which bob has written that many messages in [`ROOM`], and ana and eve have none of
    /// them. eve has written [`LATE_ARRIVALS`] older ones that bob lacks. The other tasks are bob's
    /// alone.
    pub fn with_history(messages: usize, tasks: usize) -> Result<Self> {
        Self::cached(&format!("{messages}-in-{tasks}"), |Self { bob, eve, .. }| {
            let late: String =
                (0..LATE_ARRIVALS).map(|number| format!("late{}\n", marker(number))).collect();
            eve.send_lines(ROOM, &late)?;
            bob.send_lines(ROOM, &texts(messages))?;
            if tasks > 1 {
                bob.run_with_input(&["task", "import", "-"], &checklist(tasks - 1))?;
            }
            Ok(())
        })
    }

    /// The team that is kept under `name`. The first time, `fill` makes it from a new one.
    pub fn cached(name: &str, fill: impl FnOnce(&Self) -> Result<()>) -> Result<Self> {
        let folder = Path::new(FOLDER).join(name);
        if !folder.exists() {
            eprintln!("writing {}", folder.display());
            let unfinished = scratch_folder()?;
            let team = Self::create(unfinished.path())?;
            fill(&team)?;
            finish_search_index(&team.bob)?;
            fs::rename(unfinished.keep(), &folder)?;
        }
        Ok(Self::at(&folder))
    }
}

/// Runs the node until it has indexed every message, which it does while it is idle.
fn finish_search_index(profile: &Profile) -> Result<()> {
    let _node = profile.start_headless(&[])?;
    wait_until("the search index", || {
        let search = Command::Search { query: RARE_WORD.to_owned(), limit: Some(1) };
        Ok(matches!(profile.execute(search)?, Reply::Hits { unindexed: 0, .. }))
    })
}
