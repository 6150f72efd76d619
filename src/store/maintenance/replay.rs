//! Verifying every entry of a store as if it came from a stranger, and admitting it into another.

use anyhow::Result;
use rusqlite::Connection;

use super::scan::{StoredRow, each_batch};
use crate::entry::{Invalid, Verified};
use crate::parallel;
use crate::room::Admission;
use crate::store::db::Tables;
use crate::store::log::admitter::Admitter;
use crate::store::log::lookup;

/// What the replay has found of one entry, or of one place in the table.
pub enum Replayed<'a> {
    Sound,
    /// The entry is sound, but cannot be admitted without one that is lost.
    Waiting {
        entry: &'a Verified,
        fault: String,
    },
    Damaged {
        fault: String,
    },
}

/// Fails only if `target` or `report` does.
pub fn replay(
    source: &Connection,
    target: Tables<'_>,
    mut report: impl FnMut(Replayed<'_>) -> Result<()>,
) -> Result<()> {
    let mut admitter = Admitter::new(target)?;
    each_batch(source, |rows, fault| {
        let verified = parallel::map(rows, |row| Verified::parse(&row.json));
        for (row, entry) in rows.iter().zip(verified) {
            replay_row(row, entry, target, &mut admitter, &mut report)?;
        }
        match fault {
            Some(fault) => report(Replayed::Damaged { fault }),
            None => Ok(()),
        }
    })?;
    admitter.finish()
}

fn replay_row(
    row: &StoredRow,
    entry: Result<Verified, Invalid>,
    target: Tables<'_>,
    admitter: &mut Admitter<'_>,
    report: &mut impl FnMut(Replayed<'_>) -> Result<()>,
) -> Result<()> {
    let describe = |fault: &str| format!("entry {}: {fault}", hex::encode(&row.id));
    let damaged = |fault: &str| Replayed::Damaged { fault: describe(fault) };
    let entry = match entry {
        Ok(entry) => entry,
        Err(invalid) => return report(damaged(&invalid.to_string())),
    };
    if lookup::seq_of(target, entry.id())?.is_some() {
        return report(damaged("it is stored twice"));
    }
    report(match admitter.admit_as(&entry, row.seq)? {
        Admission::Lacks(lacking) => {
            let fault = describe(&format!("it refs {lacking}, which is missing or damaged"));
            Replayed::Waiting { entry: &entry, fault }
        }
        Admission::Refused(invalid) => damaged(&invalid.to_string()),
        Admission::New(_) | Admission::Known(_) | Admission::Unkept => {
            if row.id == entry.id().0 {
                Replayed::Sound
            } else {
                damaged("it is stored under another entry's id")
            }
        }
    })
}
