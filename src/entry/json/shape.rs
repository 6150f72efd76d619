//! Measuring JSON without parsing it.
//!
//! Parsed JSON can take over a hundred times the memory of its text, since even `{"a":0}` needs a
//! whole node of a B-tree. A limit on bytes is therefore not enough. Readers of outside JSON first
//! count its parts here, and do not build the tree of a text that is *crowded* with them.

use crate::limits;

/// The memory that an object or a list takes at least, which is that of the smallest map.
const BYTES_PER_CONTAINER: usize = 640;
/// The memory that a value takes, with its key or with the spare room of its list.
const BYTES_PER_VALUE: usize = 64;

/// The counts are exact for valid JSON. For any other text, they cover what a parser would build
/// before it gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// Objects and lists.
    pub containers: usize,
    /// Values of any type, objects and lists included.
    pub values: usize,
    pub depth: usize,
}

impl Shape {
    pub fn of(text: &[u8]) -> Self {
        Self::down_to(text, usize::MAX)
    }

    /// The shape of `text` if it is over a limit. A short text cannot be, and is not looked at.
    pub fn if_crowded(text: &[u8]) -> Option<Self> {
        if text.len() <= limits::JSON_CONTAINERS {
            return None;
        }
        let shape = Self::of(text);
        shape.exceeded_limit().is_some().then_some(shape)
    }

    /// Counts only the values that stand inside at most `levels` objects and lists.
    pub fn down_to(text: &[u8], levels: usize) -> Self {
        let mut shape = Self { containers: 0, values: 1, depth: 0 };
        let mut depth = 0;
        let mut is_after_opening = false;
        let mut rest = text;
        while let [byte, after @ ..] = rest {
            rest = after;
            if byte.is_ascii_whitespace() {
                continue;
            }
            let is_first_value = is_after_opening && !matches!(byte, b'}' | b']');
            if (is_first_value || *byte == b',') && depth <= levels {
                shape.values += 1;
            }
            is_after_opening = matches!(byte, b'{' | b'[');
            match byte {
                b'{' | b'[' => {
                    shape.containers += usize::from(depth < levels);
                    depth += 1;
                    shape.depth = shape.depth.max(depth);
                }
                b'}' | b']' => depth = depth.saturating_sub(1),
                b'"' => rest = after_string(rest),
                _ => {}
            }
        }
        shape
    }

    /// The limit that it is over, if any, in the words of an error.
    pub fn exceeded_limit(self) -> Option<String> {
        if self.containers > limits::JSON_CONTAINERS {
            Some(format!("the limit of {} objects and lists", limits::JSON_CONTAINERS))
        } else if self.values > limits::JSON_VALUES {
            Some(format!("the limit of {} values", limits::JSON_VALUES))
        } else {
            None
        }
    }

    /// About how much memory the parsed JSON takes, beside the text of its strings.
    pub fn parsed_bytes(self) -> usize {
        self.containers * BYTES_PER_CONTAINER + self.values * BYTES_PER_VALUE
    }
}

/// What follows the string that `text` is inside of.
fn after_string(mut text: &[u8]) -> &[u8] {
    while let Some(index) = memchr::memchr2(b'"', b'\\', text) {
        if text[index] == b'"' {
            return &text[index + 1..];
        }
        text = text.get(index + 2..).unwrap_or_default();
    }
    &[]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_stands_outside_strings_is_counted() {
        let text = br#" {"a,[": [1, [ ], {"b": "\"{\\"}], "c": {}} "#;
        assert_eq!(Shape::of(text), Shape { containers: 5, values: 7, depth: 3 });
        assert_eq!(Shape::down_to(text, 1), Shape { containers: 1, values: 3, depth: 3 });
        assert_eq!(Shape::of(br#"]]"\"#), Shape { containers: 0, values: 1, depth: 0 });
    }

    #[test]
    fn each_limit_admits_its_bound_and_refuses_one_more() {
        for (item, limit) in [("{}", limits::JSON_CONTAINERS), ("0", limits::JSON_VALUES)] {
            let list = |items: usize| format!("[{}]", vec![item; items].join(","));
            assert_eq!(Shape::if_crowded(list(limit - 1).as_bytes()), None);
            assert!(Shape::if_crowded(list(limit).as_bytes()).is_some());
        }
    }
}
