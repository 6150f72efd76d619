//! Reading a code or a secret from standard input.

use std::io::{self, BufRead, IsTerminal, Read};
use std::str::FromStr;

use anyhow::{Context, Result, bail};

use super::print;
use crate::api::Failure;
use crate::limits;
use crate::reading::{self, SizeLimit};

/// The context of every error in reading standard input.
pub const CANNOT_READ_STDIN: &str = "cannot read standard input";

const CODE_LIMIT: SizeLimit = SizeLimit {
    bytes: limits::CODE_BYTES,
    what: "a code or a secret",
    hint: "give only the lines that have it",
};

/// Reads an invitation code or a network secret from standard input. The prompt calls it `what`.
pub fn read_code<T: FromStr<Err = Failure>>(what: &str) -> Result<T> {
    if io::stdin().is_terminal() {
        print::to_stderr(&format!("paste the {what}, then press Enter:"));
        let text = read_pasted_code(|text| text.parse::<T>().is_ok()).context(CANNOT_READ_STDIN)?;
        return Ok(text.parse()?);
    }
    let bytes = read_up_to_limit()?;
    let code = reading::lossy_text(&bytes).parse();
    // A code that is whole by then is good, as in a mail that has a large attachment.
    if code.is_err() {
        check_size(&bytes)?;
    }
    Ok(code?)
}

/// Reads the text of a code that the node will check.
pub fn read_piped_code() -> Result<String> {
    let bytes = read_up_to_limit()?;
    check_size(&bytes)?;
    Ok(reading::lossy_text(&bytes))
}

/// A pasted code may have been wrapped, so this joins lines until it is whole or a line is empty.
fn read_pasted_code(is_whole: impl Fn(&str) -> bool) -> Result<String> {
    let mut text = String::new();
    let mut input = reading::as_lines(io::stdin())?.take(CODE_LIMIT.bytes as u64);
    for line in input.by_ref().split(b'\n') {
        let line = line?;
        text += &String::from_utf8_lossy(&line);
        if line.is_empty() || is_whole(&text) {
            return Ok(text);
        }
    }
    if input.limit() == 0 {
        bail!(CODE_LIMIT.refusal());
    }
    Ok(text)
}

/// One byte more is read, which proves a longer input.
fn read_up_to_limit() -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut input = io::stdin().take(CODE_LIMIT.bytes as u64 + 1);
    input.read_to_end(&mut bytes).context(CANNOT_READ_STDIN)?;
    Ok(bytes)
}

fn check_size(bytes: &[u8]) -> Result<()> {
    if bytes.len() > CODE_LIMIT.bytes {
        return Err(CODE_LIMIT.refusal()).context(CANNOT_READ_STDIN);
    }
    Ok(())
}
