//! The readers of outside input, each as a function that no bytes may make panic.
//!
//! `scripts/fuzz.sh` runs them under libFuzzer, and `cargo test` on seeded mutations of the samples.
//! This is no part of the public API.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use bech32::{Bech32m, Hrp};
use serde_json::{Value, json};

use crate::api::{Command, Request, TaskFile};
use crate::entry::{Code, Identity, Refs, RoomId, Secret, Verified, json};
use crate::room::{Admission, Content, Logs, NameLookup, TARGET};
use crate::store::{Anchor, NewTask, Scope, Store, ViewFilter};
use crate::sync::{Frame, LinkOrigin, Now, Router, RouterAction, RouterInput, SKIPS_SIGNATURES};
use crate::{api, formats, limits, sanitize, tui};

/// One reader.
pub struct Target {
    /// What the script calls it.
    pub name: &'static str,
    /// It fails only if a promise is broken, and not because the input is refused.
    pub read: fn(&[u8]) -> Result<()>,
    /// Good inputs to begin from.
    pub samples: &'static [&'static str],
}

/// All of them.
pub const TARGETS: [Target; 5] = [
    Target { name: "frames", read: frames, samples: &[include_str!("../tests/fuzz/frames.txt")] },
    Target {
        name: "contents",
        read: contents,
        samples: &[include_str!("../tests/fuzz/contents.txt")],
    },
    Target {
        name: "codes",
        read: codes,
        samples: &[
            "\x01 0123456789abcdef0123456789abcdef\x04\x03a:1",
            "see taskchat1qqqq",
            "tcoffer.dj0w.0123abcd",
        ],
    },
    Target {
        name: "imports",
        read: imports,
        samples: &[
            include_str!("../tests/fuzz/checklist.md"),
            include_str!("../tests/fuzz/messenger.json"),
        ],
    },
    Target {
        name: "commands",
        read: commands,
        samples: &[include_str!("../tests/fuzz/commands.txt")],
    },
];

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|byte| *byte == b'\n').take(40)
}

/// Into a router, a second apart.
fn frames(bytes: &[u8]) -> Result<()> {
    SKIPS_SIGNATURES.set(true);
    let identity = Identity::from_seed([0; 32]);
    let mut store = Store::in_memory(identity.clone())?;
    let (mut router, mut now) =
        (Router::new(identity, [0; 32], &store)?, Now { instant: Instant::now(), date: 0 });
    let received = lines(bytes).flat_map(|line| {
        [RouterInput::Received(0, vec![Frame::decode(line)]), RouterInput::Written(0)]
    });
    for input in [
        RouterInput::Added(
            0,
            if bytes.len().is_multiple_of(2) { LinkOrigin::Pipes } else { LinkOrigin::Bus },
        ),
        RouterInput::OutputOpened(0),
    ]
    .into_iter()
    .chain(received)
    {
        now.instant += Duration::from_millis(500);
        for action in router.handle(input, now, &mut store) {
            match action {
                RouterAction::LogsFailed(error) => return Err(error),
                RouterAction::Write(_, lines) => {
                    ensure!(lines.lines().all(|line| line.len() <= limits::LINE_BYTES))
                }
                _ => {}
            }
        }
    }
    Ok(())
}

/// Each line is the `type`, `data` and `meta` of an entry that the owner of an open and a private task signs.
fn contents(bytes: &[u8]) -> Result<()> {
    let identity = Identity::from_seed([0; 32]);
    let mut store = Store::in_memory(identity.clone())?;
    let mut rooms = vec![RoomId::Lobby];
    for is_open in [true, false] {
        rooms.push(store.write(0, |writer| {
            writer.new_task(NewTask { title: "task", is_open: Some(is_open), ..NewTask::default() })
        })?);
    }
    for room in rooms {
        let first = store
            .write(0, |writer| writer.append(room, &Content::text("first"), &Refs::default()))?;
        let (mut prev, mut position) = (first, if room == RoomId::Lobby { 1 } else { 2 });
        for mut entry in lines(bytes)
            .filter_map(|line| json::parse(line, limits::LINE_DEPTH).ok())
            .filter(Value::is_object)
        {
            entry["head"] = json!([identity.author(), room, position]);
            entry["refs"] = json!({ "prev": prev, TARGET: first });
            let Some(entry) = serde_json::from_value(entry)
                .ok()
                .and_then(|entry| Verified::sign(entry, &identity).ok())
            else {
                continue;
            };
            ensure!(matches!(store.admit(&[&entry])?[..], [Admission::New(_)]));
            (prev, position) = (entry.id(), position + 1);
        }
        let (names, view) = (
            store.names()?,
            store.room(room)?.map(|room| room.after(Anchor::Start, 99, ViewFilter::default())),
        );
        for stored in view.transpose()?.into_iter().flatten() {
            NameLookup { names: &names, title: &|_| None }.describe(&stored.content, 0);
        }
    }
    store.reconcile(0)?;
    store.index_texts(999)?;
    store.tasks(Scope::All).map(drop)
}

/// As they are, and behind a checksum that holds.
fn codes(bytes: &[u8]) -> Result<()> {
    let checked = ["taskchat", "tcsecret"]
        .map(|kind| bech32::encode::<Bech32m>(Hrp::parse_unchecked(kind), bytes));
    for text in checked.into_iter().flatten().chain([String::from_utf8_lossy(bytes).into_owned()]) {
        _ = crate::server::parse_pairing_code(&text);
        if let Ok(secret) = text.parse::<Secret>() {
            ensure!(secret.to_string().parse() == Ok(secret));
        }
        if let Some(code) = text.parse::<Code>().ok().filter(|code| code.room != RoomId::Lobby) {
            ensure!(code.to_string().parse() == Ok(code));
        }
    }
    Ok(())
}

/// As a file of entries, and as each kind of file of tasks.
fn imports(bytes: &[u8]) -> Result<()> {
    formats::split_records(bytes, |_, record| {
        _ = Verified::parse(record);
        Ok(())
    })?;
    let Ok(decoded) = formats::decode(bytes, None) else { return Ok(()) };
    let text = decoded.text;
    for file in [TaskFile::Markdown(text.clone()), TaskFile::TaskMessenger(text)] {
        if let Ok(formats::ImportPlan { drafts, parents_first: order }) = formats::read(&file) {
            ensure!(BTreeSet::from_iter(order).into_iter().eq(0..drafts.len()));
        }
    }
    Ok(())
}

/// As typed in the terminal, as a line of `taskchat api`, and as each kind of argument.
fn commands(bytes: &[u8]) -> Result<()> {
    let context = tui::DraftContext {
        room: RoomId::Lobby,
        invitation: RoomId::Lobby,
        selected: None,
        is_direct: false,
    };
    for line in lines(bytes).map(String::from_utf8_lossy) {
        let is_said = matches!(tui::parse_draft(&line, context), Ok(tui::DraftIntent::Message(_)));
        ensure!(!is_said || !line.starts_with('/') || line.starts_with("//"));
        if let Ok(Request { command, .. }) = serde_json::from_str(&line) {
            ensure!(serde_json::from_value::<Command>(json!(command))? == command);
        }
        _ = (api::parse_due(&line, jiff::civil::date(2026, 1, 31)), api::parse_duration(&line));
        _ = line.parse::<crate::link::ListenAddress>();
        ensure!(!sanitize::line(&line).contains(sanitize::is_active));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
        let odd = ["-", "9007199254740991", "\n", "\t", "\"", "é", "\\u0000", "[]", "null"];
        let (start, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        let piece = match random.u8(..3) {
            0 => vec![random.u8(..)],
            1 => odd[random.usize(..odd.len())].into(),
            _ => bytes[other..bytes.len().min(other + 30)].to_vec(),
        };
        bytes.splice(start..bytes.len().min(start + random.usize(..3)), piece);
    }

    #[test]
    fn no_reader_fails_on_its_samples_or_on_mutations_of_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for Target { name, read, samples } in TARGETS {
            for (sample, changes) in
                samples.iter().flat_map(|sample| (0..40).map(move |changes| (sample, changes)))
            {
                let mut bytes = sample.as_bytes().to_vec();
                (0..changes % 8).for_each(|_| mutate(&mut bytes, &mut random));
                read(&bytes)
                    .unwrap_or_else(|error| panic!("{name}: {error:#}: {}", bytes.escape_ascii()));
            }
        }
    }
}
