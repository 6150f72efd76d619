//! The requests that can take seconds or minutes, and how a node carries them out and still chats.
//!
//! Each begins on a [worker](super::workers), and changes nothing until that has finished. So one
//! whose caller has gone by then, as by Ctrl+C, is simply dropped.

use std::time::Instant;

use anyhow::{Result, bail};

use super::backlog::Backlog;
use super::job::Finished;
use super::publisher::Publisher;
use super::reply_to::ReplyTo;
use super::service::search;
use super::service::task_import::ImportRequest;
use super::tip_requests::TipRequest;
use super::workers::Workers;
use crate::api::{Failure, FailureKind, Reply};
use crate::store::Store;
use crate::sync::TipReport;

/// A search for no more hits than this is answered by the server thread itself.
pub const QUICK_SEARCH_HITS: usize = 1000;

pub fn start_import(workers: &Workers, import: ImportRequest, reply_to: ReplyTo) {
    workers.start(reply_to, |store, reply_to| {
        let prepared = import.prepare(store, || require_caller(reply_to))?;
        Ok(Finished::Import(Box::new(prepared)))
    });
}

/// For a request that only reads, and sees the store as it is at one moment.
pub fn start_reading(
    workers: &Workers,
    read: impl FnOnce(&Store) -> Result<Reply> + Send + 'static,
    reply_to: ReplyTo,
) {
    workers.start(reply_to, move |store, _| store.in_read_transaction(read).map(Finished::from));
}

pub fn start_search(
    workers: &Workers,
    store: &mut Store,
    look_up: impl FnOnce(&Store) -> Result<Reply> + Send + 'static,
    reply_to: ReplyTo,
) {
    let indexed = search::advance_index(store);
    start_reading(workers, move |store| indexed.and_then(|()| look_up(store)), reply_to);
}

/// A rebuild is one transaction, during which the node can do nothing else. It is spared that if the
/// indexes turn out to be just as a rebuild would make them.
pub fn start_rebuild(workers: &Workers, reply_to: ReplyTo) {
    workers.start(reply_to, |store, _| {
        let audit = store.audit(|| ())?;
        let are_indexes_right = audit.log_faults.is_empty() && audit.index_faults.is_empty();
        Ok(Finished::Audit { are_indexes_right })
    });
}

pub fn start_answer(
    workers: &Workers,
    request: TipRequest,
    reports: Vec<TipReport>,
    reply_to: ReplyTo,
) {
    workers.start(reply_to, move |store, _| request.answer(store, &reports).map(Finished::from));
}

/// Does the server thread's part of a request, and replies unless that must wait.
pub fn finish(
    outcome: Result<Finished>,
    reply_to: ReplyTo,
    store: &mut Store,
    backlog: &mut Backlog,
    publisher: &Publisher,
) {
    let outcome = require_caller(&reply_to).and(outcome);
    let reply = match outcome {
        Ok(Finished::Reply(reply)) => Ok(*reply),
        Ok(Finished::Import(import)) => match import.stage(store) {
            Ok(reply) => {
                backlog.reply_when_empty(reply_to, reply.into(), Instant::now());
                return;
            }
            Err(error) => Err(error),
        },
        Ok(Finished::Audit { are_indexes_right: true }) => {
            store.reset_search_index().map(|()| Reply::Done)
        }
        Ok(Finished::Audit { are_indexes_right: false }) => store.rebuild().map(|()| Reply::Done),
        Err(error) => Err(error),
    };
    publisher.reply(reply_to, reply.map_err(Failure::from));
}

fn require_caller(reply_to: &ReplyTo) -> Result<()> {
    if reply_to.is_abandoned() {
        bail!(Failure::new(FailureKind::Other, "the request was given up"));
    }
    Ok(())
}
