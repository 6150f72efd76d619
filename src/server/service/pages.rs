//! Commands that read messages: a page of a room, the feed of all rooms, and one entry in full.

use std::collections::HashSet;

use anyhow::Result;

use super::resolve;
use super::room_reader::{ALL_READ, RoomReader};
use crate::api::{
    Cursor, EntryId, Hit, Inspection, LogSummary, Page, PageQuery, Place, Privacy, Reply, RoomId,
    Row,
};
use crate::room::{Logs, Seq};
use crate::store::{Anchor, LogPosition, Room, Store, StoredEntry, ViewFilter};

/// Few enough that the node is soon free for others.
const FEED_ROWS: usize = 256;

pub fn page(store: &Store, query: &PageQuery) -> Result<Page> {
    let mut reader = RoomReader::to_read(store, &query.place)?;
    if query.with_undelivered || query.only_undelivered {
        reader = reader.including_undelivered();
    }
    let room = reader.room();
    let Window { entries, has_older, has_newer } = window(store, &reader, query)?;

    let highlighted = match query.highlight {
        Some(root) => room.in_chain(root, &entries)?,
        None => HashSet::new(),
    };
    let read_up_to = match query.read_up_to {
        Some(seq) => seq,
        None => store.read_position(reader.id())?.up_to,
    };
    let mut rows = Vec::with_capacity(entries.len());
    for stored in entries {
        let mut row = reader.row(stored, read_up_to)?;
        row.is_highlighted = highlighted.contains(&row.message.id);
        rows.push(row);
    }
    Row::settle_pending(&mut rows);

    Ok(Page {
        room: reader.id(),
        privacy: privacy(room)?,
        rows,
        has_older,
        has_newer,
        unread: store.unread(reader.id())?,
        read_up_to,
        logs: if query.wants_logs { log_summaries(store, room)? } else { Vec::new() },
    })
}

/// The entries around a cursor, and whether the view goes on beyond them.
struct Window {
    entries: Vec<StoredEntry>,
    has_older: bool,
    has_newer: bool,
}

fn window(store: &Store, reader: &RoomReader<'_>, query: &PageQuery) -> Result<Window> {
    let room = reader.room();
    let filter = ViewFilter {
        author: query.author.as_deref().map(|peer| resolve::peer(store, peer)).transpose()?,
        chain: query.chain.as_deref().map(|entry| reader.resolve_id(entry)).transpose()?,
        only_undelivered: query.only_undelivered,
    };
    let anchor = match query.cursor {
        Cursor::Start => Anchor::Start,
        Cursor::After(id) => {
            room.anchor_after(id)?.ok_or_else(|| reader.no_such_message(&id.to_string()))?
        }
        Cursor::FirstUnread => store.first_unread(reader.id())?.map_or(Anchor::End, Anchor::After),
        Cursor::End => Anchor::End,
    };

    // One more on each side tells whether the view goes on.
    let before = query.before.min(PageQuery::MAX_ROWS);
    let after = query.after.min(PageQuery::MAX_ROWS);
    let mut entries = room.before(anchor, before + 1, filter)?;
    let has_older = entries.len() > before;
    if has_older {
        entries.remove(0);
    }
    let mut newer = room.after(anchor, after + 1, filter)?;
    let has_newer = newer.len() > after;
    newer.truncate(after);
    entries.append(&mut newer);
    Ok(Window { entries, has_older, has_newer })
}

fn privacy(room: &Room<'_>) -> Result<Privacy> {
    Ok(match room.membership() {
        Some(membership) => {
            Privacy::Private { members: membership.members().count(), lacks_key: room.lacks_key()? }
        }
        None if room.is_open() => Privacy::Open,
        None => Privacy::Direct,
    })
}

fn log_summaries(store: &Store, room: &Room<'_>) -> Result<Vec<LogSummary>> {
    let names = store.names()?;
    let summary = |LogPosition { author, position }| LogSummary {
        author,
        label: names.label(author),
        position,
    };
    Ok(room.logs()?.into_iter().map(summary).collect())
}

/// Visits all rows of a room, oldest first, with one page in memory at a time.
pub fn each_row(
    store: &Store,
    room: RoomId,
    mut visit: impl FnMut(Row) -> Result<()>,
) -> Result<()> {
    let mut query = PageQuery {
        cursor: Cursor::Start,
        after: PageQuery::MAX_ROWS,
        ..PageQuery::of(room.into())
    };
    loop {
        let Page { rows, has_newer, .. } = page(store, &query)?;
        for row in rows {
            query.cursor = Cursor::After(row.message.id);
            visit(row)?;
        }
        if !has_newer {
            return Ok(());
        }
    }
}

pub fn last_row(store: &Store, room: RoomId) -> Result<Option<Row>> {
    let reader = RoomReader::open(store, room)?;
    let Some(last) = reader.room().before(Anchor::End, 1, ViewFilter::default())?.pop() else {
        return Ok(None);
    };
    reader.row(last, ALL_READ).map(Some)
}

/// An entry with the title of its room, if it is in the view.
pub fn hit(store: &Store, room: RoomId, id: EntryId) -> Result<Option<Hit>> {
    let reader = RoomReader::open(store, room)?;
    reader.room().get(id)?.map(|stored| reader.hit(stored)).transpose()
}

/// Like [`hit`], and quicker for many recent entries.
pub fn hit_by_seq(store: &Store, room: RoomId, seq: Seq) -> Result<Option<Hit>> {
    let reader = RoomReader::open(store, room)?;
    reader.room().get_by_seq(seq)?.map(|stored| reader.hit(stored)).transpose()
}

pub fn feed(store: &Store, after: Option<u64>) -> Result<Reply> {
    let end = store.feed_end()?;
    let mut position = after.unwrap_or(end);
    let mut rows = Vec::new();
    let items = store.feed(position, FEED_ROWS)?;
    // Entries of one room mostly come together, and then share one reader.
    for same_room in items.chunk_by(|item, next| item.room == next.room) {
        let room = same_room[0].room;
        let reader = RoomReader::open(store, room)?;
        let read_up_to = store.read_position(room)?.up_to;
        for item in same_room {
            if let Some(stored) = reader.room().get_for_feed(item.id)? {
                rows.push(reader.row(stored, read_up_to)?);
            }
            position = item.position;
        }
    }
    Ok(Reply::Feed { rows, position, has_more: position < end })
}

pub fn inspect(store: &Store, place: &Place, message: &str) -> Result<Reply> {
    let reader = RoomReader::to_read(store, place)?.including_undelivered();
    let stored = reader.resolve_entry(message)?;
    let mut replies = Vec::new();
    for reply in reader.room().referrers(stored.seq)? {
        for (name, target) in reply.entry.refs.explicit() {
            if target == stored.key.id {
                replies.push(reader.cite(name, reply.key.id)?);
            }
        }
    }
    let refs =
        stored.entry.refs.iter().map(|(name, id)| reader.cite(name, id)).collect::<Result<_>>()?;
    let signed = store.json(stored.seq)?.unwrap_or_default().parse()?;
    let message = reader.row(stored, ALL_READ)?.message;
    Ok(Reply::Inspection(Box::new(Inspection { message, signed, refs, replies })))
}
