//! What SQLite's errors mean to someone who only knows of "the store".

use rusqlite::{ErrorCode, ffi};

use super::kind::FailureKind;

pub const DAMAGED_STORE: &str = "the store is damaged";
/// The one way out of any damage.
pub const SALVAGE_HINT: &str = "stop the node and run `taskchat verify --salvage`, which keeps all \
                                that is sound; peers will send the rest again";

/// An error of the store, in the user's words.
pub struct Explanation {
    pub kind: FailureKind,
    pub what: &'static str,
    pub hint: &'static str,
}

pub fn explain(error: &rusqlite::Error) -> Explanation {
    if error.sqlite_extended_error_code() == Some(ffi::SQLITE_IOERR_GETTEMPPATH) {
        return Explanation {
            kind: FailureKind::Io,
            what: "no temporary folder is writable, neither $TMPDIR nor /var/tmp nor /tmp",
            hint: "set TMPDIR to a folder that you can write to",
        };
    }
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
        Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => {
            Explanation { kind: FailureKind::Damaged, what: DAMAGED_STORE, hint: SALVAGE_HINT }
        }
        Some(ErrorCode::OperationInterrupted) => Explanation {
            kind: FailureKind::Busy,
            what: "the node is stopping, and has left this undone",
            hint: "try again",
        },
        Some(ErrorCode::DatabaseBusy) => Explanation {
            kind: FailureKind::Busy,
            what: "the store is locked",
            hint: "close the other program that has it open",
        },
        _ => Explanation {
            kind: FailureKind::Damaged,
            what: "the store failed",
            hint: "`taskchat verify` finds out whether it is damaged, and says what mends it",
        },
    }
}
