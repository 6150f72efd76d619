//! JSON of very many tiny objects, which takes about a hundred times its size once it is parsed.

use std::fs::{self, File};
use std::io::Write;

use serde_json::{Value, json};

use super::{assert_refused, run_capped};
use crate::harness::{Peer, Site, TASKCHAT, entry_frame};

/// A list of tiny objects that is about `kib` long.
fn crowd(kib: usize) -> String {
    format!("[{}0]", r#"{"a":0},"#.repeat(kib * 128))
}

/// An entry that has a crowd as its data, and the signature of another.
fn forged(kib: usize) -> String {
    Peer::new(1).first_text("crowd", 1).to_string().replace("\"crowd\"", &crowd(kib))
}

/// A valid text that has more objects than anything but an entry may have.
fn valid_and_crowded(seed: u8) -> Value {
    let peer = Peer::new(seed);
    let mut entry = peer.first_text("crowded", 1);
    entry["data"]["later"] = crowd(140).parse().unwrap();
    peer.sign_entry(entry)
}

#[test]
fn import_and_api_refuse_a_crowd_without_parsing_it() {
    let site = Site::new();
    fs::write(site.path("entries"), format!("{}\n{}\n", forged(1000), forged(630))).unwrap();
    let words = ["line 1: it is over the limit of 640 KiB", "line 2: its signature"];
    assert_refused(&site, "bob import entries", &words);

    let commands = [
        format!(r#"{{"id":7,"command":"post","text":{}}}"#, crowd(1000)),
        format!(r#"{{"command":"peers","id":{{"a":{}}}}}"#, crowd(1000)),
        format!(r#"{{"command":"import","entries":[{}]}}"#, forged(1000)),
    ];
    fs::write(site.path("commands"), commands.join("\n")).unwrap();
    let (status, said) = run_capped(&site, 48, "bob api <commands");
    assert_eq!(status, Some(0), "{said}");
    for words in [
        r#""id":7,"error":{"cause":"the line is over the limit of 16384 objects"#,
        r#""id":null,"error":{"cause":"the line is over the limit of 16384 objects"#,
        r#"{"refused":"it is over the limit of 640 KiB"#,
    ] {
        assert!(said.contains(words), "{said:.2000}");
    }
}

#[test]
fn a_link_refuses_a_crowd_without_parsing_it_and_admits_a_valid_one() {
    let site = Site::new();
    let node =
        site.shell(&format!("ulimit -d 81920; exec '{TASKCHAT}' -n bob --headless -i in -o out"));
    node.wait_for_log("running with no screen");
    let mut link = File::options().write(true).open(site.path("in")).unwrap();
    for (kind, entry, words) in [
        ("later", crowd(1000), "over the limit of 16384 objects and lists"),
        ("entry", forged(1000), "over the limit of 640 KiB"),
    ] {
        writeln!(link, r#"{{"kind":"{kind}","entry":{entry}}}"#).unwrap();
        node.wait_for_log(words);
    }
    // The fields that stand beside an entry do not count against it.
    let entry = Peer::new(1).first_text("plain", 0);
    writeln!(link, r#"{{"kind":"entry","later":{},"entry":{entry}}}"#, crowd(1000)).unwrap();
    link.write_all(entry_frame(&valid_and_crowded(2)).as_bytes()).unwrap();
    site.profile("bob").wait_for_texts(&["plain", "crowded"]);
}

#[test]
fn valid_crowded_entries_are_imported_a_few_at_a_time() {
    let site = Site::new();
    let entries = Vec::from_iter((1..=4).map(|seed| valid_and_crowded(seed).to_string()));
    fs::write(site.path("entries"), entries[..3].join("\n")).unwrap();
    let command =
        format!(r#"{{"id":1,"command":"import","entries":[{},1]}}"#, entries[2..].join(","));
    fs::write(site.path("command"), command).unwrap();

    let (status, said) = run_capped(&site, 64, "bob import entries");
    assert_eq!(status, Some(0), "{said}");
    let (_, said) = run_capped(&site, 256, "bob api <command 2>&1 | grep fates");
    let reply: Value = said.parse().unwrap();
    let fates = reply["ok"]["fates"].as_array().unwrap();
    let names = Vec::from_iter(fates.iter().flat_map(|fate| fate.as_object().unwrap().keys()));
    assert_eq!(names, ["known", "new", "refused"]);
    assert_eq!(reply["id"], json!(1));
}
