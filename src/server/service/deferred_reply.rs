//! The reply to a command that is final, and whose pending work may not be done yet.

use anyhow::Result;

use super::consequences::ConsequenceWatch;
use crate::api::{Failure, Outcome, Reply};
use crate::store::Store;

pub struct DeferredReply {
    reply: Reply,
    watch: Option<ConsequenceWatch>,
}

impl DeferredReply {
    pub(super) fn with_consequences(reply: Reply, watch: ConsequenceWatch) -> Self {
        Self { reply, watch: Some(watch) }
    }

    /// For when the pending work is done.
    pub fn finish(self, store: &Store) -> Result<Reply> {
        match self.watch {
            Some(watch) => watch.finish(store, self.reply),
            None => Ok(self.reply),
        }
    }

    /// For when `failure` keeps the pending work from being done for now. The command still holds.
    pub fn finish_early(self, failure: &Failure) -> Outcome {
        if self.watch.is_none() {
            return Ok(self.reply);
        }
        let cause = format!("it is done, but has yet to reach all tasks below: {failure}");
        Err(Failure { cause, ..failure.clone() })
    }
}

impl From<Reply> for DeferredReply {
    fn from(reply: Reply) -> Self {
        Self { reply, watch: None }
    }
}
