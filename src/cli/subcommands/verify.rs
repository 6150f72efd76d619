//! `taskchat verify`: checking the logs, and checking or rebuilding the indexes made from them.

use anyhow::{Result, bail};

use crate::api::{Command, Failure, FailureKind};
use crate::cli::{print, progress};
use crate::room::Logs;
use crate::server::Client;

/// Faults past this many are not printed.
const FAULTS_LISTED: usize = 20;

pub fn run(client: &Client, rebuild: bool) -> Result<()> {
    let mut store = client.open_store()?;
    let bar = progress::bar("checking", store.last_seq()?);
    let audit = store.audit(|| bar.inc(1))?;
    drop(bar);

    for fault in audit.log_faults.iter().chain(&audit.index_faults).take(FAULTS_LISTED) {
        print::to_stderr(fault);
    }
    if !audit.log_faults.is_empty() {
        let faults = audit.log_faults.len();
        let cause = format!("the logs are damaged (faults: {faults}, entries: {})", audit.entries);
        let hint = "stop the node and move the store.db files out of the profile; peers will send \
                    the logs again";
        bail!(Failure::new(FailureKind::Damaged, cause).with_hint(hint));
    }
    if rebuild {
        let _spinner = progress::spinner("rebuilding");
        client.execute(Command::Rebuild)?;
    } else if !audit.index_faults.is_empty() {
        bail!(
            Failure::new(FailureKind::Damaged, "the logs are sound, but the indexes are not")
                .with_hint("run `taskchat verify --rebuild`")
        );
    }

    let entries = if audit.entries == 1 { "entry is" } else { "entries are" };
    let indexes = if rebuild { "are rebuilt" } else { "match" };
    print::line(&format!("ok: {} {entries} sound, and the indexes {indexes}", audit.entries))
}
