//! Reaching past a neighbour whose quota is full, and who therefore cannot hand on every room.
//!
//! Such a node still passes on what it does not keep. So while there is one next door, this node
//! also runs rounds with everyone farther away, by the digests in their presences.

use std::time::Instant;

use anyhow::Result;

use super::Router;
use super::fetcher::Question;
use super::frame::{Answer, Ask, LinkId, Pass, RunId, Travelling, entry_line};
use crate::entry::Verified;
use crate::limits;
use crate::room::Logs;

impl Router {
    /// Starts, feeds and ends the fetchers for far runs, and sends the questions that are due.
    pub(super) fn ask_far(&mut self, now: Instant, logs: &impl Logs) -> Result<()> {
        let neighbours = || self.links.values().filter_map(|link| link.neighbour());
        if !neighbours().any(|neighbour| neighbour.is_full) {
            self.far.clear();
            return Ok(());
        }
        let near: Vec<RunId> = neighbours().map(|neighbour| neighbour.run).collect();
        let runs: Vec<_> = self.roster.digests().filter(|(run, _)| !near.contains(run)).collect();
        let (ours, mut before) = (self.digest(logs)?, std::mem::take(&mut self.far));
        for (run, theirs) in runs {
            let mut fetcher = before.remove(&run).unwrap_or_default();
            if !fetcher.has_heard(theirs) {
                fetcher.hear_digest(theirs, ours, true, now);
            }
            if fetcher.due().is_some_and(|due| now >= due) {
                let Question { id: question, ranges, wants } =
                    fetcher.ask(self.nonces.draw(), now, logs)?;
                let ask = Ask {
                    id: self.nonces.draw(),
                    question,
                    to: run,
                    from: None,
                    link: None,
                    ranges,
                    wants,
                };
                self.flood_ask(&ask);
            }
            self.far.insert(run, fetcher);
        }
        Ok(())
    }

    pub(super) fn hear_far_answer(
        &mut self,
        source: LinkId,
        answer: &Travelling<Answer>,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<()> {
        if !answer.id.is_some_and(|id| self.is_first_sight(id)) {
            return Ok(());
        }
        if let Some(report) = self.reports.iter_mut().find(|report| report.awaits(answer.question))
        {
            return report.hear(answer, now, logs);
        }
        match (
            self.far.values_mut().find(|fetcher| fetcher.awaits(answer.question)),
            answer.onward(),
        ) {
            (Some(fetcher), _) => fetcher.hear_answer(Answer::clone(answer), now, logs)?,
            (None, Some(line)) => self.flood(&line, Some(source)),
            (None, None) => {}
        }
        Ok(())
    }

    /// Passes on an entry that is not kept here. Having no store to tell that it has been by
    /// before, it gets an id and a hop limit, as other such frames have.
    pub(super) fn pass_unkept(&mut self, entry: &Verified, pass: Option<Pass>, source: LinkId) {
        let Pass { id, hops } =
            pass.unwrap_or_else(|| Pass { id: self.nonces.draw(), hops: limits::HOPS });
        if self.is_first_sight(id) && hops > 1 {
            let line = entry_line(entry.json(), Some(Pass { id, hops: hops - 1 }));
            self.onward_outboxes(Some(source)).for_each(|outbox| outbox.push_unkept(&line));
        }
    }
}
