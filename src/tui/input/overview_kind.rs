//! Which overview the user has asked for.

use super::key_action::OverviewKey;
use crate::api::{ActivityQuery, terms};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OverviewKind {
    /// Of this peer, or else one's own.
    Agenda {
        peer: Option<String>,
    },
    Inbox,
    Activity(ActivityQuery),
    /// The tasks that match this query.
    List(String),
    Board(String),
}

impl OverviewKind {
    /// The key that opens one like it, if any does.
    pub fn key(&self) -> Option<OverviewKey> {
        match self {
            Self::Agenda { .. } => Some(OverviewKey::Agenda),
            Self::Inbox => Some(OverviewKey::Inbox),
            Self::Activity(_) => Some(OverviewKey::Activity),
            Self::List(_) => None,
            Self::Board(_) => Some(OverviewKey::Board),
        }
    }

    /// Whether a message that calls for no attention can change what it shows.
    pub fn may_depend_on_messages(&self) -> bool {
        matches!(self, Self::Activity(_)) || self.query().is_some_and(terms::may_depend_on_unread)
    }

    pub fn query(&self) -> Option<&str> {
        match self {
            Self::List(query) | Self::Board(query) => Some(query),
            Self::Agenda { .. } | Self::Inbox | Self::Activity(_) => None,
        }
    }
}
