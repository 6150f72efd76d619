//! What a screen hears from a node in another process.

use std::io::{BufRead, BufReader};
use std::os::unix::net::UnixStream;

use anyhow::Result;

use super::{control, socket};
use crate::api::Update;
use crate::store::Profile;

/// It blocks, and ends when the node does.
pub struct Updates {
    first_line: Option<String>,
    node: BufReader<UnixStream>,
}

impl Updates {
    /// Gives `None` if no node runs. Otherwise no change from now on is missed.
    pub fn open(profile: &Profile) -> Result<Option<Self>> {
        let Ok(stream) = socket::connect_and_say(profile, socket::SCREEN) else { return Ok(None) };
        let mut node = BufReader::new(stream);
        // The node sends its status once it has taken the screen on.
        let Some(status) = control::read_answer(&mut node)? else { return Ok(None) };
        Ok(Some(Self { first_line: Some(status), node }))
    }

    fn next_line(&mut self) -> Option<String> {
        self.first_line.take().or_else(|| (&mut self.node).lines().next()?.ok())
    }
}

impl Iterator for Updates {
    type Item = Update;

    fn next(&mut self) -> Option<Update> {
        loop {
            // A node of a later version may send what this one does not know.
            if let Ok(update) = serde_json::from_str(&self.next_line()?) {
                return Some(update);
            }
        }
    }
}
