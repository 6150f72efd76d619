//! What an import has done, in a size that does not grow with the file.

use crate::limits;

/// Refusals past this many are only counted.
const REFUSALS_LISTED: usize = 20;

#[derive(Debug, Default)]
pub struct Report {
    pub new: usize,
    pub known: usize,
    pub refused: usize,
    /// Whether the file has a valid entry, even if that was not kept.
    pub has_entries: bool,
    /// The lines and the reasons of the refusals that stand first in the file, in its order.
    first_refusals: Vec<(usize, String)>,
}

impl Report {
    pub fn refuse(&mut self, line: usize, reason: String) {
        self.refused += 1;
        let index = self.first_refusals.partition_point(|(other, _)| *other <= line);
        self.first_refusals.insert(index, (line, reason));
        self.first_refusals.truncate(REFUSALS_LISTED);
    }

    pub fn first_refusals(&self) -> &[(usize, String)] {
        &self.first_refusals
    }

    /// Why no more is to be read. Otherwise an endless stream of junk would be read for ever.
    pub fn reason_to_stop(&self) -> Option<String> {
        (self.refused >= limits::IMPORT_REFUSALS)
            .then(|| format!("the limit of {} refusals is reached", limits::IMPORT_REFUSALS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_first_lines_are_listed_whichever_was_refused_first() {
        let mut report = Report::default();
        for line in (1..=1000).rev() {
            report.refuse(line, String::new());
        }
        let listed: Vec<usize> = report.first_refusals().iter().map(|(line, _)| *line).collect();
        assert_eq!(listed, Vec::from_iter(1..=REFUSALS_LISTED));
        assert_eq!(report.refused, 1000);
        assert_eq!(report.reason_to_stop(), None);

        report.refused = limits::IMPORT_REFUSALS;
        assert!(report.reason_to_stop().unwrap().contains("the limit of 5000000 refusals"));
    }
}
