//! A subscription to a profile.
//!
//! Messages are pulled from the store's feed at the subscriber's own pace, so none is missed however
//! slow it is, and whether or not a node runs. A running node only says when there may be more, and
//! sends all other events. While no node runs, the feed is polled.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader};
use std::os::unix::net::UnixStream;
use std::thread;
use std::time::Duration;

use super::requester::Requester;
use super::socket;
use crate::api::{Command, Event, Failure, Reply};

/// How often the store is looked at while no node runs.
const POLL_INTERVAL: Duration = Duration::from_millis(250);

/// All that happens in a profile, from [`Client::subscribe`](crate::Client::subscribe). It blocks,
/// and never ends.
#[derive(Debug)]
pub struct Events {
    requester: Requester,
    /// How far the feed has been fetched.
    position: u64,
    may_be_behind: bool,
    ready: VecDeque<Event>,
    node: Option<BufReader<UnixStream>>,
}

impl Events {
    pub(super) fn new(requester: Requester, position: u64) -> Self {
        let node = connect(&requester);
        Self { requester, position, may_be_behind: true, ready: VecDeque::new(), node }
    }

    /// Where a later subscription would go on from, to get all that this one has yet to give.
    pub fn position(&self) -> u64 {
        for event in &self.ready {
            if let Event::Message(row) = event {
                return row.position - 1;
            }
        }
        self.position
    }

    /// The next event, unless it would have to be waited for.
    pub(crate) fn next_ready(&mut self) -> Result<Option<Event>, Failure> {
        while self.ready.is_empty() && self.may_be_behind {
            self.fetch()?;
        }
        Ok(self.ready.pop_front())
    }

    fn fetch(&mut self) -> Result<(), Failure> {
        // After a failure the next call waits, and so does not spin on it.
        self.may_be_behind = false;
        let reply = self.requester.execute(Command::Feed { after: Some(self.position) })?;
        let Reply::Feed { rows, position, has_more } = reply else {
            return Err(Failure::unexpected_reply());
        };
        self.position = position;
        self.may_be_behind = has_more;
        self.ready.extend(rows.into_iter().map(|row| Event::Message(Box::new(row))));
        Ok(())
    }

    /// Blocks until something may have happened.
    fn wait(&mut self) {
        let Some(node) = &mut self.node else {
            thread::sleep(POLL_INTERVAL);
            self.node = connect(&self.requester);
            self.may_be_behind = true;
            return;
        };
        let mut line = String::new();
        match node.read_line(&mut line) {
            Ok(0) | Err(_) => {
                self.node = None;
                self.may_be_behind = true;
                self.ready.push_back(Event::Stopped);
            }
            Ok(_) => {
                // A node of a later version may send events that this one does not know.
                let Ok(event) = serde_json::from_str(&line) else { return };
                // The first status shows that the node has taken the subscription. Whatever it
                // stored before then has caused no event here.
                if matches!(event, Event::RoomChanged { .. } | Event::Status(_)) {
                    self.may_be_behind = true;
                }
                self.ready.push_back(event);
            }
        }
    }
}

impl Iterator for Events {
    type Item = Result<Event, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.next_ready() {
                Ok(None) => self.wait(),
                Ok(Some(event)) => return Some(Ok(event)),
                Err(failure) => return Some(Err(failure)),
            }
        }
    }
}

fn connect(requester: &Requester) -> Option<BufReader<UnixStream>> {
    socket::subscribe(requester.profile()).ok().map(BufReader::new)
}
