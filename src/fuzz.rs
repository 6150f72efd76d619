//! The readers of outside input, each as a function that no bytes may make panic.
//!
//! `scripts/fuzz.sh` runs them under libFuzzer, and `cargo test` on seeded mutations of the
//! samples. This is no part of the public API.
//!
//! Random bytes would never pass a signature or a checksum, and so would test only the first check.
//! Each target therefore gets its input past those: it turns the check off, signs the input, or
//! adds the checksum. A target also checks a few promises about what its reader gives.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use bech32::{Bech32m, Hrp};
use serde_json::{Value, json};

use crate::api::{Command, Request, TaskFile, TaskImport};
use crate::entry::{Code, Identity, Refs, RoomId, Secret, Verified, json};
use crate::link::ListenAddress;
use crate::room::{Admission, Content, Logs, NameLookup, TARGET};
use crate::store::{Anchor, NewTask, Scope, Store, ViewFilter};
use crate::sync::{Frame, LinkOrigin, Now, Router, RouterAction, RouterInput, SKIPS_SIGNATURES};
use crate::{api, formats, limits, reading, sanitize, server, tui};

/// Further lines of an input are ignored, which keeps each run short.
const MAX_LINES: usize = 40;

/// One reader of outside input.
pub struct FuzzTarget {
    /// What the script calls it.
    pub name: &'static str,
    /// Runs the reader. It fails only if a promise is broken, and not because the input is refused.
    pub read: fn(&[u8]) -> Result<()>,
    /// Good inputs to begin from.
    pub samples: &'static [&'static str],
}

/// All the readers.
pub const TARGETS: [FuzzTarget; 5] = [
    FuzzTarget {
        name: "frames",
        read: frames,
        samples: &[include_str!("../tests/fuzz/frames.txt")],
    },
    FuzzTarget {
        name: "contents",
        read: contents,
        samples: &[include_str!("../tests/fuzz/contents.txt")],
    },
    FuzzTarget {
        name: "codes",
        read: codes,
        samples: &[
            "\x01 0123456789abcdef0123456789abcdef\x04\x03a:1",
            "see taskchat1qqqq",
            "tcoffer.dj0w.0123abcd",
        ],
    },
    FuzzTarget {
        name: "imports",
        read: imports,
        samples: &[
            include_str!("../tests/fuzz/checklist.md"),
            include_str!("../tests/fuzz/messenger.json"),
        ],
    },
    FuzzTarget {
        name: "commands",
        read: commands,
        samples: &[include_str!("../tests/fuzz/commands.txt")],
    },
];

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|byte| *byte == b'\n').take(MAX_LINES)
}

/// Gives each line to a router as a frame from one link, a second apart.
fn frames(bytes: &[u8]) -> Result<()> {
    SKIPS_SIGNATURES.set(true);
    let identity = Identity::from_seed([0; 32]);
    let mut store = Store::in_memory(identity.clone())?;
    let mut router = Router::new(identity, [0; 32], &store)?;

    let link = 0;
    let origin = if bytes.len().is_multiple_of(2) { LinkOrigin::Pipes } else { LinkOrigin::Bus };
    let mut inputs = vec![RouterInput::Added(link, origin), RouterInput::OutputOpened(link)];
    for line in lines(bytes) {
        inputs.push(RouterInput::Received(link, vec![Frame::decode(line)]));
        inputs.push(RouterInput::Written(link));
    }

    let mut now = Now { instant: Instant::now(), date: 0 };
    for input in inputs {
        now.instant += Duration::from_millis(500);
        for action in router.handle(input, now, &mut store) {
            check_router_action(action)?;
        }
    }
    Ok(())
}

/// No frame may make the store fail, or make the router write a line that a peer would refuse.
fn check_router_action(action: RouterAction) -> Result<()> {
    match action {
        RouterAction::LogsFailed(error) => Err(error),
        RouterAction::Write(_, text) | RouterAction::WriteTo(_, _, text) => {
            ensure!(text.lines().all(|line| line.len() <= limits::LINE_BYTES));
            Ok(())
        }
        RouterAction::Signal(..) | RouterAction::HangUp(..) | RouterAction::Dropped(..) => Ok(()),
    }
}

/// Takes each line as the `type`, `data` and `meta` of an entry, which is signed and stored in the
/// lobby, and by their owner in an open and a private task.
fn contents(bytes: &[u8]) -> Result<()> {
    let identity = Identity::from_seed([0; 32]);
    let mut store = Store::in_memory(identity.clone())?;
    let mut rooms = vec![RoomId::Lobby];
    for is_open in [true, false] {
        let task = NewTask { title: "task", is_open: Some(is_open), ..NewTask::default() };
        rooms.push(store.write(0, |writer| writer.new_task(task))?);
    }
    for room in rooms {
        append_lines(&mut store, &identity, room, bytes)?;
        describe_entries(&store, room)?;
    }
    store.reconcile(0)?;
    store.index_texts(999)?;
    store.tasks(Scope::All)?;
    Ok(())
}

/// Writes a text in `room`, and then each line as an entry whose `target` is that text.
fn append_lines(store: &mut Store, identity: &Identity, room: RoomId, bytes: &[u8]) -> Result<()> {
    let text =
        store.write(0, |writer| writer.append(room, &Content::text("first"), &Refs::default()))?;
    let mut prev = text;
    // In a task, the m0 comes before the text.
    let mut position = if room == RoomId::Lobby { 1 } else { 2 };
    for line in lines(bytes) {
        let Ok(mut fields @ Value::Object(_)) = json::parse(line, limits::LINE_DEPTH) else {
            continue;
        };
        fields["head"] = json!([identity.author(), room, position]);
        fields["refs"] = json!({ "prev": prev, TARGET: text });
        let Ok(entry) = serde_json::from_value(fields) else { continue };
        let Ok(entry) = Verified::sign(entry, identity) else { continue };

        let admissions = store.admit(&[&entry])?;
        ensure!(matches!(admissions[..], [Admission::New(_)]));
        prev = entry.id();
        position += 1;
    }
    Ok(())
}

/// Puts each entry of `room` into words, as showing it would.
fn describe_entries(store: &Store, room: RoomId) -> Result<()> {
    let names = store.names()?;
    let lookup = NameLookup { names: &names, title: &|_| None };
    let Some(room) = store.room(room)? else { return Ok(()) };
    for stored in room.after(Anchor::Start, 99, ViewFilter::default())? {
        lookup.describe(&stored.content, 0);
    }
    Ok(())
}

/// Reads the bytes as each kind of code: behind a checksum that holds, and as they are.
fn codes(bytes: &[u8]) -> Result<()> {
    for prefix in ["taskchat", "tcsecret"] {
        if let Ok(text) = bech32::encode::<Bech32m>(Hrp::parse_unchecked(prefix), bytes) {
            read_code(&text)?;
        }
    }
    read_code(&String::from_utf8_lossy(bytes))
}

/// Whatever is read from `text` must read back the same once it is written.
fn read_code(text: &str) -> Result<()> {
    _ = server::parse_pairing_code(text);
    if let Ok(secret) = text.parse::<Secret>() {
        ensure!(secret.to_string().parse() == Ok(secret));
    }
    // A code that names no task may be written too short to be recognised.
    if let Ok(code) = text.parse::<Code>()
        && code.room != RoomId::Lobby
    {
        ensure!(code.to_string().parse() == Ok(code));
    }
    Ok(())
}

/// Reads the bytes as a file of entries, and as each kind of file of tasks.
fn imports(bytes: &[u8]) -> Result<()> {
    let mut records = formats::Records::new(reading::as_lines(bytes)?);
    while let Some(record) = records.next_record()? {
        _ = Verified::parse(&record.text.unwrap_or_default());
    }
    let Ok(decoded) = reading::decode(bytes, None) else { return Ok(()) };
    for file in [TaskFile::Markdown(decoded.text.clone()), TaskFile::TaskMessenger(decoded.text)] {
        if let Ok(plan) = formats::read(&TaskImport { headings: true, ..TaskImport::of(file) }) {
            let planned: BTreeSet<usize> = plan.parents_first.into_iter().collect();
            ensure!(planned.into_iter().eq(0..plan.drafts.len()), "a draft would not be made");
        }
    }
    Ok(())
}

/// Reads each line as typed in the terminal, as given to `taskchat api`, and as each kind of
/// argument.
fn commands(bytes: &[u8]) -> Result<()> {
    let context = tui::DraftContext {
        room: RoomId::Lobby,
        invitation: RoomId::Lobby,
        selected: None,
        is_direct: false,
        is_open: true,
        is_network_closed: false,
    };
    for line in lines(bytes).map(String::from_utf8_lossy) {
        let is_command = line.starts_with('/') && !line.starts_with("//");
        let is_posted =
            matches!(tui::parse_draft(&line, context), Ok(tui::DraftIntent::Message(_)));
        ensure!(!(is_command && is_posted), "a slash command would be posted as a message");

        if let Ok(Request { command, .. }) = serde_json::from_str(&line) {
            ensure!(serde_json::from_value::<Command>(json!(command))? == command);
        }

        _ = api::parse_due(&line, jiff::civil::date(2026, 1, 31));
        _ = api::parse_duration(&line);
        _ = api::parse_repeat(&line);
        _ = api::parse_past(&line, &jiff::ZonedDateTime::UNIX_EPOCH);
        _ = api::terms::join_arguments(&[line.to_string()]);
        _ = line.parse::<ListenAddress>();
        ensure!(!sanitize::line(&line).contains(sanitize::is_active));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Pieces of text that readers tend to stumble over.
    const AWKWARD: [&str; 9] =
        ["-", "9007199254740991", "\n", "\t", "\"", "é", "\\u0000", "[]", "null"];

    /// Replaces up to two bytes by a random byte, an awkward piece, or another part of the input.
    fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
        let start = random.usize(..bytes.len());
        let copy_start = random.usize(..bytes.len());
        let replacement = match random.u8(..3) {
            0 => vec![random.u8(..)],
            1 => AWKWARD[random.usize(..AWKWARD.len())].into(),
            _ => bytes[copy_start..bytes.len().min(copy_start + 30)].to_vec(),
        };
        let end = bytes.len().min(start + random.usize(..3));
        bytes.splice(start..end, replacement);
    }

    #[test]
    fn no_reader_fails_on_its_samples_or_on_mutations_of_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for FuzzTarget { name, read, samples } in TARGETS {
            for sample in samples {
                for round in 0..40 {
                    let mut bytes = sample.as_bytes().to_vec();
                    for _ in 0..round % 8 {
                        mutate(&mut bytes, &mut random);
                    }
                    if let Err(error) = read(&bytes) {
                        panic!("{name}: {error:#}: {}", bytes.escape_ascii());
                    }
                }
            }
        }
    }
}
