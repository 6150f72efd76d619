//! `start --at-login`.

use std::fs;
use std::path::PathBuf;

use crate::harness::Site;

fn service_files(site: &Site) -> Vec<PathBuf> {
    let folder =
        if cfg!(target_os = "macos") { "Library/LaunchAgents" } else { "config/systemd/user" };
    let paths = fs::read_dir(site.path(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_file()).collect()
}

#[test]
fn each_profile_gets_a_service_of_its_own_until_that_is_taken_away() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.start("--at-login");
    bob.start("--at-login");
    ana.start("--at-login");
    assert_eq!(service_files(&site).len(), 2);

    ana.ok(&["stop", "--at-login"]);
    assert_eq!(ana.status()["running"], false);
    let [file] = &service_files(&site)[..] else { panic!("not just one is left") };
    assert!(fs::read_to_string(file).unwrap().contains("bob"));
}

#[test]
#[cfg(target_os = "linux")]
fn the_units_command_runs_the_node_with_the_links_that_were_named() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.start("--at-login -i in -o out");
    bob.ok(&["stop"]);
    let unit = service_files(&site).remove(0);
    let wanted = unit.with_file_name("default.target.wants").join(unit.file_name().unwrap());
    let text = fs::read_to_string(wanted).unwrap();

    // With no special character in it, a shell reads the line as systemd does.
    let command = text.lines().find_map(|line| line.strip_prefix("ExecStart=")).unwrap();
    let mut node = site.shell(&format!("cd / && exec {command}"));
    let _ana = ana.headless("-i out -o in");
    ana.wait_for_online(&["bob"]);
    bob.ok(&["stop"]);
    assert!(node.wait().success());
}
