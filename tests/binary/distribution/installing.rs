//! Building and installing from source with Cargo.

use std::collections::BTreeSet;
use std::process::Command;

use crate::harness::Site;
use crate::harness::checkout::{CHECKOUT, build_folder, output_of};

/// Installs taskchat in the folders `by-path`, `by-git` and `by-crate`, and removes the sources.
///
/// The builds are unoptimised, since what they check is that each source is complete. They start
/// from a copy of the compiled dependencies, and so leave alone the binary that other tests run.
const INSTALL_THREE_WAYS: &str = r#"set -e
mkdir -p target/debug
tar -c --format posix -C "$BUILT/debug" --exclude '*taskchat*' --exclude 'binary-*' .fingerprint build deps |
    tar -x -C target/debug
export CARGO_TARGET_DIR="$PWD/target" CARGO_BUILD_BUILD_DIR="$PWD/target"

cargo package --manifest-path "$CHECKOUT/Cargo.toml" --allow-dirty --no-verify --locked
tar -xzf target/package/taskchat-*.crate
git clone -q "$CHECKOUT" clone

cargo install --debug --locked --root by-path --path "$CHECKOUT"
cargo install --debug --locked --root by-git --git "file://$PWD/clone"
cargo install --debug --locked --root by-crate --path taskchat-*/
rm -rf target clone taskchat-*/
"#;

#[test]
#[ignore = "builds three times; run scripts/system-tests.sh"]
fn each_way_of_installing_gives_a_binary_that_works_outside_the_checkout() {
    let site = Site::new();
    // Cargo needs the real home folder, which `Site::command` replaces.
    let mut install = Command::new("sh");
    install.args(["-c", INSTALL_THREE_WAYS]).current_dir(site.path(""));
    output_of(install.env("CHECKOUT", CHECKOUT).env("BUILT", build_folder()));

    for way in ["by-path", "by-git", "by-crate"] {
        let taskchat = site.path(way).join("bin/taskchat").display().to_string();
        output_of(site.command(&taskchat).args(["-n", way, "send", "installed"]));
        let found = output_of(site.command(&taskchat).args(["-n", way, "search", "install"]));
        assert!(found.ends_with("installed\n"), "{way}");
    }
}

/// Each package that Cargo compiles for these kinds of dependency, with its features.
fn packages_with_features(kinds: &str) -> BTreeSet<String> {
    let mut tree = Command::new(env!("CARGO"));
    tree.args(["tree", "--frozen", "--edges", kinds, "--prefix", "none", "--format", "{p} [{f}]"]);
    let lines = output_of(tree.current_dir(CHECKOUT));
    // The star marks a package that has been listed before.
    lines.lines().map(|line| line.trim_end_matches(" (*)").to_owned()).collect()
}

/// If a dev-dependency turns on a further feature of a package, `cargo test` compiles that package
/// again, and taskchat with it. The cure is to ask for the feature under `[dependencies]` too.
#[test]
fn the_tests_reuse_all_that_a_plain_build_compiles() {
    let for_the_binary = packages_with_features("normal,build");
    let for_the_tests = packages_with_features("normal,build,dev");
    let compiled_twice: Vec<&String> = for_the_binary.difference(&for_the_tests).collect();
    assert!(compiled_twice.is_empty(), "the tests add features to {compiled_twice:#?}");
}
