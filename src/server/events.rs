//! A subscription. Messages are pulled from the store at the subscriber's own pace, so none is
//! missed; the node only says when there are more.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader};
use std::os::unix::net::UnixStream;
use std::thread;
use std::time::Duration;

use super::{Client, socket};
use crate::api::{Command, Event, Failure, Reply};

/// How often the store is looked at while no node runs.
const POLL: Duration = Duration::from_millis(250);

/// All that happens in a profile, from [`Client::subscribe`]. It blocks, and never ends.
#[derive(Debug)]
pub struct Events {
    client: Client,
    position: u64,
    is_behind: bool,
    ready: VecDeque<Event>,
    node: Option<BufReader<UnixStream>>,
}

impl Events {
    pub(super) fn new(client: Client, position: u64) -> Self {
        let node = socket::subscribe(&client.profile).ok().map(BufReader::new);
        Self { client, position, is_behind: true, ready: VecDeque::new(), node }
    }

    /// Where a later subscription would go on from, to get all that this one has yet to give.
    pub fn position(&self) -> u64 {
        let next = self.ready.iter().find_map(|event| {
            if let Event::Message(row) = event { Some(row.position) } else { None }
        });
        next.map_or(self.position, |next| next - 1)
    }

    /// The next event, unless it would have to be waited for.
    pub(crate) fn next_ready(&mut self) -> Result<Option<Event>, Failure> {
        while self.ready.is_empty() && self.is_behind {
            self.fetch()?;
        }
        Ok(self.ready.pop_front())
    }

    fn fetch(&mut self) -> Result<(), Failure> {
        self.is_behind = false;
        if let Reply::Feed { rows, position, has_more } =
            self.client.execute(Command::Feed { after: Some(self.position) })?
        {
            (self.position, self.is_behind) = (position, has_more);
            self.ready.extend(rows.into_iter().map(|row| Event::Message(row.into())));
        }
        Ok(())
    }

    fn wait(&mut self) {
        let Some(node) = &mut self.node else {
            thread::sleep(POLL);
            (self.node, self.is_behind) =
                (socket::subscribe(&self.client.profile).ok().map(BufReader::new), true);
            return;
        };
        let mut line = String::new();
        if !node.read_line(&mut line).is_ok_and(|count| count > 0) {
            (self.node, self.is_behind) = (None, true);
            self.ready.push_back(Event::Stopped);
        } else if let Ok(event) = serde_json::from_str(&line) {
            // The first status shows that the node has taken the subscription.
            self.is_behind |= matches!(event, Event::RoomChanged { .. } | Event::Status(_));
            self.ready.push_back(event);
        }
    }
}

impl Iterator for Events {
    type Item = Result<Event, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.next_ready().transpose() {
                None => self.wait(),
                next => return next,
            }
        }
    }
}
