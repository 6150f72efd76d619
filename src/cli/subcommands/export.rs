//! The subcommands that copy the logs out of the profile: `export` and `snapshot`.

use std::io::{self, BufWriter, Write};
use std::path::{self, Path};

use anyhow::{Context, Result, bail};

use crate::api::{Command, Failure, Reply, Snapshot};
use crate::cli::args::OutputFormat;
use crate::cli::print::{self, CannotWriteStdout};
use crate::cli::progress;
use crate::room::Logs;
use crate::sanitize;
use crate::server::Client;

/// Prints every entry as it is signed. It reads the store itself, which spares a running node.
pub fn entries(client: &Client) -> Result<()> {
    let mut output = BufWriter::new(io::stdout().lock());
    client.open_store()?.in_read_transaction(|store| {
        let bar = progress::bar("exporting", store.last_seq()?);
        store.each_entry(|json| {
            bar.inc(1);
            writeln!(output, "{}", sanitize::json(json)).context(CannotWriteStdout)
        })
    })?;
    output.flush().context(CannotWriteStdout)
}

pub fn snapshot(client: &Client, folder: &Path, format: OutputFormat) -> Result<()> {
    // A running node has a working folder of its own.
    let reply = client.execute(Command::Snapshot { folder: path::absolute(folder)? })?;
    let Reply::Snapshot(snapshot) = reply else { bail!(Failure::unexpected_reply()) };
    print::list(&[snapshot], format, Snapshot::summary)
}
