//! People nest lists by indenting them at all, and CommonMark only by indenting them just enough.
//! This rewrites the one as the other, line for line.

/// Ends a list, where prose right under an item would be taken for more of that item.
const BREAK: &str = "<!-- -->";

/// The columns that `line` is indented by, and the rest of it.
fn indented(line: &str) -> (usize, &str) {
    let rest = line.trim_start();
    let step = |column: usize, c: char| {
        if c == '\t' { (column + 1).next_multiple_of(4) } else { column + 1 }
    };
    (line[..line.len() - rest.len()].chars().fold(0, step), rest)
}

/// What follows the marker, if `text` begins with that of a list item.
fn item(text: &str) -> Option<&str> {
    let number = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = if number.len() < text.len() {
        number.strip_prefix(['.', ')'])?
    } else {
        text.strip_prefix(['-', '*', '+', '•'])?
    };
    let marks: Vec<char> = text.chars().filter(|c| !c.is_whitespace()).collect();
    let is_rule = marks.len() >= 3 && marks.iter().all(|mark| *mark == marks[0]);
    let has_box = ["[ ", "[]", "[x]", "[X]"].iter().any(|check| rest.starts_with(check));
    (!is_rule && (rest.is_empty() || rest.starts_with(char::is_whitespace) || has_box))
        .then(|| rest.trim_start())
}

/// `title` with a box in the one form that is understood, however its own was typed.
fn boxed(title: &str) -> String {
    let check = title
        .strip_prefix('[')
        .and_then(|rest| rest.split_once(']'))
        .filter(|(_, rest)| !rest.starts_with('('));
    match check.map(|(inside, rest)| (inside.trim(), rest.trim_start())) {
        Some(("x" | "X", rest)) => format!("[x] {rest}"),
        Some(("", rest)) => format!("[ ] {rest}"),
        _ => format!("[ ] {title}"),
    }
}

pub fn normalise(text: &str) -> String {
    // The indent of each item that is open, and what ends the block of code or comment that is.
    let (mut open, mut closer): (Vec<usize>, Option<&str>) = (Vec::new(), None);
    // Front matter has lists of its own.
    let front_matter = text
        .strip_prefix("---\n")
        .and_then(|rest| rest.split_once("\n---\n"))
        .filter(|(front, _)| {
            front
                .split('\n')
                .next()
                .is_some_and(|first| first.contains(':') && item(first).is_none())
        });
    let mut lines =
        vec![String::new(); front_matter.map_or(0, |(front, _)| 3 + front.matches('\n').count())];
    for (indent, rest) in front_matter.map_or(text, |(_, body)| body).split('\n').map(indented) {
        let is_verbatim = closer.is_some();
        closer = match closer {
            Some(closer) => Some(closer).filter(|closer| !rest.contains(closer)),
            None if rest.starts_with("<!--") => Some("-->").filter(|closer| !rest.contains(closer)),
            None => ["```", "~~~"].into_iter().find(|fence| {
                rest.strip_prefix(fence)
                    .is_some_and(|after| !after.trim_start_matches('`').contains('`'))
            }),
        };
        if rest.is_empty() {
            lines.push(String::new());
            continue;
        }
        if !is_verbatim {
            open.retain(|above| *above < indent);
        }
        let margin = "  ".repeat(open.len());
        lines.push(match item(rest).filter(|_| !is_verbatim) {
            Some(title) => {
                open.push(indent);

                format!("{margin}- {}", boxed(title))
            }
            None if open.is_empty() => BREAK.to_owned(),
            None => format!("{margin}{rest}"),
        });
    }
    lines.join("\n")
}
