//! The three ways to end a line: LF, CRLF and a lone CR.

/// Turns each CRLF and each lone CR into LF.
pub fn with_unix_line_ends(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((line, after)) = rest.split_once('\r') {
        result.push_str(line);
        result.push('\n');
        rest = after.strip_prefix('\n').unwrap_or(after);
    }
    result.push_str(rest);
    result
}

/// The number of the line on which `text` ends, counted from 1.
pub fn last_line_number(text: &str) -> usize {
    1 + text.matches(['\r', '\n']).count() - text.matches("\r\n").count()
}
