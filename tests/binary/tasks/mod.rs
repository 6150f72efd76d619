//! Tasks: their fields, their tree, files of them, and planning with them.

mod agenda;
mod away;
mod channels;
mod deep_list;
mod dependencies;
mod fields;
mod files;
mod import_notes;
mod inbox;
mod life_cycle;
mod queries;
mod tree;

use crate::harness::{Profile, Site};

/// Runs a command whose arguments have no spaces of their own.
fn run(profile: &Profile<'_>, line: &str) -> String {
    let arguments: Vec<&str> = line.split_whitespace().collect();
    profile.ok(&arguments)
}

/// The string `field` of each object that such a command prints as JSON.
fn column(profile: &Profile<'_>, line: &str, field: &str) -> Vec<String> {
    let arguments: Vec<&str> = line.split_whitespace().collect();
    let objects = profile.json(&arguments);
    objects.iter().map(|object| object[field].as_str().unwrap().to_owned()).collect()
}

fn show(profile: &Profile<'_>, task: &str) -> serde_json::Value {
    profile.json(&["task", "show", task]).remove(0)
}

/// Two who know each other's names.
fn bob_and_ana(site: &Site) -> [Profile<'_>; 2] {
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["send", "hello"]);
    ana.ok(&["send", "hello"]);
    exchange(&bob, &ana);
    [bob, ana]
}

fn exchange(one: &Profile<'_>, other: &Profile<'_>) {
    one.import_from(other);
    other.import_from(one);
}
