//! `scripts/screenshot.sh`, which makes the pictures in the README.

use std::fs;

use crate::harness::Site;
use crate::harness::checkout::{output_of, script};

#[test]
#[ignore = "needs tmux, gawk and faketime; run scripts/system-tests.sh"]
fn the_readmes_pictures_can_be_made_again() {
    let site = Site::new();
    let pictures = site.path("pictures");
    output_of(script("scripts/screenshot.sh", &site.path("target")).arg(&pictures));
    for kept in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/pictures")).unwrap() {
        let made = fs::read_to_string(pictures.join(kept.unwrap().file_name())).unwrap();
        assert!(made.contains("Release 2"));
    }
}
