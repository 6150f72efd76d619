//! What is shown of one link.

use crate::api::{LinkState, LinkStatus};
use crate::link::LinkKind;
use crate::room::Names;
use crate::sanitize;
use crate::sync::{BadLine, LinkId, LinkView};

/// How a link is doing right now.
#[derive(Clone, Copy)]
pub struct Observation {
    pub view: LinkView,
    pub has_output: bool,
}

#[derive(Debug)]
pub struct TrackedLink {
    kind: LinkKind,
    label: String,
    trouble: Option<String>,
    /// It is shown until a peer is heard.
    secret_mismatch: Option<&'static str>,
    bad_lines: u64,
    sent_bytes: u64,
    view: LinkView,
    has_output: bool,
    has_synced: bool,
    logged_summary: Option<String>,
}

impl TrackedLink {
    pub fn new(kind: LinkKind, label: String) -> Self {
        Self {
            kind,
            label,
            trouble: None,
            secret_mismatch: None,
            bad_lines: 0,
            sent_bytes: 0,
            view: LinkView::default(),
            has_output: false,
            has_synced: false,
            logged_summary: None,
        }
    }

    pub fn label(&self) -> &str {
        &self.label
    }

    pub fn view(&self) -> &LinkView {
        &self.view
    }

    /// The port that it is a connection to, if it is one.
    pub fn listener(&self) -> Option<LinkId> {
        self.kind.listener()
    }

    /// Whether both sides have held the same entries at some time.
    pub fn has_synced(&self) -> bool {
        self.has_synced
    }

    pub fn mark_synced(&mut self) {
        self.has_synced = true;
    }

    pub fn count_sent(&mut self, bytes: usize) {
        self.sent_bytes += bytes as u64;
    }

    pub fn count_bad_line(&mut self) {
        self.bad_lines += 1;
    }

    /// Remembers how the other side's secret differs, if that is why a line was bad.
    pub fn note_secret_mismatch(&mut self, bad: &BadLine) {
        self.secret_mismatch = secret_mismatch(bad).or(self.secret_mismatch);
    }

    /// Returns whether that is a change.
    pub fn set_trouble(&mut self, trouble: Option<String>) -> bool {
        let has_changed = self.trouble != trouble;
        self.trouble = trouble;
        has_changed
    }

    /// Logs `status`, which is this link's, unless the log says the same already.
    pub fn log_if_new(&mut self, status: &LinkStatus) {
        // Strangers who knock on a port are not worth a line each.
        let is_stranger = self.listener().is_some() && status.peer.is_none();
        let summary = status.summary();
        if !is_stranger && self.logged_summary.as_ref() != Some(&summary) {
            tracing::info!("{}", sanitize::line(&summary));
            self.logged_summary = Some(summary);
        }
    }

    pub fn log_closing(&self) {
        if self.logged_summary.is_some() {
            tracing::info!("{} closed", sanitize::line(&self.label));
        }
    }

    /// Returns whether the difference is worth a status event.
    pub fn update(&mut self, Observation { view, has_output }: Observation) -> bool {
        // These three move with every message.
        let steady =
            |view: LinkView| LinkView { is_in_step: false, round_trip: None, backlog: 0, ..view };
        let has_changed = steady(view) != steady(self.view) || has_output != self.has_output;
        self.view = view;
        self.has_output = has_output;
        if view.neighbour.is_some() {
            self.secret_mismatch = None;
            if self.kind.is_proven_only_by_peer() && has_output {
                self.trouble = None;
            }
        }
        has_changed
    }

    /// The node tries many ways by itself, and only one that leads to a peer is worth showing.
    pub fn is_shown(&self) -> bool {
        !self.kind.is_speculative() || self.view.neighbour.is_some()
    }

    fn state(&self) -> LinkState {
        match self.kind {
            LinkKind::Listener => LinkState::Listening,
            LinkKind::Dialled | LinkKind::Bus if !self.has_output => LinkState::Connecting,
            LinkKind::Dialled
            | LinkKind::Bus
            | LinkKind::Pipes
            | LinkKind::Learned
            | LinkKind::Accepted { .. } => self.state_of_traffic(),
        }
    }

    fn state_of_traffic(&self) -> LinkState {
        let view = &self.view;
        if view.neighbour.is_none() && view.is_looped {
            LinkState::Looped
        } else if view.neighbour.is_none() && view.members == 0 {
            LinkState::Waiting
        } else if !self.has_output {
            LinkState::NoReader
        } else if view.is_catching_up {
            LinkState::CatchingUp
        } else if view.is_two_way {
            LinkState::Connected
        } else {
            LinkState::OneWay
        }
    }

    pub fn status(&self, id: LinkId, names: &Names) -> LinkStatus {
        let ban = self.view.banned.map(|peer| format!("{} is banned", names.label(peer)));
        let trouble = ban
            .or_else(|| self.trouble.clone())
            .or_else(|| self.secret_mismatch.map(str::to_owned));
        LinkStatus {
            id,
            label: self.label.clone(),
            state: self.state(),
            has_synced: self.has_synced,
            peer: self.view.neighbour.map(|peer| names.label(peer)),
            trouble,
            percent: self.view.percent,
            bad_lines: self.bad_lines,
            sent_bytes: self.sent_bytes,
            round_trip: self.view.round_trip.and_then(|time| time.as_micros().try_into().ok()),
            backlog: self.view.backlog,
            members: self.view.members,
            is_full: self.view.is_full,
            capabilities: self.view.capabilities.names(),
            waiting_entries: self.view.waiting_entries,
        }
    }
}

fn secret_mismatch(bad: &BadLine) -> Option<&'static str> {
    match bad {
        BadLine::OtherSecret => Some("a different secret"),
        BadLine::NoSecret => Some("needs a secret"),
        BadLine::Unsealed => Some("the peer has no secret"),
        BadLine::TooLong
        | BadLine::NotText
        | BadLine::NotAFrame(_)
        | BadLine::Forged
        | BadLine::Entry(_)
        | BadLine::TooManyWaiting => None,
    }
}
