//! What SQLite's errors mean to someone who only knows of "the store".

use rusqlite::ErrorCode;

use super::kind::FailureKind;

/// An error of the store, in the user's words.
pub struct Explanation {
    pub kind: FailureKind,
    pub what: &'static str,
    pub hint: &'static str,
}

pub fn explain(error: &rusqlite::Error) -> Explanation {
    match error.sqlite_error_code() {
        Some(ErrorCode::DiskFull) => Explanation {
            kind: FailureKind::Io,
            what: "the disk is full",
            hint: "free some space and try again",
        },
        Some(ErrorCode::SystemIoFailure) => Explanation {
            kind: FailureKind::Io,
            what: "the disk refused a read or write",
            hint: "check its free space, quota and health",
        },
        Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
            Explanation {
                kind: FailureKind::Io,
                what: "the store is not writable",
                hint: "check the permissions of the profile's folder and files",
            }
        }
        Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => Explanation {
            kind: FailureKind::Damaged,
            what: "the store is damaged",
            hint: "move the store.db files out of the profile, and peers will send the logs again",
        },
        Some(ErrorCode::DatabaseBusy) => Explanation {
            kind: FailureKind::Busy,
            what: "the store is locked",
            hint: "close the other program that has it open",
        },
        _ => Explanation {
            kind: FailureKind::Damaged,
            what: "the store failed",
            hint: "`taskchat verify --rebuild` repairs its indexes",
        },
    }
}
