//! What has happened, as the items of the inbox or of the activity.

use std::collections::HashSet;

use jiff::civil::Time;
use ratatui::text::Span;

use super::item::{Item, ItemLine, Look, Section, Spans};
use super::tasks::counted_heading;
use crate::api::{
    Activity, Citation, Hit, Inbox, InboxItem, InboxReason, RoomDigest, RoomId, Row, digest,
    local_time,
};
use crate::tui::text::wrap;
use crate::tui::theme;

const REASON_COLUMNS: usize = 11;
/// So many of the last messages in a room are quoted.
const QUOTED_TEXTS: usize = 3;
/// One person's changes to a room take at most this many lines.
const DEED_LINES: usize = 3;
const NAME_COLUMNS: usize = 16;

pub fn inbox(inbox: &Inbox, look: Look<'_>) -> Section {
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
            ItemLine::Spread(first, when(item.since, look)),
            ItemLine::Spread(second, Vec::new()),
        ],
        footer: String::new(),
    }
}

/// The time if it was today, and otherwise the day.
fn when(date: i64, look: Look<'_>) -> Spans {
    let Some(time) = local_time(date, &look.calendar.zone) else { return Vec::new() };
    let has_time_today = time.date() == look.calendar.today && time.time() != Time::midnight();
    let words = if has_time_today {
        time.strftime("%R").to_string()
    } else {
        look.calendar.short_date(time.date())
    };
    vec![Span::styled(words, theme::FAINT)]
}

/// The user knows what they have done themselves. So unless it is of one person, that is left out
/// where others have done something too, and the other rooms come last.
pub fn activity(mut activity: Activity, is_of_one_person: bool, look: Look<'_>) -> Vec<Section> {
    let mut own = Activity { tasks: activity.tasks.clone(), ..Activity::default() };
    if !is_of_one_person {
        own.hits = activity.hits.extract_if(.., |hit| hit.row.is_own).collect();
        let shared: HashSet<RoomId> = activity.hits.iter().map(|hit| hit.row.room).collect();
        own.hits.retain(|hit| !shared.contains(&hit.row.room));
    }
    let section = |heading: &'static str, rooms: &[RoomDigest<'_>]| Section {
        heading: counted_heading(Span::styled(heading, theme::STRONG), rooms.len()),
        items: rooms.iter().map(|room| digest_item(room, look)).collect(),
        left_out: 0,
    };
    let mut sections = Vec::new();
    for rooms in digest(&activity).chunk_by(|one, next| one.progress == next.progress) {
        sections.push(section(rooms[0].progress.heading(), rooms));
    }
    if !own.hits.is_empty() {
        sections.push(section("By you alone", &digest(&own)));
    }
    sections
}

fn digest_item(room: &RoomDigest<'_>, look: Look<'_>) -> Item {
    let status = room.task.filter(|task| !task.is_channel).map(|task| task.status);
    let symbol = match status.map(theme::status) {
        Some(marker) => Span::styled(format!("{} ", marker.symbol), marker.style),
        None if room.is_direct() => Span::raw("  "),
        None => Span::styled("# ", theme::FAINT),
    };
    let first = &room.first.row;
    let title = vec![symbol, room.first.title.clone().into()];
    let mut lines = vec![ItemLine::Spread(title, when(room.latest, look))];
    let name = |row: &Row| {
        Span::styled(
            wrap::clip_label(&row.label, NAME_COLUMNS),
            look.colours.style(row.message.author()),
        )
    };
    let mut add = |row: &Row, words: Span<'static>, right: Spans| {
        lines.push(ItemLine::Spread(vec!["  ".into(), name(row), words], right));
    };
    for person in &room.people {
        let mut deeds = person.deeds();
        if deeds.len() > DEED_LINES {
            let rest = deeds.split_off(DEED_LINES - 1);
            deeds.push(rest.join(", "));
        }
        for deed in deeds {
            add(person.first, Span::styled(format!(" {deed}"), theme::FAINT), Vec::new());
        }
    }
    let unquoted = room.texts.len().saturating_sub(QUOTED_TEXTS);
    let mut count =
        (unquoted > 0).then(|| Span::styled(format!("+{unquoted} earlier"), theme::FAINT));
    for text in &room.texts[unquoted..] {
        add(
            text,
            format!(": {}", Citation::excerpt(text.words())).into(),
            Vec::from_iter(count.take()),
        );
    }
    Item {
        room: first.room,
        message: Some(first.message.id),
        status,
        lines,
        footer: room.name().to_owned(),
    }
}
