//! The items of the activity: for each room, who has changed it and what was said last.

use std::collections::HashSet;

use ratatui::text::Span;

use super::item::{Item, ItemLine, Look, Section, Spans};
use super::tasks::counted_heading;
use crate::api::{Activity, Citation, RoomDigest, RoomId, Row, digest};
use crate::tui::text::wrap;
use crate::tui::theme;

/// So many of the last messages in a room are quoted.
const QUOTED_TEXTS: usize = 3;
/// One person's changes to a room take at most this many lines.
const DEED_LINES: usize = 3;
const NAME_COLUMNS: usize = 16;

/// The user knows what they have done themselves. So unless it is of one person, that is left out
/// where others have done something too, and the other rooms come last.
pub fn sections(mut activity: Activity, is_of_one_person: bool, look: Look<'_>) -> Vec<Section> {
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
    let mut lines = vec![ItemLine::Spread(title, look.when(room.latest))];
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
