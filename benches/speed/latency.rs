//! From Enter in one terminal to the text in another, beside weechat over ngircd.

use std::fs::{self, File};
use std::net::TcpStream;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::corpus::{self, Team};
use crate::process::{Process, resident_mib};
use crate::report;
use crate::setup::{free_address, pipe_path, scratch_folder, wait_until};
use crate::terminal::{Key, Terminal};

const MESSAGES: usize = 400;
/// So many of the messages only fill the screen, and are not counted.
const WARM_UP: usize = 100;
const PAUSE: Duration = Duration::from_millis(15);

/// Two clients in one room, and how long each message took between them.
struct Pair {
    sender: Terminal,
    reader: Terminal,
    times: Vec<Duration>,
}

impl Pair {
    fn of_taskchats(folder: &Path, bobs_links: &[&str], anas_links: &[&str]) -> Result<Self> {
        let team = Team::create(folder)?;
        let mut sender = Terminal::start_in_room(&team.bob, bobs_links)?;
        let mut reader = Terminal::start_in_room(&team.ana, anas_links)?;
        sender.wait_for("online: ")?;
        reader.wait_for("online: ")?;
        Ok(Self { sender, reader, times: Vec::new() })
    }

    fn of_weechats(server: &IrcServer, folder: &Path) -> Result<Self> {
        let sender = server.start_weechat(folder, "bob")?;
        let reader = server.start_weechat(folder, "ana")?;
        Ok(Self { sender, reader, times: Vec::new() })
    }

    /// Sends `text`, which begins with `marker`, and notes how long it took.
    fn time_message(&mut self, text: &str, marker: &str) -> Result<()> {
        self.sender.type_text(text)?;
        self.sender.settle(PAUSE);
        let pressed = self.sender.press(Key::Enter)?;
        self.times.push(self.reader.wait_for(marker)? - pressed);
        self.reader.settle(PAUSE);
        Ok(())
    }

    fn median(&self) -> Duration {
        report::median(self.times[WARM_UP..].to_vec())
    }
}

/// ngircd on loopback. Its flood delays are off, and so are those of its clients.
struct IrcServer {
    _process: Process,
    host: String,
    port: String,
}

impl IrcServer {
    fn start(folder: &Path) -> Result<Self> {
        let address = free_address()?;
        let (host, port) = address.split_once(':').context("the address has no port")?;
        let settings = format!(
            "[Global]\nName = bench.local\nInfo = bench\nListen = {host}\nPorts = {port}\nMotdPhrase = bench\n\
             [Limits]\nMaxPenaltyTime = 0\n\
             [Options]\nDNS = no\nIdent = no\nPAM = no\nIncludeDir =\n"
        );
        let config = folder.join("ngircd.conf");
        fs::write(&config, settings)?;
        let mut ngircd = Command::new("/usr/sbin/ngircd");
        let process = Process::start(ngircd.args(["--nodaemon", "--config"]).arg(config))?;
        wait_until("ngircd", || Ok(TcpStream::connect(&address).is_ok()))?;
        Ok(Self { _process: process, host: host.to_owned(), port: port.to_owned() })
    }

    fn start_weechat(&self, folder: &Path, name: &str) -> Result<Terminal> {
        let Self { host, port, .. } = self;
        let commands = format!(
            "/server add local {host}/{port} -nicks={name} -autojoin=#work;\
             /mute /set irc.server.local.tls off;\
             /mute /set irc.server.local.anti_flood 0;\
             /mute /set irc.server.local.anti_flood_prio_high 0;\
             /mute /set irc.server.local.anti_flood_prio_low 0;\
             /connect local"
        );
        let home = folder.join(name).display().to_string();
        let arguments = ["--dir".to_owned(), home, "--run-command".to_owned(), commands];
        let mut terminal = Terminal::start("weechat", &arguments)?;
        terminal.wait_for("#work")?;
        Ok(terminal)
    }
}

pub fn run() -> Result<()> {
    let pipes_folder = scratch_folder()?;
    let tcp_folder = scratch_folder()?;
    let irc_folder = scratch_folder()?;
    let to_bob = pipe_path(pipes_folder.path(), "to-bob");
    let to_ana = pipe_path(pipes_folder.path(), "to-ana");
    let address = free_address()?;

    let server = IrcServer::start(irc_folder.path())?;
    let mut weechat = Pair::of_weechats(&server, irc_folder.path())?;
    let mut pipes = Pair::of_taskchats(
        pipes_folder.path(),
        &["-i", &to_bob, "-o", &to_ana],
        &["-i", &to_ana, "-o", &to_bob],
    )?;
    let mut tcp =
        Pair::of_taskchats(tcp_folder.path(), &["--listen", &address], &["--connect", &address])?;

    let file = File::create(irc_folder.path().join("synced"))?;
    let mut sync_times = Vec::new();
    let mut random = fastrand::Rng::with_seed(3);
    // The pairs take turns, also at going first, so that a drift in the machine's speed slows all.
    let mut pairs = [&mut pipes, &mut tcp, &mut weechat];
    for number in 0..MESSAGES {
        let marker = corpus::marker(number);
        let text = corpus::text(&marker, &mut random);
        for pair in &mut pairs {
            pair.time_message(&text, &marker)?;
        }
        pairs.rotate_left(1);
        thread::sleep(PAUSE);
        sync_times.push(time_write_and_sync(&file, &text)?);
    }

    let baseline = weechat.median();
    let what = "Enter to the other screen, over pipes";
    report::compare_times(what, pipes.median(), baseline, "weechat");
    report::compare_times("the same over TCP", tcp.median(), baseline, "weechat");
    report::figure(
        "a bare write and sync, which is part of both",
        report::milliseconds(report::median(sync_times)),
    );
    let taskchat_mib = resident_mib(pipes.sender.pid()?)?;
    let weechat_mib = resident_mib(weechat.sender.pid()?)?;
    report::figure(
        "memory after that",
        format!("{taskchat_mib:.1} MiB; weechat {weechat_mib:.1} MiB"),
    );
    Ok(())
}

fn time_write_and_sync(file: &File, text: &str) -> Result<Duration> {
    let started = Instant::now();
    file.write_all_at(text.as_bytes(), 0)?;
    file.sync_data()?;
    Ok(started.elapsed())
}
