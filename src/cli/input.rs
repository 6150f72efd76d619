//! Reading standard input and files as other programs write them.

use std::io::{self, BufReader, IsTerminal, Read};
use std::str::FromStr;

use anyhow::{Context, Result};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::print;
use crate::api::Failure;
use crate::limits;

/// The context of every error in reading standard input.
pub const CANNOT_READ_STDIN: &str = "cannot read standard input";

/// Far more than a code with any quoting round it.
const CODE_BYTES: u64 = 64 * 1024;

/// Drops a byte-order mark, and turns UTF-16 that has one into UTF-8. Other bytes pass unchanged.
pub fn decoded(input: impl Read) -> BufReader<impl Read> {
    let decoder = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input);
    BufReader::with_capacity(limits::TEXT_BYTES, decoder)
}

/// Reads an invitation code or a network secret from standard input. The prompt calls it `what`.
pub fn read_code<T: FromStr<Err = Failure>>(what: &str) -> Result<T> {
    let text = if io::stdin().is_terminal() {
        print::to_stderr(&format!("paste the {what}, then press Enter:"));
        read_pasted_lines(|text| text.parse::<T>().is_ok())
    } else {
        read_piped_code()
    };
    Ok(text.context(CANNOT_READ_STDIN)?.parse()?)
}

/// A pasted code may have been wrapped, so this joins lines until it is whole or a line is empty.
fn read_pasted_lines(is_whole: impl Fn(&str) -> bool) -> io::Result<String> {
    let mut text = String::new();
    for line in io::stdin().lines() {
        let line = line?;
        text += &line;
        if line.is_empty() || is_whole(&text) {
            break;
        }
    }
    Ok(text)
}

fn read_piped_code() -> io::Result<String> {
    let mut bytes = Vec::new();
    decoded(io::stdin()).take(CODE_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
