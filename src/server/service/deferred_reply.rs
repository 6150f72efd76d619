//! The reply to a command that is final, and whose pending work may not be done yet.

use anyhow::Result;

use super::consequences::ConsequenceWatch;
use crate::api::{Failure, ImportNote, Outcome, Reply};
use crate::store::Store;

pub struct DeferredReply {
    reply: Reply,
    watch: Option<ConsequenceWatch>,
}

impl DeferredReply {
    pub(super) fn with_consequences(reply: Reply, watch: ConsequenceWatch) -> Self {
        Self { reply, watch: Some(watch) }
    }

    /// Adds a note to the reply, if it is that of an import.
    pub fn note_on_import(&mut self, text: &str) {
        if let Reply::Imported(report) = &mut self.reply
            && report.notes.iter().all(|note| note.text != text)
        {
            report.notes.push(ImportNote { line: 0, last_line: 0, text: text.to_owned() });
        }
    }

    /// For when the pending work is done.
    pub fn finish(self, store: &Store) -> Result<Reply> {
        match self.watch {
            Some(watch) => watch.finish(store, self.reply),
            None => Ok(self.reply),
        }
    }

    /// For when `failure` keeps the pending work from being done for now. The command still holds.
    pub fn finish_early(mut self, failure: &Failure) -> Outcome {
        if self.watch.is_none() {
            self.note_on_import(&format!("the import is final, and is finished later: {failure}"));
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
