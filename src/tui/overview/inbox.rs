//! The items of the inbox: why each is there, in which room, and what has happened.

use ratatui::text::Span;

use super::item::{Item, ItemLine, Look, Section};
use crate::api::{Hit, Inbox, InboxItem, InboxReason};
use crate::tui::theme;

const REASON_COLUMNS: usize = 11;

pub fn section(inbox: &Inbox, look: Look<'_>) -> Section {
    Section {
        heading: Vec::new(),
        items: inbox.items.iter().map(|item| inbox_item(item, look)).collect(),
        left_out: inbox.total.saturating_sub(inbox.items.len()),
    }
}

fn inbox_item(item: &InboxItem, look: Look<'_>) -> Item {
    let style = match item.reason {
        InboxReason::Due => theme::TROUBLE,
        InboxReason::Unblocked => theme::GOOD,
        InboxReason::Mention
        | InboxReason::Reply
        | InboxReason::Direct
        | InboxReason::Assignment
        | InboxReason::Invitation => theme::PENDING,
    };
    let Hit { row, title, .. } = &item.hit;
    let reason = Span::styled(format!("{:REASON_COLUMNS$}", item.reason.word()), style);
    let first = vec![reason, Span::styled(title.clone(), theme::STRONG)];
    let second = vec![" ".repeat(REASON_COLUMNS).into(), item.summary(look.calendar.today).into()];
    // An invitation is answered in the task that it is for.
    let invited_to = row.message.data()["room"].as_str().and_then(|id| id.parse().ok());
    let room = if item.reason == InboxReason::Invitation { invited_to } else { None };
    Item {
        room: room.unwrap_or(row.room),
        message: Some(row.message.id),
        status: None,
        lines: vec![
            ItemLine::Spread(first, look.when(item.since)),
            ItemLine::Spread(second, Vec::new()),
        ],
        footer: String::new(),
    }
}
