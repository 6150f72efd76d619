//! Tests that need outside programs or files, which `scripts/system-tests.sh` installs.

use std::fs;
use std::io::Write;

use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use nix::sys::signal::Signal;

use crate::harness::{Process, Site, TASKCHAT, free_port, wait_for};

/// The listening and the connecting half of the recipe in `docs/links.md`, kept to loopback.
const NETCATS: [(&str, &str); 4] = [
    ("nc.openbsd -l 127.0.0.1 PORT", "nc.openbsd 127.0.0.1 PORT"),
    ("nc.traditional -l -s 127.0.0.1 -p PORT", "nc.traditional 127.0.0.1 PORT"),
    ("ncat -l 127.0.0.1 PORT", "ncat 127.0.0.1 PORT"),
    ("socat - TCP-LISTEN:PORT,bind=127.0.0.1,reuseaddr", "socat - TCP:127.0.0.1:PORT"),
];

fn netcat(site: &Site, command: &str, port: &str) -> Process {
    site.shell(&format!("cat out | {} > in", command.replace("PORT", port)))
}

fn site_with_pipes() -> Site {
    let site = Site::new();
    ["in", "out"].iter().for_each(|name| site.make_pipe(name));
    site
}

/// Asks the system and not the port, since netcat takes only one connection.
fn wait_for_listener(port: u16) {
    let socket = format!("0100007F:{port:04X} 00000000:0000 0A");
    wait_for(|| fs::read_to_string("/proc/net/tcp").unwrap(), |sockets| sockets.contains(&socket));
}

#[test]
#[ignore = "needs netcat; run scripts/system-tests.sh"]
fn the_recipe_works_with_each_netcat_and_a_disconnect_is_noticed() {
    for (listen, connect) in NETCATS {
        let (here, there) = (site_with_pipes(), site_with_pipes());
        let mut bob = here.profile("bob").terminal("-i in -o out");
        let mut ana = there.profile("ana").terminal("-i in -o out");
        for round in ["first", "second"] {
            bob.types(&format!("{round} from bob\r"));
            let port = free_port();
            let _listener = netcat(&here, listen, &port.to_string());
            wait_for_listener(port);
            let connection = netcat(&there, connect, &port.to_string());
            ana.shows(&format!("{round} from bob"));
            ana.types(&format!("{round} from ana\r"));
            bob.shows(&format!("{round} from ana"));
            bob.shows("connected (ana) │ online: ana");

            drop(connection);
            bob.shows("nobody online");
            ana.shows("nobody online");
        }
    }
}

#[test]
#[ignore = "needs netcat; run scripts/system-tests.sh"]
fn pipes_through_each_netcat_reach_a_listening_node() {
    for (_, connect) in NETCATS {
        let site = site_with_pipes();
        let [bob, ana] = site.profiles(["bob", "ana"]);
        bob.ok(&["send", "from the port"]);
        ana.ok(&["send", "from the pipes"]);
        let (listener, _ana) = (bob.headless("--listen 127.0.0.1:0"), ana.headless("-i in -o out"));
        let _netcat = netcat(&site, connect, &listener.port());
        [&bob, &ana]
            .iter()
            .for_each(|profile| profile.wait_for_texts(&["from the port", "from the pipes"]));
    }
}

#[test]
#[ignore = "needs unicode-data; run scripts/system-tests.sh"]
fn real_text_goes_whole_through_a_ring_of_five_while_one_is_killed() {
    let site = Site::new();
    let profiles = site.profiles(["n0", "n1", "n2", "n3", "n4"]);
    let start =
        |node: usize| profiles[node].headless(&format!("-i to{node} -o to{}", (node + 1) % 5));
    let mut nodes = [0, 1, 2, 3, 4].map(|node| Some(start(node)));

    let files =
        [(0, "/usr/share/common-licenses/GPL-3"), (3, "/usr/share/unicode/emoji/emoji-test.txt")];
    let files = files.map(|(node, path)| (node, fs::read_to_string(path).unwrap()));
    let mut senders = [0, 3].map(|node| {
        profiles[node]
            .command(&["send", "--lines"])
            .stdin(Stdio::piped())
            .stdout(fs::File::create(site.path(&format!("ids{node}"))).unwrap())
            .spawn()
            .unwrap()
    });
    for third in 0..3 {
        for (sender, (_, text)) in senders.iter_mut().zip(&files) {
            let part = text.as_bytes().chunks(text.len().div_ceil(3)).nth(third).unwrap();
            sender.stdin.as_ref().unwrap().write_all(part).unwrap();
        }
        if third == 0 {
            wait_for(|| profiles[2].texts(&["--tail", "9"]), |texts| !texts.is_empty());
            nodes[2] = None;
        } else if third == 1 {
            nodes[2] = Some(start(2));
        }
    }
    assert!(senders.iter_mut().all(|sender| sender.wait().unwrap().success()));

    let lines = |text: &str| {
        Vec::from_iter(text.lines().filter(|line| !line.trim().is_empty()).map(String::from))
    };
    let total = profiles.len() + files.iter().map(|(_, text)| lines(text).len()).sum::<usize>();
    let logs = profiles.each_ref().map(|profile| {
        wait_for(|| profile.json(&["log"]).len(), |count| *count == total);
        profile.ok(&["verify"]);
        profile.ok(&["log", "--json"])
    });
    assert!(logs.iter().all(|log| *log == logs[0]));
    for (node, text) in &files {
        assert!(profiles[2].texts(&["--author", &format!("n{node}")]) == lines(text));
    }
}

/// `launch-network.sh`, with its folder inside a site.
struct Launch {
    script: Process,
    site: Site,
}

impl Launch {
    fn start(arguments: &str, prepare: impl FnOnce(&Site, &mut Command)) -> Self {
        let site = Site::new();
        fs::create_dir(site.path("a tmp")).unwrap();
        let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/launch-network.sh"));
        command
            .args(arguments.split_whitespace())
            .env("TMPDIR", site.path("a tmp"))
            .stdin(Stdio::null());
        prepare(&site, &mut command);
        Self { script: Process::start(&mut command), site }
    }

    fn folder(&self) -> PathBuf {
        fs::read_dir(self.site.path("a tmp")).unwrap().next().unwrap().unwrap().path()
    }

    fn wait_until_online(&self, name: &str, count: usize) {
        let mut peers = self.site.command(TASKCHAT);
        peers.arg("peers").arg("--data-dir").arg(self.folder().join(name));
        wait_for(|| self.folder().join(name).join("node.sock").exists(), |is_running| *is_running);
        wait_for(
            || String::from_utf8(peers.output().unwrap().stdout).unwrap(),
            |peers| peers.matches("online").count() == count,
        );
    }

    /// Signals the script alone, so that stopping the nodes is left to it.
    fn stop(mut self) {
        let folder = self.folder().display().to_string();
        self.script.signal_leader(Signal::SIGTERM);
        assert!(self.script.wait().success(), "{}", self.script.log());
        assert_eq!(fs::read_dir(self.site.path("a tmp")).unwrap().count(), 0);
        let command_line =
            |process: fs::DirEntry| fs::read_to_string(process.path().join("cmdline")).ok();
        let survivors = || {
            fs::read_dir("/proc")
                .unwrap()
                .flatten()
                .filter_map(command_line)
                .filter(|line| line.contains(&folder))
                .count()
        };
        wait_for(survivors, |count| *count == 0);
    }
}

#[test]
#[ignore = "builds the release binary; run scripts/system-tests.sh"]
fn each_topology_is_launched_whole_over_pipes_and_tcp_and_cleaned_up() {
    // How many links the first of four nodes has.
    for (topology, pipes, connections) in
        [("ring", 1, 2), ("line", 1, 1), ("star", 3, 3), ("mesh", 3, 3)]
    {
        for transport in ["", "--tcp"] {
            let launch = Launch::start(
                &format!("4 --topology {topology} --headless {transport}"),
                |_, _| {},
            );
            launch.script.wait_for_log("Ready: bob ana node3 node4");
            ["bob", "node4"].iter().for_each(|name| launch.wait_until_online(name, 3));
            let command = |name: &str| {
                fs::read_to_string(launch.folder().join(format!("{name}.command"))).unwrap()
            };
            if transport.is_empty() {
                assert_eq!(command("bob").matches(" -i ").count(), pipes, "{topology}");
            } else {
                let address = command("bob").rsplit(' ').next().unwrap().to_owned();
                assert_eq!(
                    ["ana", "node3", "node4"].map(command).concat().matches(&address).count(),
                    connections,
                    "{topology}"
                );
            }
            launch.stop();
        }
    }
}

#[test]
#[ignore = "needs tmux; run scripts/system-tests.sh"]
fn by_default_two_nodes_chat_in_tmux_panes() {
    let launch = Launch::start("", |_, _| {});
    launch.script.wait_for_log("Ready");
    let tmux = |arguments: &[&str]| {
        let output = Command::new("tmux")
            .arg("-uS")
            .arg(launch.folder().join("tmux"))
            .args(arguments)
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    wait_for(|| tmux(&["capture-pane", "-p", "-t", "%0"]), |screen| screen.contains("online: ana"));
    tmux(&["send-keys", "-t", "%0", "hello", "Enter"]);
    wait_for(|| tmux(&["capture-pane", "-p", "-t", "%1"]), |screen| screen.contains("bob#1 hello"));
    launch.stop();
}

#[test]
#[ignore = "builds the release binary; run scripts/system-tests.sh"]
fn without_tmux_windows_are_opened_or_the_commands_printed() {
    let without_tmux = |site: &Site, command: &mut Command, display: &str| {
        fs::create_dir(site.path("bin")).unwrap();
        // A terminal that opens no window, and so runs the node with no screen.
        fs::write(site.path("bin/x-terminal-emulator"), "#!/bin/sh\nexec \"$2\" --headless\n")
            .unwrap();
        fs::set_permissions(
            site.path("bin/x-terminal-emulator"),
            fs::Permissions::from_mode(0o700),
        )
        .unwrap();
        let folders = Vec::from_iter(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
        for program in folders
            .iter()
            .flat_map(fs::read_dir)
            .flatten()
            .flatten()
            .filter(|file| file.file_name() != "tmux")
        {
            // The first of each name wins, as in the path.
            _ = symlink(program.path(), site.path("bin").join(program.file_name()));
        }
        command.env("PATH", site.path("bin")).env("DISPLAY", display).env_remove("WAYLAND_DISPLAY");
    };

    let launch = Launch::start("", |site, command| without_tmux(site, command, ":0"));
    launch.script.wait_for_log("Ctrl+C here");
    launch.wait_until_online("bob", 1);
    launch.stop();

    let launch = Launch::start("3", |site, command| without_tmux(site, command, ""));
    let printed = launch.script.wait_for_log("Ctrl+C here");
    let commands = printed.lines().filter(|line| line.contains(" --data-dir "));
    let nodes = Vec::from_iter(
        commands.map(|command| launch.site.shell(&format!("exec {command} --headless"))),
    );
    launch.wait_until_online("bob", 2);
    drop(nodes);
    launch.stop();
}

#[test]
#[ignore = "needs tmux and gawk; run scripts/system-tests.sh"]
fn the_readmes_picture_can_be_made_again() {
    let site = Site::new();
    let made = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/screenshot.sh"))
        .arg(site.path("picture.svg"))
        .output()
        .unwrap();
    assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
    assert!(fs::read_to_string(site.path("picture.svg")).unwrap().contains("Tests pass now"));
}

#[test]
#[ignore = "builds three times; run scripts/system-tests.sh"]
fn each_way_of_installing_gives_a_binary_that_works_outside_the_checkout() {
    let (site, checkout) = (Site::new(), env!("CARGO_MANIFEST_DIR"));
    // They start from a copy of the built dependencies, and leave alone the binary that other tests run.
    let script = format!(
        r#"set -e
        mkdir target; cp -Rp '{}/../release' target; export CARGO_TARGET_DIR="$PWD/target"
        cargo package --manifest-path '{checkout}/Cargo.toml' --allow-dirty --no-verify --locked
        tar -xzf target/package/taskchat-*.crate
        git clone -q '{checkout}' clone
        cargo install --locked --root by-path --path '{checkout}'
        cargo install --locked --root by-git --git "file://$PWD/clone"
        cargo install --locked --root by-crate --path taskchat-*/
        rm -rf target clone taskchat-*/"#,
        env!("CARGO_TARGET_TMPDIR")
    );
    let built =
        Command::new("sh").args(["-c", &script]).current_dir(site.path("")).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    for way in ["by-path", "by-git", "by-crate"] {
        let taskchat = site.path(&format!("{way}/bin/taskchat")).display().to_string();
        let run = |arguments: &[&str]| {
            String::from_utf8(
                site.command(&taskchat).args(["-n", way]).args(arguments).output().unwrap().stdout,
            )
            .unwrap()
        };
        run(&["send", "installed"]);
        assert!(run(&["search", "install"]).ends_with("installed\n"), "{way}");
    }
}
