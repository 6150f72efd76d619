//! The profiles that are measured. They take minutes to write, so they are kept between runs.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use anyhow::Result;
use taskchat::api::{Command, Reply};

use crate::profile::{FOLDER, Profile, scratch, wait_until};

pub const TEXT_BYTES: usize = 200;
/// The private task that has the messages.
pub const ROOM: &str = "work";
/// In ten of the messages.
pub const RARE_WORD: &str = "terracotta";
pub const LATE_ARRIVALS: usize = 15;

/// Made-up words whose letters are about as common as in English.
static WORDS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let (vowels, consonants) = ("eeeaaooiiu", "tttnnnsssrrhhllddcmfpgwybvk");
    let mut random = fastrand::Rng::with_seed(1);
    let mut word = |rank: u32| -> String {
        let length = 2 + rank.ilog(8) + random.u32(..3);
        let kinds = [consonants, vowels].into_iter().cycle().skip(random.usize(..2));
        kinds
            .take(length as usize)
            .filter_map(|letters| random.choice(letters.as_bytes()))
            .map(|letter| char::from(*letter))
            .collect()
    };
    (1..=30_000).map(&mut word).collect()
});

/// `start`, and then words whose frequency falls with their rank, as in real text.
pub fn text(start: &str, random: &mut fastrand::Rng) -> String {
    let mut text = start.to_owned();
    while text.len() < TEXT_BYTES {
        text.push(' ');
        text.push_str(&WORDS[(WORDS.len() as f64).powf(random.f64()) as usize - 1]);
    }
    text.truncate(TEXT_BYTES - 1);
    text + "."
}

/// One a line. The first begins with `<0>`.
pub fn texts(count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(2);
    let line = |number: usize| {
        let rare = if number % (count / 10).max(1) == 7 { RARE_WORD } else { "" };
        text(&format!("<{number}>{rare}"), &mut random) + "\n"
    };
    (0..count).map(line).collect()
}

/// bob has written all. ana and eve are in his task and have none of his messages, and eve has
/// written some that he lacks, all older than his.
pub struct Team {
    pub bob: Profile,
    pub ana: Profile,
    pub eve: Profile,
}

impl Team {
    fn at(folder: &Path) -> Self {
        let [bob, ana, eve] = ["bob", "ana", "eve"].map(|name| Profile::at(folder, name));
        Self { bob, ana, eve }
    }

    /// A team with an empty task.
    pub fn found(folder: &Path) -> Result<Self> {
        let team = Self::at(folder);
        let Self { bob, ana, eve } = &team;
        bob.run(&["task", "new", ROOM])?;
        let code = bob.run(&["invite", ROOM])?;
        for member in [ana, eve] {
            member.take_all_from(bob)?;
            member.run(&["join", &code])?;
            bob.take_all_from(member)?;
        }
        ana.take_all_from(bob)?;
        Ok(team)
    }

    /// All messages are in [`ROOM`], and the other tasks are bob's alone.
    pub fn with(messages: usize, tasks: usize) -> Result<Self> {
        Self::kept(&format!("{messages}-in-{tasks}"), |Self { bob, eve, .. }| {
            let late: String =
                (0..LATE_ARRIVALS).map(|number| format!("late<{number}>\n")).collect();
            eve.feed(&["send", "--room", ROOM, "--lines"], &late)?;
            bob.feed(&["send", "--room", ROOM, "--lines"], &texts(messages))?;
            if tasks > 1 {
                bob.feed(&["task", "import", "-"], &checklist(tasks - 1))?;
            }
            Ok(())
        })
    }

    /// The team called `name`, which `fill` makes from a new one the first time.
    pub fn kept(name: &str, fill: impl FnOnce(&Self) -> Result<()>) -> Result<Self> {
        let folder = Path::new(FOLDER).join(name);
        if !folder.exists() {
            eprintln!("writing {}", folder.display());
            let unfinished = scratch()?;
            let team = Self::found(unfinished.path())?;
            fill(&team)?;
            finish_index(&team.bob)?;
            fs::rename(unfinished.keep(), &folder)?;
        }
        Ok(Self::at(&folder))
    }
}

/// Tasks in tens: one, and nine under it.
pub fn checklist(tasks: usize) -> String {
    let item = |number: usize| {
        format!("{}- [ ] task {number}\n", if number.is_multiple_of(10) { "" } else { "  " })
    };
    (0..tasks).map(item).collect()
}

pub fn finish_index(profile: &Profile) -> Result<()> {
    let _node = profile.headless(&[])?;
    wait_until("the search index", || {
        let reply = profile.ask(Command::Search { query: RARE_WORD.to_owned(), limit: Some(1) })?;
        Ok(matches!(reply, Reply::Hits { unindexed: 0, .. }))
    })
}
