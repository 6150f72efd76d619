//! Commands about people: who they are, and what this profile thinks of them.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::service::{Service, check_text};
use super::{now, resolve};
use crate::api::{Conversation, Mark, Peer, Reply};
use crate::entry::AuthorId;
use crate::limits;

impl Service {
    /// Gives all that is known of a key.
    pub(super) fn describer<'a>(
        &self,
        online: &'a BTreeSet<AuthorId>,
    ) -> Result<impl Fn(AuthorId) -> Peer + use<'a>> {
        let (me, names, marks) =
            (self.store.identity().author(), self.store.names()?, self.store.marks()?);
        let direct = self.direct.clone();
        Ok(move |key: AuthorId| Peer {
            name: names.name(key),
            label: names.label(key),
            key,
            is_online: key == me || online.contains(&key),
            is_direct: direct.contains(&key),
            is_contested: names.is_contested(key),
            marks: marks
                .iter()
                .filter(|(author, ..)| *author == key)
                .map(|(_, mark, until)| (*mark, *until))
                .collect(),
        })
    }

    pub(super) fn card(&self, key: AuthorId, online: &BTreeSet<AuthorId>) -> Result<Reply> {
        Ok(Reply::Peer(self.describer(online)?(key)))
    }

    pub(super) fn whois(&self, peer: Option<&str>) -> Result<AuthorId> {
        peer.map_or(Ok(self.store.identity().author()), |peer| resolve::peer(&self.store, peer))
    }

    pub(super) fn peers(&self, online: &BTreeSet<AuthorId>) -> Result<Vec<Peer>> {
        let mut keys = self.store.authors()?;
        keys.extend(
            self.store.marks()?.into_iter().map(|(key, ..)| key).chain(online.iter().copied()),
        );
        keys.remove(&self.store.identity().author());
        let mut peers: Vec<Peer> = keys.into_iter().map(self.describer(online)?).collect();
        peers.sort_by(|a, b| a.label.cmp(&b.label));
        Ok(peers)
    }

    pub(super) fn conversations(&self, online: &BTreeSet<AuthorId>) -> Result<Vec<Conversation>> {
        let describe = self.describer(online)?;
        let conversations = self.store.conversations()?.into_iter();
        Ok(conversations
            .map(|with| Conversation {
                room: with.room,
                peer: describe(with.peer),
                last_heard: with.last_heard,
            })
            .collect())
    }

    pub(super) fn nick(&mut self, name: &str) -> Result<AuthorId> {
        check_text("name", name, limits::NAME_BYTES)?;
        self.store.write(now().date, |writer| writer.introduce(name))?;
        self.whois(None)
    }

    pub(super) fn mark(
        &mut self,
        peer: &str,
        mark: Mark,
        seconds: Option<u64>,
    ) -> Result<AuthorId> {
        let (key, date) = (resolve::peer(&self.store, peer)?, now().date);
        if key == self.store.identity().author() {
            bail!("that is yourself");
        }
        let until =
            seconds.map(|seconds| date.saturating_add_unsigned(seconds.saturating_mul(1000)));
        self.store.write(date, |writer| writer.set_mark(key, mark, until))?;
        self.next_expiry = Some(date);
        Ok(key)
    }

    pub(super) fn unmark(&mut self, peer: &str, mark: Mark) -> Result<AuthorId> {
        let key = resolve::peer(&self.store, peer)?;
        if !self.store.write(now().date, |writer| writer.clear_mark(key, mark))? {
            bail!("{} is not {}", self.store.names()?.label(key), mark.word());
        }
        Ok(key)
    }

    pub(super) fn expire_marks(&mut self, date: i64) -> Result<()> {
        if self.next_expiry.is_none_or(|next| date < next) {
            return Ok(());
        }
        let marks = self.store.marks()?;
        for (key, mark, _) in
            marks.iter().filter(|(.., until)| until.is_some_and(|until| until <= date))
        {
            self.store.write(date, |writer| writer.clear_mark(*key, *mark))?;
        }
        self.next_expiry =
            marks.iter().filter_map(|(.., until)| *until).filter(|until| *until > date).min();
        Ok(())
    }
}
