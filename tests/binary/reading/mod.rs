//! Files and streams as other programs write them: in any encoding, and of any size.

mod closed_pipes;
mod crowded_json;
mod encodings;
mod import_order;
mod sizes;
mod wrong_files;

use crate::harness::{Site, TASKCHAT, all_output};

/// Runs `script`, in which `bob` is that profile's taskchat, with its memory capped at `mib`.
/// Gives the exit status and all that was printed.
fn run_capped(site: &Site, mib: u32, script: &str) -> (Option<i32>, String) {
    let script =
        format!("bob() {{ '{TASKCHAT}' -n bob \"$@\"; }}\nulimit -d {}\n{script}", mib * 1024);
    let output = site.command("sh").args(["-c", &script]).output().unwrap();
    (output.status.code(), all_output(&output))
}

/// Checks that `script` fails in good order within 64 MiB, and says all of `words`.
#[track_caller]
fn assert_refused(site: &Site, script: &str, words: &[&str]) {
    let (status, said) = run_capped(site, 64, script);
    assert_eq!(status, Some(1), "{script}: {said:.2000}");
    assert!(words.iter().all(|word| said.contains(word)), "{script}: {said:.2000}");
}
