//! Turning a program's output into text, and text into a program's input.

use std::process::Output;

/// Standard output, and then standard error.
pub fn all_output(output: &Output) -> String {
    String::from_utf8([output.stdout.as_slice(), &output.stderr].concat()).unwrap()
}

/// `text` as UTF-16. `byte_order` is `u16::to_le_bytes` or `u16::to_be_bytes`.
pub fn utf16(text: &str, byte_order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(byte_order).collect()
}
