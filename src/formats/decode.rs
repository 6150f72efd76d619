//! From the bytes of a file, as some editor saved it, to its text.

use anyhow::{Result, anyhow};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::failure::Failure;

/// The text, and the name of its encoding if that had to be assumed.
pub fn decode(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<&'static str>)> {
    let named = label
        .map(|label| {
            Encoding::for_label(label.as_bytes())
                .ok_or_else(|| anyhow!("there is no encoding \"{label}\""))
        })
        .transpose()?;
    read(bytes, named, WINDOWS_1252)
        .map_err(|cause| anyhow!(Failure::new(cause, "name its encoding with --encoding")))
}

/// For where nobody could be told of an assumed encoding, or name another.
pub fn decode_unicode(bytes: &[u8]) -> Result<String, Failure> {
    let (text, _) =
        read(bytes, None, UTF_8).map_err(|cause| Failure::new(cause, "save it as UTF-8"))?;
    Ok(text)
}

/// `western` is assumed for Western text that is not Unicode.
fn read(
    bytes: &[u8],
    named: Option<&'static Encoding>,
    western: &'static Encoding,
) -> Result<(String, Option<&'static str>), String> {
    if let Some(text) = utf32(bytes) {
        return Ok((text, None));
    }
    // Text that is mostly ASCII has a zero in every other byte of UTF-16, and in no other encoding.
    let zeros_at =
        |start: usize| bytes.iter().skip(start).step_by(2).filter(|byte| **byte == 0).count();
    let wide = [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|(_, start)| 8 * zeros_at(*start) > bytes.len());
    let known = Encoding::for_bom(bytes)
        .map(|(encoding, _)| encoding)
        .or(named)
        .or(wide.map(|(encoding, _)| encoding));
    // One whole character of several bytes shows that it is UTF-8, and that the rest is damage.
    let is_utf8 =
        str::from_utf8(bytes).is_ok() || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    // Western text has its accents one or two at a time. More in a row are another script.
    let is_western = bytes.windows(4).all(|run| run.iter().any(u8::is_ascii));
    let encoding = known.unwrap_or(if is_utf8 || !is_western { UTF_8 } else { western });

    let (text, has_errors) = encoding.decode_with_bom_removal(bytes);
    if let Some(fault) = text.find(|c| c == '\0' || has_errors && c == char::REPLACEMENT_CHARACTER)
    {
        let line = 1 + text[..fault].matches('\n').count();
        return Err(format!("line {line}: it is not {} text", encoding.name()));
    }
    Ok((text.into_owned(), (known.is_none() && !is_utf8).then_some(encoding.name())))
}

/// The web has no UTF-32, so `encoding_rs` has none.
fn utf32(bytes: &[u8]) -> Option<String> {
    let (read, rest): (fn([u8; 4]) -> u32, _) = match bytes.split_first_chunk()? {
        ([0xFF, 0xFE, 0, 0], rest) => (u32::from_le_bytes, rest),
        ([0, 0, 0xFE, 0xFF], rest) => (u32::from_be_bytes, rest),
        _ => return None,
    };
    rest.as_chunks().0.iter().map(|unit| char::from_u32(read(*unit))).collect()
}
