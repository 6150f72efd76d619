//! An error as a person sees it: the cause, and where there is one, the way out.

use serde::{Deserialize, Serialize};

/// What went wrong, in words fit to show.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Failure {
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub hint: Option<String>,
}

impl Failure {
    pub(crate) fn new(cause: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { cause: cause.into(), hint: Some(hint.into()) }
    }

    pub(crate) fn unexpected_reply() -> Self {
        Self::new(
            "the running node gave an unexpected reply",
            "restart it if it is another version",
        )
    }

    /// Cause and hint as one sentence, for places that have a single line.
    pub(crate) fn sentence(&self) -> String {
        match &self.hint {
            Some(hint) => format!("{}; {hint}", self.cause),
            None => self.cause.clone(),
        }
    }
}

impl From<anyhow::Error> for Failure {
    /// Joins the chain of causes, and keeps a hint from anywhere in it.
    fn from(error: anyhow::Error) -> Self {
        let hint = error.downcast_ref::<Self>().and_then(|failure| failure.hint.clone());
        Self { cause: format!("{error:#}"), hint }
    }
}

/// Whether this thread runs others' code on what strangers send, and only one link depends on it.
/// A panic there ends that link, and not the program.
pub fn is_thread_expendable() -> bool {
    matches!(std::thread::current().name(), Some("webrtc" | "mDNS_daemon"))
}
