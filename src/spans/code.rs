//! Code in a message: between backticks within a line, or in the lines between two fences.

use std::collections::HashMap;
use std::ops::Range;

const MIN_FENCE_BACKTICKS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    Prose,
    Fence,
    Code,
}

/// Follows the fences of a message, a line at a time.
#[derive(Default)]
pub struct Fences {
    /// How many backticks opened the block that has not been closed yet.
    open: Option<usize>,
}

impl Fences {
    /// What the next `line` is. A block ends at a fence that is at least as long as its first.
    pub fn advance(&mut self, line: &str) -> LineKind {
        let line = line.trim_start();
        let language = line.trim_start_matches('`');
        let backticks = line.len() - language.len();
        if backticks >= self.open.unwrap_or(MIN_FENCE_BACKTICKS) && !language.contains('`') {
            self.open = if self.open.is_some() { None } else { Some(backticks) };
            LineKind::Fence
        } else if self.open.is_some() {
            LineKind::Code
        } else {
            LineKind::Prose
        }
    }
}

/// The bytes of `line` from each run of backticks to the end of the next run of the same length.
pub fn inline_code(line: &str) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (index, _) in line.match_indices('`') {
        match runs.last_mut() {
            Some(run) if run.end == index => run.end += 1,
            _ => runs.push(index..index + 1),
        }
    }
    let last_of_length: HashMap<usize, usize> =
        runs.iter().map(|run| (run.len(), run.start)).collect();

    let mut spans = Vec::new();
    let mut runs = runs.into_iter();
    while let Some(opening) = runs.next() {
        if last_of_length[&opening.len()] > opening.start
            && let Some(closing) = runs.find(|run| run.len() == opening.len())
        {
            spans.push(opening.start..closing.end);
        }
    }
    spans
}

#[cfg(test)]
mod tests {
    use super::LineKind::{Code, Fence, Prose};
    use super::*;

    #[test]
    fn code_ends_at_as_many_backticks_as_began_it() {
        let line = "``` `a` ``b`c`` `open";
        let found: Vec<&str> = inline_code(line).into_iter().map(|span| &line[span]).collect();
        assert_eq!(found, ["`a`", "``b`c``"]);
    }

    #[test]
    fn a_longer_fence_can_hold_a_shorter_one() {
        let mut fences = Fences::default();
        let kinds = ["```a```", "````md", "```", "x", "````", "y"].map(|line| fences.advance(line));
        assert_eq!(kinds, [Prose, Fence, Code, Code, Fence, Prose]);
    }
}
