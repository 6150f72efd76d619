//! Telling whose JSON a file is by the keys of its first object.

use std::fmt;

use serde::Deserializer as _;
use serde::de::{IgnoredAny, MapAccess, Visitor};

use super::format::FileFormat;
use crate::api::TaskFile;

const SLACK_FILE: FileFormat = FileFormat::Text("a JSON file from a Slack export");
const SLACK_KEYS: [&str; 2] = ["is_general", "is_bot"];

/// The first format counts of which the object has all the keys.
const KEYS: [(&[&str], FileFormat); 18] = [
    (&["head", "sig"], FileFormat::Entries),
    (&["kind", "entry"], FileFormat::Frames),
    (&["kind", "sig"], FileFormat::Frames),
    (&["kind", "run"], FileFormat::Frames),
    (&["kind", "hops"], FileFormat::Frames),
    (&["complete", "me"], FileFormat::Snapshot),
    (&["rooms"], FileFormat::Snapshot),
    (&["title", "standing"], FileFormat::Listing),
    (&["head", "id"], FileFormat::Listing),
    (&["event", "position"], FileFormat::Listing),
    (&["description", "uuid"], FileFormat::Taskwarrior),
    (&["description", "entry", "status"], FileFormat::Taskwarrior),
    (&["number", "title"], FileFormat::GitHub),
    (&["idOrganization"], FileFormat::Trello),
    (&["cards", "lists"], FileFormat::Trello),
    (&["issues", "startAt"], FileFormat::Text("a Jira export in JSON")),
    (&["key", "fields"], FileFormat::Text("a Jira export in JSON")),
    (&["ts", "text"], SLACK_FILE),
];

pub fn recognize(sample: &str) -> Option<FileFormat> {
    if !TaskFile::begins_like_json(sample) {
        return None;
    }
    let list = sample.strip_prefix('[');
    let mut keys = Vec::new();
    // The sample may end inside the object, and the keys up to there are enough.
    _ = serde_json::Deserializer::from_str(list.unwrap_or(sample)).deserialize_map(Keys(&mut keys));
    let has = |key: &&str| keys.iter().any(|found| found == key);

    // Slack's channels and users have an id and a name too.
    if SLACK_KEYS.iter().any(has) {
        return Some(SLACK_FILE);
    }
    let is_node = (has(&"id") && has(&"name")) || has(&"sub") || has(&"hub");
    if list.is_some() && is_node {
        return Some(FileFormat::TaskMessenger);
    }
    for (wanted, format) in KEYS {
        if wanted.iter().all(has) {
            return Some(format);
        }
    }
    Some(FileFormat::Json)
}

/// Collects the keys of an object, and keeps those that came before an error.
struct Keys<'a>(&'a mut Vec<String>);

impl<'de> Visitor<'de> for Keys<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key()? {
            self.0.push(key);
            map.next_value::<IgnoredAny>()?;
        }
        Ok(())
    }
}
