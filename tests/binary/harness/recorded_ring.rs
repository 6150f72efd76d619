//! Three nodes in a ring of pipes, with a record of every byte that passes between them.

use std::fs;

use super::process::Process;
use super::profile::Profile;
use super::site::Site;

/// Node N writes to `from-N`, which `tee` copies to `record-N` and on to `after-N`.
const TEES: &str = "for n in 0 1 2; do tee record-$n < from-$n > after-$n & done; wait";
const LINKS: [&str; 3] = ["-i after-2 -o from-0", "-i after-0 -o from-1", "-i after-1 -o from-2"];

pub struct RecordedRing<'a> {
    site: &'a Site,
    _tees: Process,
    _nodes: [Process; 3],
}

impl<'a> RecordedRing<'a> {
    /// Each of `profiles` writes to the next, and the last to the first.
    pub fn start(site: &'a Site, profiles: [&Profile<'_>; 3]) -> Self {
        // The nodes come first, since they make the pipes.
        let nodes = [0, 1, 2].map(|index| profiles[index].headless(LINKS[index]));
        Self { site, _tees: site.shell(TEES), _nodes: nodes }
    }

    /// All that has passed so far.
    pub fn traffic(&self) -> String {
        let read = |name| fs::read(self.site.path(name)).unwrap();
        let bytes = ["record-0", "record-1", "record-2"].map(read).concat();
        String::from_utf8_lossy(&bytes).into_owned()
    }
}
