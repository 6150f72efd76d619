//! Asking every run that is online for all of its tips, which a snapshot records.
//!
//! It uses the asks and answers of a fetcher's round, and wants no entries. A part whose digest
//! equals this node's own need not be listed, as its tips can be read from the logs here. So the
//! report of a run that is in step costs one question.

use std::collections::{BTreeSet, VecDeque};
use std::time::Instant;

use anyhow::Result;

use super::fetcher::RETRY;
use super::frame::{Answer, Ask, RunId};
use super::nonces::Nonces;
use super::ranges;
use crate::entry::{AuthorId, Nonce};
use crate::limits;
use crate::room::{KeyRange, Logs, Tip};

/// The tips that one run has reported up to now.
#[derive(Clone, Debug)]
pub struct TipReport {
    pub key: AuthorId,
    pub tips: Vec<Tip>,
    run: RunId,
    /// The ranges whose tips are not known yet.
    remaining: VecDeque<KeyRange>,
    pending: Option<PendingQuestion>,
    /// When to ask the next question, or the pending one again.
    ask_at: Instant,
}

#[derive(Clone, Copy, Debug)]
struct PendingQuestion {
    id: Nonce,
    /// It is about this many ranges from the front of the remaining ones.
    range_count: usize,
}

impl TipReport {
    fn new(run: RunId, key: AuthorId, now: Instant) -> Self {
        let remaining = [KeyRange::all()].into();
        Self { key, tips: Vec::new(), run, remaining, pending: None, ask_at: now }
    }

    pub fn is_whole(&self) -> bool {
        self.remaining.is_empty()
    }

    fn due(&self) -> Option<Instant> {
        if self.is_whole() { None } else { Some(self.ask_at) }
    }

    fn awaits(&self, question: Nonce) -> bool {
        self.pending.is_some_and(|pending| pending.id == question)
    }

    fn ask(&mut self, nonces: &mut Nonces, now: Instant) -> Ask {
        let range_count = self.remaining.len().min(limits::ASK_RANGES);
        let fresh = PendingQuestion { id: nonces.draw(), range_count };
        let question = *self.pending.get_or_insert(fresh);
        self.ask_at = now + RETRY;
        Ask {
            id: nonces.draw(),
            question: question.id,
            to: self.run,
            from: None,
            link: None,
            ranges: self.remaining.range(..question.range_count).cloned().collect(),
            wants: Vec::new(),
        }
    }

    pub(super) fn on_answer(
        &mut self,
        answer: &Answer,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<()> {
        if let Some(question) = self.pending.take() {
            self.remaining.drain(..question.range_count);
        }
        self.ask_at = now;
        self.tips.extend(&answer.tips);
        for part in &answer.parts {
            let ours = logs.tips(&part.range)?;
            if ranges::digest(ours.iter().map(|tip| tip.id)) == part.digest {
                self.tips.extend(ours);
            } else {
                self.remaining.push_back(part.range.clone());
            }
        }
        Ok(())
    }
}

/// The reports that are being collected. Mostly there are none.
#[derive(Debug, Default)]
pub struct TipCollector {
    reports: Vec<TipReport>,
}

impl TipCollector {
    /// Begins a report for each of `runs`, in place of any earlier ones.
    pub fn start(&mut self, runs: BTreeSet<(RunId, AuthorId)>, now: Instant) {
        self.reports = runs.into_iter().map(|(run, key)| TipReport::new(run, key, now)).collect();
    }

    pub fn stop(&mut self) {
        self.reports.clear();
    }

    pub fn reports(&self) -> &[TipReport] {
        &self.reports
    }

    pub fn due(&self) -> Option<Instant> {
        self.reports.iter().filter_map(TipReport::due).min()
    }

    /// The report for which `question` was asked.
    pub fn awaiting(&mut self, question: Nonce) -> Option<&mut TipReport> {
        self.reports.iter_mut().find(|report| report.awaits(question))
    }

    pub fn take_due_asks(&mut self, nonces: &mut Nonces, now: Instant) -> Vec<Ask> {
        let mut asks = Vec::new();
        for report in &mut self.reports {
            if report.due().is_some_and(|due| now >= due) {
                asks.push(report.ask(nonces, now));
            }
        }
        asks
    }
}
