//! Released versions of the binary, built from the repository's history.

use std::process::Command;
use std::sync::LazyLock;

/// The path of level 1, the release at commit 4a6cef4. The first use builds it, which takes git and
/// the whole history, so only system tests may use it.
pub static LEVEL_1: LazyLock<String> = LazyLock::new(|| build("4a6cef4"));

fn build(commit: &str) -> String {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/build-released.sh");
    let output = Command::new(script).arg(commit).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim_end().to_owned()
}
