//! Giving up on neighbours: those that are gone, silent or banned, and all of them after a sleep.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::action::RouterAction;
use super::state::Router;
use crate::entry::AuthorId;
use crate::sync::frame::LinkId;
use crate::sync::session::LinkSession;
use crate::sync::time::{Now, SILENCE};

impl Router {
    /// Nothing more will be read from those who were on `link`.
    pub(super) fn forget_peers(&mut self, link: LinkId, now: Instant) {
        let Some(session) = self.sessions.get_mut(link) else { return };
        let neighbour = session.forget_peers(now);
        if neighbour.is_some() || session.origin().is_bus() {
            self.roster.on_path_lost(link, neighbour, now);
        }
    }

    /// Closes the connection of `link`. Pipes cannot be closed, and only forget whom they heard.
    fn disconnect(&mut self, link: LinkId, reason: &str, now: Instant) {
        let Some(session) = self.sessions.get_mut(link) else { return };
        if session.can_hang_up() {
            session.close_output();
            self.actions.push(RouterAction::HangUp(link, reason.to_owned()));
        }
        self.forget_peers(link, now);
    }

    pub(super) fn disconnect_all(&mut self, reason: &str, now: Instant) {
        for link in self.sessions.links() {
            self.disconnect(link, reason, now);
        }
    }

    pub(super) fn disconnect_if_timed_out(&mut self, link: LinkId, now: Instant) {
        let Some(session) = self.sessions.get(link) else { return };
        if let Some(reason) = session.timeout_reason(now) {
            self.disconnect(link, &reason, now);
        }
    }

    /// While a machine sleeps only its calendar goes on, and its peers give up on it meanwhile.
    pub(super) fn disconnect_if_slept(&mut self, now: Now) {
        let Some(last) = self.last_input_at.replace(now) else { return };
        let calendar_millis = now.date.saturating_sub(last.date).try_into().unwrap_or(0);
        let time_awake = now.instant - last.instant;
        if Duration::from_millis(calendar_millis) > time_awake + SILENCE {
            self.disconnect_all("this machine has slept", now.instant);
        }
    }

    pub(super) fn set_banned(&mut self, keys: BTreeSet<AuthorId>, now: Instant) {
        self.banned = keys;
        for link in self.sessions.links() {
            if let Some(key) = self.sessions.get(link).and_then(LinkSession::last_key) {
                self.enforce_ban(link, key, now);
            }
        }
    }

    /// Shuts `link` if `key`, which has said hello on it, is banned. Otherwise it may be used
    /// again.
    pub(super) fn enforce_ban(&mut self, link: LinkId, key: AuthorId, now: Instant) {
        let Some(session) = self.sessions.get_mut(link) else { return };
        if self.banned.contains(&key) {
            session.ban(key);
            self.disconnect(link, "its peer is banned", now);
        } else {
            session.lift_ban();
        }
    }
}
