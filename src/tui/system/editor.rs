//! Letting the user change the draft in their editor.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};

use super::desktop::variable;
use crate::api::Failure;
use crate::reading;
use crate::tui::input::DRAFT_LIMIT;

pub struct EditedDraft {
    pub text: String,
    pub warning: Option<String>,
}

/// Runs the editor on `draft`, in a private file in `folder`, and returns what it leaves. A
/// changed file that does not become the draft is kept, and the error names it.
pub fn edit(draft: &str, folder: &Path) -> Result<EditedDraft> {
    let mut file = tempfile::Builder::new().prefix("draft").suffix(".md").tempfile_in(folder)?;
    file.write_all(draft.as_bytes())?;
    let failure = match run_editor(file.path()).and_then(|()| read(file.path())) {
        Ok(edited) => return Ok(edited),
        Err(error) => Failure::from(error),
    };
    let mut hint = "the draft is as it was".to_owned();
    let is_unchanged = reading::regular_file(file.path(), DRAFT_LIMIT)
        .is_ok_and(|bytes| bytes == draft.as_bytes());
    if file.path().is_file() && !is_unchanged {
        let kept = file.into_temp_path().keep()?;
        hint += &format!(", and your text is kept in {}", kept.display());
    }
    bail!(failure.with_hint(hint))
}

fn run_editor(file: &Path) -> Result<()> {
    let editor = variable("VISUAL").or_else(|| variable("EDITOR")).unwrap_or("vi".to_owned());
    // As for git, the variable is a piece of shell, which may have arguments in it. But the bare
    // path of a program needs no quotes, whatever spaces it has.
    let is_path = Path::new(&editor).is_file();
    let script = if is_path { shell_words::quote(&editor) } else { editor.trim().into() };
    let status =
        Command::new("sh").args(["-c", &format!("{script} \"$1\""), "sh"]).arg(file).status()?;
    if !status.success() {
        bail!("{editor} ended with {status}");
    }
    Ok(())
}

fn read(file: &Path) -> Result<EditedDraft> {
    let decoded = reading::regular_file(file, DRAFT_LIMIT)
        .and_then(|bytes| Ok(reading::decode(&bytes, None)?))
        .context("cannot take the editor's file")?;
    let warning = decoded
        .assumed_encoding
        .map(|encoding| format!("the editor's file is not UTF-8, and was read as {encoding}"));
    Ok(EditedDraft { text: decoded.text.trim_end_matches(['\r', '\n']).to_owned(), warning })
}
