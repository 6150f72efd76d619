//! Asking every run that is online how far its logs go.

use std::collections::{BTreeSet, VecDeque};
use std::time::Instant;

use anyhow::Result;

use super::fetcher::RETRY;
use super::frame::{Answer, Ask, RunId};
use super::{Router, ranges};
use crate::entry::{AuthorId, Nonce};
use crate::limits;
use crate::room::{KeyRange, Logs, Tip};

/// The tips of one run, as far as they have been told.
#[derive(Clone, Debug)]
pub struct TipReport {
    pub key: AuthorId,
    pub tips: Vec<Tip>,
    run: RunId,
    untold: VecDeque<KeyRange>,
    /// The question that is out, and how many of the `untold` it is about.
    asked: Option<(Nonce, usize)>,
    due: Instant,
}

impl TipReport {
    pub fn is_whole(&self) -> bool {
        self.untold.is_empty()
    }

    pub(super) fn due(&self) -> Option<Instant> {
        (!self.is_whole()).then_some(self.due)
    }

    pub(super) fn awaits(&self, question: Nonce) -> bool {
        self.asked.is_some_and(|(asked, _)| asked == question)
    }

    /// A part that is the same here needs no listing.
    pub(super) fn hear(&mut self, answer: &Answer, now: Instant, logs: &impl Logs) -> Result<()> {
        self.untold.drain(..self.asked.take().map_or(0, |(_, count)| count));
        self.due = now;
        self.tips.extend(&answer.tips);
        for part in &answer.parts {
            let ours = logs.tips(&part.range)?;
            if ranges::digest(ours.iter().map(|tip| tip.id)) == part.digest {
                self.tips.extend(ours)
            } else {
                self.untold.push_back(part.range.clone())
            }
        }
        Ok(())
    }
}

impl Router {
    /// One for each run that was online at the last [`RouterInput::CollectTips`](super::RouterInput::CollectTips).
    pub fn tip_reports(&self) -> &[TipReport] {
        &self.reports
    }

    pub(super) fn begin_survey(&mut self, now: Instant) {
        let neighbours = self
            .links
            .values()
            .filter_map(|link| link.neighbour())
            .map(|neighbour| (neighbour.run, neighbour.key));
        let runs: BTreeSet<(RunId, AuthorId)> = self.roster.runs().chain(neighbours).collect();
        let report = |(run, key)| TipReport {
            key,
            tips: Vec::new(),
            run,
            untold: [KeyRange::all()].into(),
            asked: None,
            due: now,
        };
        self.reports = runs.into_iter().map(report).collect();
    }

    pub(super) fn ask_for_reports(&mut self, now: Instant) {
        let mut asks = Vec::new();
        for report in
            self.reports.iter_mut().filter(|report| report.due().is_some_and(|due| now >= due))
        {
            let (question, count) = *report
                .asked
                .get_or_insert((self.nonces.draw(), report.untold.len().min(limits::ASK_RANGES)));
            let ranges = report.untold.range(..count).cloned().collect();
            asks.push(Ask {
                id: self.nonces.draw(),
                question,
                to: report.run,
                from: None,
                link: None,
                ranges,
                wants: Vec::new(),
            });
            report.due = now + RETRY;
        }
        asks.iter().for_each(|ask| self.flood_ask(ask));
    }
}
