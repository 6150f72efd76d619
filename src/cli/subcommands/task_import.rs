//! `task import`, and the API's `import_tasks`, which answers in the same way.

use std::io;
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use crate::api::{Command, Failure, ImportReport, Reply, Request, TaskFile, TaskImport};
use crate::cli::args::TaskImportArgs;
use crate::cli::{print, progress, requests};
use crate::server::Client;
use crate::{formats, reading};

pub fn run(client: &Client, args: TaskImportArgs) -> Result<()> {
    let path = &args.file;
    let nothing_imported = || format!("nothing was imported from {}", path.display());
    let bytes =
        read_file_or_stdin(path).with_context(|| format!("cannot read {}", path.display()))?;
    let file = task_file(bytes, args.encoding.as_deref()).with_context(nothing_imported)?;
    let import = TaskImport {
        file,
        open: args.new_task.is_open(),
        parent: args.new_task.parent,
        headings: args.headings,
    };
    let spinner = progress::spinner("importing");
    let request =
        Request { id: Value::Null, token: None, command: Command::ImportTaskFile(import) };
    let report = send(client, request).with_context(nothing_imported)?;
    drop(spinner);
    for note in &report.notes {
        print::note(&note.to_string());
    }
    print::lines(report.tasks.iter().map(ToString::to_string))
}

fn read_file_or_stdin(path: &Path) -> Result<Vec<u8>> {
    if path == "-" {
        reading::stream(io::stdin(), formats::TASK_FILE_LIMIT)
    } else {
        reading::file_or_pipe(path, formats::TASK_FILE_LIMIT)
    }
}

fn task_file(bytes: Vec<u8>, encoding: Option<&str>) -> Result<TaskFile, Failure> {
    let mut assumed_encoding = None;
    let file = formats::task_file(&bytes, |bytes| {
        let decoded = reading::decode(bytes, encoding)?;
        assumed_encoding = decoded.assumed_encoding;
        Ok(decoded.text)
    })?;
    if let Some(assumed) = assumed_encoding {
        print::note(&format!(
            "the file is not Unicode, and is read as {assumed}; --encoding names another"
        ));
    }
    Ok(file)
}

/// Makes a request whose command is a [`Command::ImportTaskFile`].
///
/// A node of level 1 that has run since before an upgrade lacks that command, and is given its own.
pub fn send(client: &Client, request: Request) -> Result<ImportReport> {
    let failure = match client.request(request.clone()) {
        Ok(Reply::Imported(report)) => return Ok(report),
        Ok(_) => bail!(Failure::unexpected_reply()),
        Err(error) => Failure::from(error),
    };
    if !requests::is_unknown_command(&failure) {
        bail!(failure);
    }
    let Command::ImportTaskFile(TaskImport { file, parent, open, headings: false }) =
        request.command
    else {
        bail!(Failure::unexpected_reply());
    };
    let command = Command::ImportTasks { file, parent, open };
    let Reply::Written(tasks) = client.request(Request { command, ..request })? else {
        bail!(Failure::unexpected_reply());
    };
    print::note("the running node is an older version, which does not say what it leaves out");
    Ok(ImportReport { tasks, notes: Vec::new() })
}
