//! Sending events to the front end and to subscribers, without repeating notices.

use std::collections::HashMap;
use std::mem::Discriminant;
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use governor::{DefaultDirectRateLimiter, RateLimiter};

use super::ipc::Subscriber;
use super::reply_to::ReplyTo;
use crate::api::{Event, Hit, Outcome, RoomId, Row, Unread, Update};
use crate::entry::{AuthorId, Invalid};
use crate::failure::Failure;
use crate::sync::{BadLine, LinkId};
use crate::{limits, sanitize};

/// How long a notice keeps others on its topic quiet.
const QUIET_TIME: Duration = Duration::from_secs(600);

/// What a notice is about. Connections to one port count as that port, or each would get its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Topic {
    BadLine(LinkId, Discriminant<BadLine>, Option<Discriminant<Invalid>>),
    LinkClosed(LinkId, String),
    Clock(LinkId),
    Failure(String),
    ContestedName(Vec<AuthorId>),
    QuotaFull,
    PeerFull(AuthorId),
}

pub struct Publisher {
    front_end: Box<dyn Fn(Update) + Send>,
    subscribers: Vec<Subscriber>,
    notified_at: HashMap<Topic, Instant>,
    notice_limit: DefaultDirectRateLimiter,
    mention_limit: DefaultDirectRateLimiter,
}

impl Publisher {
    pub fn new(front_end: impl Fn(Update) + Send + 'static) -> Self {
        Self {
            front_end: Box::new(front_end),
            subscribers: Vec::new(),
            notified_at: HashMap::new(),
            notice_limit: RateLimiter::direct(limits::NOTICE_RATE),
            mention_limit: RateLimiter::direct(limits::NOTICE_RATE),
        }
    }

    pub fn subscribe(&mut self, subscriber: Subscriber) {
        self.subscribers.push(subscriber);
    }

    /// Sends `event` to everyone.
    pub fn emit(&mut self, event: Event) {
        self.emit_to_subscribers(&event);
        self.emit_to_front_end(event);
    }

    pub fn emit_to_front_end(&self, event: Event) {
        (self.front_end)(Update::Event(event));
    }

    /// Tells of a room whose only change is a new last message. The front end gets that message.
    /// Subscribers get the usual event, since they pull messages from the feed at their own pace.
    pub fn emit_appended(&mut self, room: RoomId, row: Row, unread: Unread) {
        (self.front_end)(Update::Appended { row: Box::new(row), unread });
        self.emit_to_subscribers(&Event::RoomChanged { room, unread });
    }

    pub fn emit_mention(&mut self, hit: Hit) {
        if self.mention_limit.check().is_ok() {
            self.emit(Event::Mention(Box::new(hit)));
        }
    }

    pub fn reply(&self, reply_to: ReplyTo, outcome: Outcome) {
        match reply_to {
            ReplyTo::Socket(caller) => caller.reply(outcome),
            ReplyTo::FrontEnd(id) => self.emit_to_front_end(Event::Reply { id, outcome }),
        }
    }

    /// Logs `text` and emits it as a notice, unless there was one on `topic` lately.
    pub fn notify(&mut self, topic: Topic, text: String) {
        self.notified_at.retain(|_, notified_at| notified_at.elapsed() < QUIET_TIME);
        if self.notified_at.contains_key(&topic) || self.notice_limit.check().is_err() {
            return;
        }
        self.notified_at.insert(topic, Instant::now());
        self.announce(text);
    }

    /// Logs `text` and emits it as a notice, for what happens once and must not be missed.
    pub fn announce(&mut self, text: String) {
        tracing::warn!("{}", sanitize::line(&text));
        self.emit(Event::Notice { text });
    }

    /// For an error in work that no command has asked for.
    pub fn notify_of_error(&mut self, error: anyhow::Error) {
        let failure = Failure::from(error);
        let text = format!("cannot sync: {}", failure.sentence());
        self.notify(Topic::Failure(failure.cause), text);
    }

    pub fn notify_of_full_quota(&mut self, quota: u64) {
        let text = format!(
            "the limit of {} for others' sealed rooms is reached: more of them is passed on, and \
             not kept",
            ByteSize(quota)
        );
        self.notify(Topic::QuotaFull, text);
    }

    fn emit_to_subscribers(&mut self, event: &Event) {
        self.subscribers.retain(|subscriber| subscriber.send(event.clone()).is_ok());
    }
}
