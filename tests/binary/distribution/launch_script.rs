//! `launch-network.sh`: its topologies, the ways it shows its nodes, and its cleaning up.

use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

use nix::sys::signal::Signal;

use crate::harness::checkout::{path_with_fake_cargo, script, write_shell_script};
use crate::harness::{Process, Site, TASKCHAT, wait_for};

/// The script's `TMPDIR` inside the site. The space checks its quoting.
const TEMPORARY: &str = "a tmp";

/// A running `launch-network.sh`.
struct Launch {
    script: Process,
    site: Site,
}

impl Launch {
    fn start(arguments: &str) -> Self {
        Self::start_with(arguments, |_, _| {})
    }

    /// `prepare` may change the script's environment first.
    fn start_with(arguments: &str, prepare: impl FnOnce(&Site, &mut Command)) -> Self {
        let site = Site::new();
        fs::create_dir(site.path(TEMPORARY)).unwrap();
        let mut command = script("launch-network.sh", &site.path("target"));
        command.args(arguments.split_whitespace());
        command.env("TMPDIR", site.path(TEMPORARY)).stdin(Stdio::null());
        prepare(&site, &mut command);
        Self { script: Process::start(&mut command), site }
    }

    /// The folder that the script has made for its profiles.
    fn folder(&self) -> PathBuf {
        let mut contents = fs::read_dir(self.site.path(TEMPORARY)).unwrap();
        contents.next().unwrap().unwrap().path()
    }

    /// The command line with which the script starts that node.
    fn command_of(&self, name: &str) -> String {
        fs::read_to_string(self.folder().join(format!("{name}.command"))).unwrap()
    }

    fn wait_until_online(&self, name: &str, peers: usize) {
        let profile = self.folder().join(name);
        wait_for(|| profile.join("node.sock").exists(), |is_running| *is_running);
        let mut list_peers = self.site.command(TASKCHAT);
        list_peers.arg("peers").arg("--data-dir").arg(profile);
        wait_for(
            || String::from_utf8(list_peers.output().unwrap().stdout).unwrap(),
            |list| list.matches("online").count() == peers,
        );
    }

    /// Runs a command in the script's own tmux server, and returns what it printed.
    fn tmux(&self, arguments: &[&str]) -> String {
        let mut command = Command::new("tmux");
        command.arg("-uS").arg(self.folder().join("tmux")).args(arguments);
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    }

    fn wait_for_pane(&self, pane: &str, words: &str) {
        wait_for(|| self.tmux(&["capture-pane", "-p", "-t", pane]), |text| text.contains(words));
    }

    /// Signals only the script, and checks that it stops the nodes and removes their folder.
    fn stop(mut self) {
        let folder = self.folder().display().to_string();
        self.script.signal_leader(Signal::SIGTERM);
        assert!(self.script.wait().success(), "{}", self.script.log());
        assert_eq!(fs::read_dir(self.site.path(TEMPORARY)).unwrap().count(), 0);
        wait_for(|| command_lines_with(&folder), Vec::is_empty);
    }
}

/// The command lines of the running processes that have `words` in them.
fn command_lines_with(words: &str) -> Vec<String> {
    let processes = fs::read_dir("/proc").unwrap().flatten();
    processes
        .filter_map(|process| fs::read_to_string(process.path().join("cmdline")).ok())
        .filter(|line| line.contains(words))
        .collect()
}

/// Gives `command` a `PATH` with every program but tmux, and with a terminal emulator that opens
/// no window and runs its node with no screen.
fn hide_tmux(site: &Site, command: &mut Command) {
    let bin = site.path("bin");
    fs::create_dir(&bin).unwrap();
    write_shell_script(&bin.join("x-terminal-emulator"), r#"exec "$2" --headless"#);
    for folder in env::split_paths(&env::var_os("PATH").unwrap()) {
        let Ok(programs) = fs::read_dir(folder) else { continue };
        for program in programs.flatten() {
            if program.file_name() != "tmux" {
                // This fails for a name that is taken, so the first one wins, as in `PATH`.
                _ = symlink(program.path(), bin.join(program.file_name()));
            }
        }
    }
    command.env("PATH", bin).env_remove("WAYLAND_DISPLAY");
}

/// Starts four nodes with no screen, and waits until the first and the last see all the others.
fn launch_four(flags: &str) -> Launch {
    let launch = Launch::start(&format!("4 --headless {flags}"));
    launch.script.wait_for_log("Ready: bob ana node3 node4");
    launch.wait_until_online("bob", 3);
    launch.wait_until_online("node4", 3);
    launch
}

#[test]
#[ignore = "runs cargo; run scripts/system-tests.sh"]
fn each_topology_is_launched_whole_over_pipes_and_cleaned_up() {
    for (topology, pipes_to_bob) in [("ring", 1), ("line", 1), ("star", 3), ("mesh", 3)] {
        let launch = launch_four(&format!("--topology {topology}"));
        assert_eq!(launch.command_of("bob").matches(" -i ").count(), pipes_to_bob, "{topology}");
        launch.stop();
    }
}

#[test]
#[ignore = "runs cargo; run scripts/system-tests.sh"]
fn each_topology_is_launched_whole_over_tcp_and_cleaned_up() {
    for (topology, connections_to_bob) in [("ring", 2), ("line", 1), ("star", 3), ("mesh", 3)] {
        let launch = launch_four(&format!("--topology {topology} --tcp"));
        let bobs_command = launch.command_of("bob");
        let bobs_address = bobs_command.rsplit(' ').next().unwrap();
        let other_commands = ["ana", "node3", "node4"].map(|name| launch.command_of(name)).concat();
        assert_eq!(other_commands.matches(bobs_address).count(), connections_to_bob, "{topology}");
        launch.stop();
    }
}

#[test]
#[ignore = "needs tmux; run scripts/system-tests.sh"]
fn by_default_two_nodes_chat_in_tmux_panes() {
    let launch = Launch::start("");
    launch.script.wait_for_log("Ready");
    launch.wait_for_pane("%0", "online: ana");
    launch.tmux(&["send-keys", "-t", "%0", "hello", "Enter"]);
    launch.wait_for_pane("%1", "bob │ hello");
    launch.stop();
}

#[test]
#[ignore = "runs cargo; run scripts/system-tests.sh"]
fn without_tmux_windows_are_opened() {
    let launch = Launch::start_with("", |site, command| {
        hide_tmux(site, command);
        command.env("DISPLAY", ":0");
    });
    launch.script.wait_for_log("Ctrl+C here");
    launch.wait_until_online("bob", 1);
    launch.stop();
}

#[test]
#[ignore = "runs cargo; run scripts/system-tests.sh"]
fn without_tmux_or_a_display_the_commands_are_printed() {
    let launch = Launch::start_with("3", |site, command| {
        hide_tmux(site, command);
        command.env("DISPLAY", "");
    });
    let printed = launch.script.wait_for_log("Ctrl+C here");
    let commands = printed.lines().filter(|line| line.contains(" --data-dir "));
    let nodes: Vec<Process> =
        commands.map(|command| launch.site.shell(&format!("exec {command} --headless"))).collect();
    launch.wait_until_online("bob", 2);
    drop(nodes);
    launch.stop();
}

#[test]
#[ignore = "reads /proc; run scripts/system-tests.sh"]
fn the_build_is_optimised_only_with_the_release_flag() {
    for (flag, cargo_profile) in [("", "dev"), ("--release", "release")] {
        let launch = Launch::start_with(&format!("--headless {flag}"), |site, command| {
            command.env("PATH", path_with_fake_cargo(&site.path("cargo"), TASKCHAT));
        });
        launch.script.wait_for_log("Ready: bob ana");
        let arguments = fs::read_to_string(launch.site.path("cargo/arguments")).unwrap();
        assert!(arguments.contains(&format!("--profile {cargo_profile}")), "{arguments}");
        launch.stop();
    }
}
