//! Reading messages, with the names, quotes and marks that go with them.

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;

use super::resolve::{self, Resolver};
use crate::api::{
    Citation, Cursor, EntryId, Inspection, Lead, LogSummary, Message, Page, PageQuery, Place,
    Privacy, Reply, RoomId, Row,
};
use crate::room::{Change, Content, Founding, Logs, Seq};
use crate::store::{Anchor, Filter, Store, Stored};

/// Few enough that the node is soon free for others.
const FEED_ROWS: usize = 256;

pub fn page(store: &Store, query: &PageQuery) -> Result<Page> {
    let resolver = Resolver::new(store, &query.place)?;
    let Resolver { room, room_id, names, .. } = &resolver;
    let filter = Filter {
        author: query.author.as_deref().map(|peer| resolve::peer(store, peer)).transpose()?,
        chain: query.chain.as_deref().map(|entry| resolver.entry(entry)).transpose()?,
    };
    let anchor = match query.cursor {
        Cursor::Start => Anchor::Start,
        Cursor::After(id) => {
            room.anchor_after(id)?.ok_or_else(|| resolver.no_such_message(&id.to_string()))?
        }
        Cursor::End => Anchor::End,
    };

    // One more on each side tells whether the view goes on.
    let [before, after] = [query.before, query.after].map(|count| count.min(PageQuery::MAX_ROWS));
    let (older, newer) =
        (room.before(anchor, before + 1, filter)?, room.after(anchor, after + 1, filter)?);
    let (has_older, has_newer) = (older.len() > before, newer.len() > after);
    let entries: Vec<Stored> =
        older.into_iter().skip(has_older.into()).chain(newer.into_iter().take(after)).collect();

    let chain = match query.highlight.zip(entries.first()) {
        Some((root, oldest)) => room.chain(root, oldest.key)?,
        None => HashSet::new(),
    };
    let privacy = match room.membership() {
        Some(membership) => {
            Privacy::Private { members: membership.members().count(), lacks_key: room.lacks_key()? }
        }
        None if room.is_open() => Privacy::Open,
        None => Privacy::Direct,
    };
    let read_up_to = query.read_up_to.map_or_else(|| store.read_up_to(*room_id), Ok)?;
    let logs = if query.wants_logs { room.logs()? } else { Vec::new() };
    let mut rows = entries
        .into_iter()
        .map(|stored| resolver.row(stored, &chain, read_up_to))
        .collect::<Result<Vec<Row>>>()?;
    Row::settle_pending(&mut rows);
    Ok(Page {
        room: *room_id,
        privacy,
        rows,
        has_older,
        has_newer,
        unread: store.unread(*room_id)?,
        read_up_to,
        logs: logs
            .into_iter()
            .map(|(author, position)| LogSummary { author, label: names.label(author), position })
            .collect(),
    })
}

pub fn last_row(store: &Store, room: RoomId) -> Result<Option<Row>> {
    let resolver = Resolver::new(store, &room.into())?;
    let last = resolver.room.before(Anchor::End, 1, Filter::default())?.pop();
    last.map(|stored| resolver.row(stored, &HashSet::new(), Seq::MAX)).transpose()
}

pub fn feed(store: &Store, after: Option<u64>) -> Result<Reply> {
    let end = store.feed_end()?;
    let mut position = after.unwrap_or(end);
    let (mut rows, chain) = (Vec::new(), HashSet::new());
    for run in store.feed(position, FEED_ROWS)?.chunk_by(|(_, room, _), (_, next, _)| room == next)
    {
        let (resolver, read_up_to) =
            (Resolver::new(store, &run[0].1.into())?, store.read_up_to(run[0].1)?);
        for (next, _, id) in run {
            rows.extend(
                resolver
                    .room
                    .get_news(*id)?
                    .map(|stored| resolver.row(stored, &chain, read_up_to))
                    .transpose()?,
            );
            position = *next;
        }
    }
    Ok(Reply::Feed { rows, position, has_more: position < end })
}

pub fn inspect(store: &Store, place: &Place, message: &str) -> Result<Reply> {
    let resolver = Resolver::new(store, place)?;
    let stored = resolver.stored(message)?;
    let (id, mut replies) = (stored.key.id, Vec::new());
    for reply in resolver.room.referrers(stored.seq)? {
        let names = reply.entry.refs.explicit().filter(|(_, target)| *target == id);
        replies.extend(
            names.map(|(name, _)| resolver.cite(name, reply.key.id)).collect::<Result<Vec<_>>>()?,
        );
    }
    let refs = stored
        .entry
        .refs
        .iter()
        .map(|(name, id)| resolver.cite(name, id))
        .collect::<Result<_>>()?;
    let signed = store.json(stored.seq)?.unwrap_or_default().parse()?;
    Ok(Reply::Inspection(Box::new(Inspection {
        message: resolver.row(stored, &HashSet::new(), Seq::MAX)?.message,
        signed,
        refs,
        replies,
    })))
}

/// What a room is called, if this profile can read it.
fn title(store: &Store, room: RoomId) -> Result<Option<String>> {
    Ok(match store.title(room)? {
        None if room == RoomId::Lobby => Some(RoomId::LOBBY.to_owned()),
        None => store
            .peer_of(room)?
            .map(|peer| store.names().map(|names| format!("@{}", names.label(peer))))
            .transpose()?,
        title => title,
    })
}

impl Resolver<'_> {
    pub(super) fn row(
        &self,
        stored: Stored,
        chain: &HashSet<EntryId>,
        read_up_to: Seq,
    ) -> Result<Row> {
        let (names, me) = (&self.names, self.store.identity().author());
        let (deed, lead) = (
            (!matches!(stored.content, Content::Text { .. })).then(|| self.words(&stored)),
            self.lead(&stored)?,
        );
        let Stored { mut entry, content, key, is_conflict, is_fork, is_edited, seq, position } =
            stored;
        let (id, author) = (key.id, entry.head.author);
        // These have refs for the nodes' sake, which would only clutter their sentences.
        let refs = entry
            .refs
            .explicit()
            .filter(|_| !matches!(content, Content::Control(_) | Content::Rsvp { .. }));
        let citations = refs.map(|(name, id)| self.cite(name, id)).collect::<Result<_>>()?;
        // It is a way into a task, and what is shown gets copied and logged.
        if let Some(data) = entry
            .data
            .as_object_mut()
            .filter(|_| matches!(content, Content::Subtask { .. } | Content::Invitation { .. }))
        {
            data.remove("seed");
        }
        let mut reactions: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (emoji, reactor) in self.room.reactions(seq)? {
            reactions.entry(emoji).or_default().push(names.label(reactor));
        }
        Ok(Row {
            message: Message {
                id,
                entry,
                name: names.name(author),
                is_conflict,
                is_fork,
                is_edited,
                reactions,
            },
            room: self.room_id,
            position,
            label: names.label(author),
            is_highlighted: chain.contains(&id),
            is_own: author == me,
            is_pending: author == me && seq > self.delivered,
            is_new: author != me && seq > read_up_to,
            is_mention: author != me && content.concerns(me, &names.name(me)),
            deed,
            citations,
            lead,
        })
    }

    fn lead(&self, stored: &Stored) -> Result<Option<Lead>> {
        let (room, message) = match &stored.content {
            Content::Text { .. } => (self.store.task_made_from(self.room_id, stored.key.id)?, None),
            Content::Task(Founding { origin: Some(origin), .. }) => {
                (Some(origin.room), Some(origin.id))
            }
            Content::Subtask { room, .. } | Content::Invitation { room, .. } => (Some(*room), None),
            Content::Set(Change::Input { from, .. }) => (*from, None),
            _ => (None, None),
        };
        let Some(room) = room else { return Ok(None) };
        Ok(title(self.store, room)?.map(|title| Lead { room, title, message }))
    }

    pub(super) fn title(&self) -> Result<String> {
        Ok(title(self.store, self.room_id)?.unwrap_or_default())
    }

    fn cite(&self, name: &str, id: EntryId) -> Result<Citation> {
        let (head, excerpt) = match self.room.get(id)? {
            Some(target) => {
                let head = target.entry.head;
                (
                    format!("{}#{}", self.names.label(head.author), head.position),
                    Citation::excerpt(&self.words(&target)),
                )
            }
            None => (format!("{id:.8}"), "(a message that is not shown)".to_owned()),
        };
        Ok(Citation { name: name.to_owned(), id, head, excerpt })
    }
}
