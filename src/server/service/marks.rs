//! Marking a peer as blocked, banned or verified, for a time or for good.

use anyhow::{Result, bail};

use super::resolve;
use crate::api::{Failure, Mark};
use crate::entry::AuthorId;
use crate::server::clock;
use crate::store::{MarkRow, Store};

/// Knows when the next mark runs out, so that the store is not asked after every job.
pub struct Marks {
    /// That date, or an earlier one.
    next_expiry: Option<i64>,
}

impl Marks {
    /// The first call of [`Self::expire`] from `date` on looks at the store.
    pub fn new(date: i64) -> Self {
        Self { next_expiry: Some(date) }
    }

    pub fn next_expiry(&self) -> Option<i64> {
        self.next_expiry
    }

    pub fn set(
        &mut self,
        store: &mut Store,
        peer: &str,
        mark: Mark,
        seconds: Option<u64>,
    ) -> Result<AuthorId> {
        let key = resolve::peer(store, peer)?;
        if key == store.identity().author() {
            bail!(Failure::invalid("that is yourself"));
        }
        let date = clock::date();
        let until =
            seconds.map(|seconds| date.saturating_add_unsigned(seconds.saturating_mul(1000)));
        store.write(date, |writer| writer.set_mark(key, mark, until))?;
        self.next_expiry = Some(date);
        Ok(key)
    }

    pub fn clear(store: &mut Store, peer: &str, mark: Mark) -> Result<AuthorId> {
        let key = resolve::peer(store, peer)?;
        let was_marked = store.write(clock::date(), |writer| writer.clear_mark(key, mark))?;
        if !was_marked {
            let label = store.names()?.label(key);
            bail!(Failure::not_found(format!("{label} is not {}", mark.word())));
        }
        Ok(key)
    }

    /// Clears the marks that have run out by `date`.
    pub fn expire(&mut self, store: &mut Store, date: i64) -> Result<()> {
        if self.next_expiry.is_none_or(|next| date < next) {
            return Ok(());
        }
        let mut later = Vec::new();
        for MarkRow { author, mark, until } in store.marks()? {
            let Some(until) = until else { continue };
            if until <= date {
                store.write(date, |writer| writer.clear_mark(author, mark))?;
            } else {
                later.push(until);
            }
        }
        self.next_expiry = later.into_iter().min();
        Ok(())
    }
}
