//! Files that are given to `import` and are no export.

use std::fs;

use crate::harness::{Peer, Site, all_output, entry_frame, utf16};

#[test]
fn import_says_what_a_file_seems_to_be_and_what_it_reads() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok(&["send", "hi"]);
    ana.ok(&["snapshot"]);
    let frames = entry_frame(&Peer::new(1).first_text("hi", 1));
    fs::write(site.path("frames"), &frames).unwrap();
    fs::write(site.path("wide-frames"), utf16(&frames, u16::to_le_bytes)).unwrap();
    fs::write(site.path("plan"), "- [ ] pack\n- [x] book\n").unwrap();
    fs::write(site.path("listing"), ana.ok(&["log", "--json"])).unwrap();
    fs::write(site.path("packed"), b"\x1F\x8B\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0").unwrap();
    fs::copy(ana.file("store.db"), site.path("store")).unwrap();

    for (file, words) in [
        ("frames", "frames of a taskchat link"),
        ("wide-frames", "frames of a taskchat link"),
        ("snapshot.json", "snapshot"),
        ("history.json", "snapshot"),
        ("plan", "taskchat task import"),
        ("listing", "a listing"),
        ("packed", "gzip"),
        ("store", "SQLite"),
    ] {
        let output = bob.run(&["import", file], b"");
        let said = all_output(&output);
        assert_eq!(output.status.code(), Some(1), "{said}");
        for words in ["it seems to be", words, "`taskchat export`"] {
            assert!(said.contains(words), "{file}: {said}");
        }
        assert!(!said.contains("line 1"), "{file}: {said}");
    }
}

#[test]
fn an_export_that_begins_like_something_else_is_still_imported() {
    let site = Site::new();
    let entry = Peer::new(1).first_text("hi", 1);
    let input = format!("{}{entry}\n", entry_frame(&entry));
    let said = all_output(&site.profile("bob").run(&["import", "-"], input.as_bytes()));
    assert!(said.contains("1 new, 0 known, 1 refused"), "{said}");
    assert!(said.contains("line 1: it seems to be a frame"), "{said}");
}

#[test]
fn a_store_is_named_although_an_entry_in_it_begins_a_line() {
    let entry = Peer::new(1).first_text("hi", 1);
    // In a store each entry follows its id, whose last byte can be that of a line end.
    let input = format!("SQLite format 3\0\x10\0\x02\n{entry}\0\0\0\x0d");
    let said = all_output(&Site::new().profile("bob").run(&["import", "-"], input.as_bytes()));
    assert!(said.contains("it seems to be an SQLite database"), "{said}");
    assert!(!said.contains("line 1"), "{said}");
}

#[test]
fn an_export_whose_start_is_zeroed_is_taken_for_a_damaged_one() {
    let entry = Peer::new(1).first_text("hi", 1);
    let input = format!("{}\n{entry}\n", "\0".repeat(4096));
    let said = all_output(&Site::new().profile("bob").run(&["import", "-"], input.as_bytes()));
    assert!(said.contains("1 new, 0 known, 1 refused"), "{said}");
    assert!(said.contains("line 1: "), "{said}");
}
