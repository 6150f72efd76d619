//! `taskchat import`: taking in a file of signed entries, in any order and of any size.
//!
//! The file is read as a stream, and its entries go to the node in batches. The node keeps an entry
//! only if it has all that the entry refs. One that has come too early is [set aside](waiting).
//! When the file has ended, all those are offered once more, each after its refs, and whatever
//! still lacks a ref is refused. So in any order, the node sees an entry at most twice.
//!
//! A refused entry spoils no other, and an entry that is there already is only counted. An import
//! can therefore be repeated.

mod importer;
mod report;
mod waiting;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use indicatif::ProgressBar;

use self::importer::Importer;
use self::report::Report;
use crate::api::Failure;
use crate::cli::{print, progress};
use crate::formats::{self, FileFormat, Records, SAMPLE_BYTES};
use crate::reading;
use crate::server::Client;

pub fn run(client: &Client, path: &Path) -> Result<()> {
    let cannot_read = || format!("cannot read {}", path.display());
    let source: Box<dyn Read>;
    let bar: ProgressBar;
    if path == "-" {
        source = Box::new(io::stdin());
        bar = progress::spinner("importing");
    } else {
        let file = File::open(path).with_context(cannot_read)?;
        bar = progress::bar("importing", file.metadata()?.len());
        source = Box::new(file);
    }

    let mut input = reading::as_utf8(bar.wrap_read(source)).with_context(cannot_read)?;
    let mut start = Vec::new();
    input.by_ref().take(SAMPLE_BYTES as u64).read_to_end(&mut start).with_context(cannot_read)?;
    let lines = reading::as_lines(start.as_slice().chain(input)).with_context(cannot_read)?;
    let mut records = Records::new(lines);
    let mut importer = Importer::new(client);
    while importer.report().reason_to_stop().is_none()
        && let Some(record) = records.next_record().with_context(cannot_read)?
    {
        importer.add(record)?;
    }
    let stop = importer.report().reason_to_stop().or(records.reason_to_stop());
    let report = importer.finish()?;
    drop(bar);

    // A file with entries that only begins like something else is a damaged export, unless that
    // format has entries inside it. An endless input is better known by its limit.
    if let Some(format) = formats::recognize(&start)
        && (!report.has_entries || (format.may_enclose_entries() && report.refused > 0))
        && records.reason_to_stop().is_none()
        && let Some(failure) = wrong_format(path, format)
    {
        print_counts(&report)?;
        bail!(failure);
    }
    for (line, reason) in report.first_refusals() {
        print::to_stderr(&format!("line {line}: {reason}"));
    }
    print_counts(&report)?;
    if let Some(reason) = stop {
        let hint =
            "the entries before that are kept; cut out what is not an entry, and import again";
        let cause =
            format!("stopped reading {} at line {}: {reason}", path.display(), records.line());
        bail!(Failure::invalid(cause).with_hint(hint));
    }
    if report.refused > 0 {
        let hint = "the others are kept, and the import can be repeated";
        bail!(Failure::invalid("some entries were refused").with_hint(hint));
    }
    if report.new + report.known == 0 {
        bail!(Failure::invalid(format!("{} has no entries", path.display())));
    }
    Ok(())
}

/// The error for a file that is plainly no export.
fn wrong_format(path: &Path, format: FileFormat) -> Option<Failure> {
    let advice = match format {
        // Either may be an export that is damaged, and then each line's own reason says more.
        FileFormat::Entries | FileFormat::Json => return None,
        FileFormat::Markdown | FileFormat::TaskMessenger => {
            "; `taskchat task import` reads this file"
        }
        FileFormat::Frames => {
            "; `jq -c '.entry // empty'` takes them out of frames that are not sealed"
        }
        FileFormat::Snapshot => {
            "; `jq -c '.logs[].entries[]' snapshot.json` takes them out of a snapshot"
        }
        FileFormat::Listing
        | FileFormat::Taskwarrior
        | FileFormat::TodoTxt
        | FileFormat::GitHub
        | FileFormat::Jira
        | FileFormat::Trello
        | FileFormat::Slack
        | FileFormat::ICalendar
        | FileFormat::Org
        | FileFormat::Csv
        | FileFormat::Text(_)
        | FileFormat::Binary(_)
        | FileFormat::BinaryData => "",
    };
    let cause =
        format!("{} is not an export: it seems to be {}", path.display(), format.description());
    let hint = format!("`import` reads signed entries, as `taskchat export` prints them{advice}");
    Some(Failure::invalid(cause).with_hint(hint))
}

fn print_counts(report: &Report) -> Result<()> {
    let Report { new, known, refused, .. } = report;
    if new + known + refused == 0 {
        return Ok(());
    }
    // The exit status must tell of refusals even if nobody reads this.
    print::ignore_broken_pipe(print::line(&format!("{new} new, {known} known, {refused} refused")))
}
