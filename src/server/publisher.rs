//! Sending events to the front end, to other screens and to subscribers, without repeating notices.

use std::collections::HashMap;
use std::mem::{Discriminant, take};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use governor::{DefaultDirectRateLimiter, RateLimiter};

use super::ipc::Subscriber;
use super::reply_to::ReplyTo;
use crate::api::{Event, Hit, NodeRole, Outcome, RoomId, Row, Unread, Update};
use crate::entry::{AuthorId, Invalid};
use crate::failure::Failure;
use crate::sync::{BadLine, LinkId};
use crate::{limits, sanitize};

/// How long a notice keeps others on its topic quiet.
const QUIET_TIME: Duration = Duration::from_secs(600);
/// So many announcements wait for a screen to be opened.
const MAX_UNSEEN: usize = 4;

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
    is_front_end_a_screen: bool,
    /// The screens in other processes, the one that was opened last at the end.
    screens: Vec<Subscriber>,
    subscribers: Vec<Subscriber>,
    /// The latest announcements that were made while no screen was open.
    unseen: Vec<String>,
    notified_at: HashMap<Topic, Instant>,
    notice_limit: DefaultDirectRateLimiter,
    mention_limit: DefaultDirectRateLimiter,
}

impl Publisher {
    pub fn new(role: NodeRole, front_end: impl Fn(Update) + Send + 'static) -> Self {
        Self {
            front_end: Box::new(front_end),
            is_front_end_a_screen: role == NodeRole::Terminal,
            screens: Vec::new(),
            subscribers: Vec::new(),
            unseen: Vec::new(),
            notified_at: HashMap::new(),
            notice_limit: RateLimiter::direct(limits::NOTICE_RATE),
            mention_limit: RateLimiter::direct(limits::NOTICE_RATE),
        }
    }

    pub fn subscribe(&mut self, subscriber: Subscriber) {
        self.subscribers.push(subscriber);
    }

    pub fn add_screen(&mut self, screen: Subscriber) {
        if !self.unseen.is_empty() {
            let text = format!("while no screen was open: {}", take(&mut self.unseen).join("; "));
            _ = screen.send(Update::Event(Event::Notice { text }));
        }
        self.screens.push(screen);
    }

    pub fn count_screens(&mut self) -> usize {
        self.screens.retain(|screen| !screen.has_gone());
        self.screens.len() + usize::from(self.is_front_end_a_screen)
    }

    /// Sends `event` to everyone.
    pub fn emit(&mut self, event: Event) {
        let update = Update::Event(event);
        send_to_each(&mut self.subscribers, &update);
        self.update_front_ends(update);
    }

    /// Sends `update` to the front end in this process, and to the screens in others.
    pub fn update_front_ends(&mut self, update: Update) {
        send_to_each(&mut self.screens, &update);
        (self.front_end)(update);
    }

    /// Tells of a room whose only change is a new last message. Screens get that message.
    /// Subscribers get the usual event, since they pull messages from the feed at their own pace.
    pub fn emit_appended(&mut self, room: RoomId, row: Row, unread: Unread) {
        self.update_front_ends(Update::Appended { row: Box::new(row), unread });
        send_to_each(&mut self.subscribers, &Update::Event(Event::RoomChanged { room, unread }));
    }

    /// Sends `update` to the screen that was opened last, which the user is most likely at.
    pub fn update_one_screen(&mut self, update: Update) {
        self.count_screens();
        match self.screens.last() {
            Some(screen) => _ = screen.send(update),
            None => (self.front_end)(update),
        }
    }

    pub fn emit_mention(&mut self, hit: Hit) {
        if self.mention_limit.check().is_ok() {
            self.emit(Event::Mention(Box::new(hit)));
        }
    }

    pub fn reply(&self, reply_to: ReplyTo, outcome: Outcome) {
        match reply_to {
            ReplyTo::Socket(caller) => caller.reply(outcome),
            ReplyTo::FrontEnd(id) => (self.front_end)(Update::Event(Event::Reply { id, outcome })),
        }
    }

    /// Logs `text` and emits it as a notice, unless there was one on `topic` lately.
    pub fn notify(&mut self, topic: Topic, text: String) {
        self.notified_at.retain(|_, notified_at| notified_at.elapsed() < QUIET_TIME);
        if self.notified_at.contains_key(&topic) || self.notice_limit.check().is_err() {
            return;
        }
        self.notified_at.insert(topic, Instant::now());
        self.emit_notice(text);
    }

    /// Logs `text` and emits it as a notice, for what happens once and must not be missed.
    pub fn announce(&mut self, text: String) {
        if self.count_screens() == 0 {
            self.unseen.push(text.clone());
            self.unseen.drain(..self.unseen.len().saturating_sub(MAX_UNSEEN));
        }
        self.emit_notice(text);
    }

    fn emit_notice(&mut self, text: String) {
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
}

fn send_to_each(subscribers: &mut Vec<Subscriber>, update: &Update) {
    subscribers.retain(|subscriber| subscriber.send(update.clone()).is_ok());
}
