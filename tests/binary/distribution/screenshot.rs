//! `scripts/screenshot.sh`, which makes the picture in the README.

use std::fs;

use crate::harness::Site;
use crate::harness::checkout::{output_of, script};

#[test]
#[ignore = "needs tmux and gawk; run scripts/system-tests.sh"]
fn the_readmes_picture_can_be_made_again() {
    let site = Site::new();
    let picture = site.path("picture.svg");
    output_of(script("scripts/screenshot.sh", &site.path("target")).arg(&picture));
    assert!(fs::read_to_string(picture).unwrap().contains("Tests pass now"));
}
