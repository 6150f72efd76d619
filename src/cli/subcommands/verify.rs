//! `taskchat verify`: checking the store, rebuilding its indexes, and salvaging it.

use anyhow::{Result, bail};

use crate::api::{Command, Failure, FailureKind};
use crate::cli::{print, progress};
use crate::room::Logs;
use crate::server::Client;
use crate::store::{Audit, Profile, Salvage, Store};

/// Faults past this many are not printed.
const FAULTS_LISTED: usize = 20;

pub fn run(client: &Client, profile: &Profile, rebuild: bool) -> Result<()> {
    let store = open_if_sound(client, profile)?;
    let has_sound_file = store.is_some();
    let audit = audit(store, profile)?;

    for fault in audit.log_faults.iter().chain(&audit.index_faults).take(FAULTS_LISTED) {
        print::to_stderr(fault);
    }
    if !audit.log_faults.is_empty() {
        let faults = audit.log_faults.len();
        let cause = format!("the logs are damaged (faults: {faults}, entries: {})", audit.entries);
        bail!(Failure::damaged(cause));
    }
    if rebuild && has_sound_file {
        let _spinner = progress::spinner("rebuilding");
        client.execute(Command::Rebuild)?;
    } else if rebuild {
        // SQLite cannot drop a table that it cannot read, so this needs a new file.
        note_losses(&salvage_store(client)?);
    } else if !has_sound_file {
        bail!(
            Failure::new(FailureKind::Damaged, "the store is damaged, but its logs are sound")
                .with_hint("stop the node and run `taskchat verify --rebuild`")
        );
    } else if !audit.index_faults.is_empty() {
        bail!(
            Failure::new(FailureKind::Damaged, "the logs are sound, but the indexes are not")
                .with_hint("run `taskchat verify --rebuild`")
        );
    }

    let indexes = if rebuild { "are rebuilt" } else { "match" };
    print::line(&format!("ok: {} sound, and the indexes {indexes}", entries_are(audit.entries)))
}

pub fn salvage(client: &Client, profile: &Profile) -> Result<()> {
    if let Some(store) = open_if_sound(client, profile)? {
        let audit = audit(Some(store), profile)?;
        if audit.log_faults.is_empty() && audit.index_faults.is_empty() {
            let sound = entries_are(audit.entries);
            return print::line(&format!("ok: {sound} sound, and there is nothing to salvage"));
        }
    }
    let salvage = salvage_store(client)?;
    note_losses(&salvage);
    let outcome = if salvage.has_lost_entries { "some are lost" } else { "none is lost" };
    print::line(&format!("salvaged: {} kept, and {outcome}", entries_are(salvage.kept)))
}

/// Gives `None` if the store's file is damaged anywhere.
fn open_if_sound(client: &Client, profile: &Profile) -> Result<Option<Store>> {
    let opened =
        client.open_store().and_then(|store| Ok(store.has_sound_pages()?.then_some(store)));
    match opened.map_err(Failure::from) {
        Ok(store) => Ok(store),
        Err(failure) if failure.kind == FailureKind::Damaged => {
            // The damaged file may be another than the store.
            profile.secret()?;
            Ok(None)
        }
        Err(failure) => Err(failure.into()),
    }
}

fn audit(sound_store: Option<Store>, profile: &Profile) -> Result<Audit> {
    let Some(store) = sound_store else {
        let spinner = progress::spinner("checking");
        return profile.audit_damaged_store(|| spinner.inc(1));
    };
    let bar = progress::bar("checking", store.last_seq()?);
    store.audit(|| bar.inc(1))
}

fn salvage_store(client: &Client) -> Result<Salvage> {
    let _spinner = progress::spinner("writing a new store");
    client.salvage_store()
}

fn note_losses(salvage: &Salvage) {
    print::note(&format!("the old store is kept in {}", salvage.folder.display()));
    if !salvage.lost_tables.is_empty() {
        print::note(&format!(
            "what only this profile knew may be lost, such as whom it had blocked and how far it \
             had read (tables: {})",
            salvage.lost_tables.join(", ")
        ));
    }
    if salvage.has_lost_entries {
        print::note(
            "peers will send the lost entries again; sync with one before you write, or your log \
             may fork",
        );
    }
    if salvage.waiting > 0 {
        print::note(&format!(
            "{} sound and set aside: import {} now, and again once the lost ones are back",
            entries_are(salvage.waiting),
            salvage.waiting_file().display()
        ));
    }
}

fn entries_are(count: u64) -> String {
    if count == 1 { "1 entry is".to_owned() } else { format!("{count} entries are") }
}
