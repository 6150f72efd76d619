//! Searching all rooms. What is typed is text, but for `from:` and `in:`.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::resolve::{self, Resolver};
use super::service::Service;
use crate::api::{EntryId, Hit, Place, Reply, RoomId};
use crate::room::Seq;
use crate::store::{Wanted, fold};

/// How far a search brings the index up to date before it looks. The rest is left to a later one.
const INDEXED_FIRST: usize = 2000;
const HITS: usize = 100;
const MOST_HITS: usize = 100_000;

impl Service {
    pub(super) fn search(&mut self, query: &str, limit: Option<usize>) -> Result<Reply> {
        let (wanted, limit, mut hits) =
            (self.read_query(query)?, limit.unwrap_or(HITS).min(MOST_HITS), Vec::new());
        self.store.index_texts(INDEXED_FIRST)?;
        self.store.search(&wanted, |room, id| {
            // The index also has what is hidden by now.
            hits.extend(self.hit(room, id)?.filter(|_| hits.len() < limit));
            Ok(hits.len() >= limit)
        })?;
        hits.sort_by_key(|hit| std::cmp::Reverse(hit.row.message.date()));
        Ok(Reply::Hits { hits, unindexed: self.store.unindexed()? })
    }

    /// `None` unless the entry is in the view.
    pub(super) fn hit(&self, room: RoomId, id: EntryId) -> Result<Option<Hit>> {
        let resolver = Resolver::new(&self.store, &room.into())?;
        let row = resolver
            .room
            .get(id)?
            .map(|stored| resolver.row(stored, &HashSet::new(), Seq::MAX))
            .transpose()?;
        row.map(|row| Ok(Hit { row, title: resolver.title()? })).transpose()
    }

    fn read_query(&self, query: &str) -> Result<Wanted> {
        let (mut wanted, mut rest) = (Wanted::default(), query.trim_start());
        while !rest.is_empty() {
            let (word, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            let key = ["from:", "in:"]
                .into_iter()
                .find(|key| word.len() > key.len() && word.starts_with(key));
            let quoted = key.and_then(|key| rest[key.len()..].strip_prefix('"')?.split_once('"'));
            let (value, after) = quoted.unwrap_or((&word[key.map_or(0, str::len)..], after));
            match (key, value.strip_prefix('@')) {
                (None, _) => wanted.terms.push(fold(word)),
                (Some("from:"), _) if value == "me" => wanted.author = Some(self.whois(None)?),
                (Some("from:"), name) => {
                    wanted.author =
                        Some(resolve::peer_by_start(&self.store, name.unwrap_or(value))?)
                }
                (_, Some(peer)) => {
                    wanted.room =
                        Some(Resolver::new(&self.store, &Place::Peer(peer.to_owned()))?.room_id)
                }
                (_, None) => wanted.room = Some(resolve::room_by_part(&self.store, value)?),
            }
            rest = after.trim_start();
        }
        if wanted.terms.is_empty() && wanted.author.is_none() && wanted.room.is_none() {
            bail!("there is nothing to search for");
        }
        Ok(wanted)
    }
}
