//! The [`Failure`] type, and the conversion of any error into it.

use std::io;

use serde::{Deserialize, Serialize};

use super::hints;
use super::kind::FailureKind;
use super::sqlite::{self, Explanation};

/// What went wrong, in words fit to show.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Failure {
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub hint: Option<String>,
    /// What sort of failure it is. It is [`FailureKind::Other`] if an older node has answered.
    #[serde(default)]
    pub kind: FailureKind,
}

impl Failure {
    pub(crate) fn new(kind: FailureKind, cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), hint: None, kind }
    }

    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self::new(FailureKind::Invalid, cause)
    }

    pub(crate) fn not_found(cause: impl Into<String>) -> Self {
        Self::new(FailureKind::NotFound, cause)
    }

    pub(crate) fn not_allowed(cause: impl Into<String>) -> Self {
        Self::new(FailureKind::NotAllowed, cause)
    }

    /// For damage that SQLite has not found by itself.
    pub(crate) fn damaged_store(fault: &str) -> Self {
        Self::damaged(format!("{} ({fault})", sqlite::DAMAGED_STORE))
    }

    /// Like [`Self::damaged_store`], with the whole cause in the caller's words.
    pub(crate) fn damaged(cause: String) -> Self {
        Self::new(FailureKind::Damaged, cause).with_hint(sqlite::SALVAGE_HINT)
    }

    pub(crate) fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub(crate) fn unexpected_reply() -> Self {
        Self::new(FailureKind::Unsupported, "the running node gave an unexpected reply")
            .with_hint("restart it if it is another version")
    }

    /// Cause and hint as one sentence, for places that have a single line.
    pub(crate) fn sentence(&self) -> String {
        match &self.hint {
            Some(hint) => format!("{}; {hint}", self.cause),
            None => self.cause.clone(),
        }
    }

    /// Like [`Self::sentence`], with a slash command in place of any subcommand.
    pub(crate) fn screen_sentence(&self) -> String {
        hints::for_screen(&self.sentence())
    }
}

impl From<anyhow::Error> for Failure {
    /// Joins the chain of causes, and takes the kind and the hint from anywhere in it.
    fn from(error: anyhow::Error) -> Self {
        let mut causes = Vec::new();
        for cause in error.chain() {
            if let Some(sqlite_error) = cause.downcast_ref::<rusqlite::Error>() {
                // The rest of the chain only repeats it, with SQLite's error number.
                let Explanation { kind, what, hint } = sqlite::explain(sqlite_error);
                causes.push(format!("{what} ({sqlite_error})"));
                return Self::new(kind, causes.join(": ")).with_hint(hint);
            }
            causes.push(cause.to_string());
        }
        let cause = causes.join(": ");
        match error.downcast_ref::<Self>() {
            Some(failure) => Self { cause, hint: failure.hint.clone(), kind: failure.kind },
            None if error.is::<io::Error>() => Self::new(FailureKind::Io, cause),
            None => Self::new(FailureKind::Other, cause),
        }
    }
}

#[cfg(test)]
mod tests {
    use anyhow::anyhow;
    use rusqlite::ffi;
    use serde_json::json;

    use super::*;

    #[test]
    fn context_keeps_the_kind_and_the_hint() {
        let error = anyhow!(Failure::not_found("no room").with_hint("look")).context("line 3");
        assert_eq!(Failure::from(error), Failure::not_found("line 3: no room").with_hint("look"));
    }

    #[test]
    fn an_error_of_sqlite_is_explained_under_any_context() {
        let code = ffi::Error::new(ffi::SQLITE_FULL);
        let full = rusqlite::Error::SqliteFailure(code, Some("no space".to_owned()));
        let failure = Failure::from(anyhow!(full).context("cannot open"));
        assert_eq!(failure.kind, FailureKind::Io);
        assert_eq!(
            failure.sentence(),
            "cannot open: the disk is full (no space); free some space and try again"
        );
    }

    #[test]
    fn an_error_of_the_system_has_its_kind() {
        let error = anyhow!(io::Error::other("refused")).context("cannot read plan.md");
        assert_eq!(
            Failure::from(error),
            Failure::new(FailureKind::Io, "cannot read plan.md: refused")
        );
    }

    #[test]
    fn a_kind_that_is_missing_or_from_a_later_version_reads_as_other() {
        for text in [json!({"cause": "x"}), json!({"cause": "x", "kind": "novel"})] {
            assert_eq!(serde_json::from_value::<Failure>(text).unwrap().kind, FailureKind::Other);
        }
    }
}
