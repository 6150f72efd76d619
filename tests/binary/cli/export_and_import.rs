//! Exporting and importing signed entries.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Site, all_output, utf16};

#[test]
fn an_export_imports_in_any_shape_again_and_again_and_a_bad_entry_spoils_no_other() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "plan"]);
    bob.ok_with_input(&["send", "--lines"], "Zoë\n".repeat(600).as_bytes());
    bob.ok(&["send", "--room", "plan", "private"]);
    let export = bob.ok(&["export"]);
    let entries: Vec<_> = export.lines().map(|line| line.parse::<Value>().unwrap()).collect();
    let forms: [Vec<u8>; 4] = [
        entries.iter().map(|entry| format!("{entry:#}\n")).collect::<String>().into(),
        format!("{:#}", json!(entries)).into(),
        export.lines().rev().collect::<Vec<_>>().join("\r\n\r\n").into(),
        utf16(&format!("\u{feff}{export}"), u16::to_le_bytes),
    ];
    for (number, form) in forms.iter().enumerate() {
        let profile = site.profile(&number.to_string());
        assert_eq!(profile.ok_with_input(&["import", "-"], form), "603 new, 0 known, 0 refused");
        assert_eq!(
            profile.ok_with_input(&["import", "-"], export.as_bytes()),
            "0 new, 603 known, 0 refused"
        );
    }

    let damaged = format!("junk\n{}", export.replacen("\"lobby\",599]", "\"lobby\",598]", 1));
    let output = site.profile("ana").run(&["import", "-"], damaged.as_bytes());
    let said = all_output(&output);
    for words in [
        "601 new, 0 known, 3 refused",
        "line 1: it is not",
        "line 602: its signature",
        "line 603: it refs",
    ] {
        assert!(said.contains(words), "{said}");
    }
    assert_eq!(output.status.code(), Some(1));

    // The key and an export are a whole backup.
    let restored = bob.in_folder("restored");
    fs::create_dir(restored.file("")).unwrap();
    fs::copy(bob.file("identity.key"), restored.file("identity.key")).unwrap();
    restored.ok_with_input(&["import", "-"], export.as_bytes());
    assert_eq!(restored.texts(&["--room", "plan"]), ["private"]);
    assert_eq!(restored.ok(&["export"]), export);
}
