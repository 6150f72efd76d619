//! From Enter in one terminal to the text in another, beside weechat over ngircd.

use std::fs::{self, File};
use std::net::TcpStream;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::corpus::{self, Team};
use crate::profile::{Process, free_address, mebibytes, scratch, wait_until};
use crate::report;
use crate::screen::Screen;

/// The first of them only fill the screen.
const MESSAGES: usize = 400;
const UNCOUNTED: usize = 100;
const PAUSE: Duration = Duration::from_millis(15);

pub fn run() -> Result<()> {
    let folders = [scratch()?, scratch()?, scratch()?];
    let [a, b] = ["a", "b"].map(|pipe| folders[0].path().join(pipe).display().to_string());
    let address = free_address()?;
    let (_server, irc) = weechats(folders[2].path())?;
    let mut pairs = [
        taskchats(folders[0].path(), &["-i", &a, "-o", &b], &["-i", &b, "-o", &a])?,
        taskchats(folders[1].path(), &["--listen", &address], &["--connect", &address])?,
        irc,
    ];
    let (mut times, mut syncs) = ([const { Vec::new() }; 3], Vec::new());
    let (file, mut random) =
        (File::create(folders[2].path().join("synced"))?, fastrand::Rng::with_seed(3));
    // In turns, so that all meet the same moods of the machine.
    for number in 0..MESSAGES {
        let mark = format!("<{number}>");
        let text = corpus::text(&mark, &mut random);
        for turn in 0..pairs.len() {
            let side = (number + turn) % pairs.len();
            let ([sender, reader], times) = (&mut pairs[side], &mut times[side]);
            sender.press(&text)?;
            sender.settle(PAUSE);
            let pressed = sender.press("\r")?;
            times.push(reader.shows(&mark)? - pressed);
            reader.settle(PAUSE);
        }
        thread::sleep(PAUSE);
        let started = Instant::now();
        file.write_all_at(text.as_bytes(), 0).and_then(|()| file.sync_data())?;
        syncs.push(started.elapsed());
    }
    let [pipes, tcp, weechat] = times.map(|mut times| report::median(times.split_off(UNCOUNTED)));
    report::times("Enter to the other screen, over pipes", pipes, (weechat, "weechat"), 1.0);
    report::times("the same over TCP", tcp, (weechat, "weechat"), 1.0);
    report::note(
        "a bare write and sync, which is part of both",
        report::milliseconds(report::median(syncs)),
    );
    let [ours, theirs] = [0, 2].map(|pair| mebibytes(pairs[pair][0].process()?, "VmRSS"));
    report::note("memory after that", format!("{:.1} MiB; weechat {:.1} MiB", ours?, theirs?));
    Ok(())
}

fn taskchats(folder: &Path, bobs: &[&str], anas: &[&str]) -> Result<[Screen; 2]> {
    let Team { bob, ana, .. } = Team::found(folder)?;
    let mut screens = [Screen::in_room(&bob, bobs)?, Screen::in_room(&ana, anas)?];
    screens.iter_mut().try_for_each(|screen| screen.shows("online: ").map(drop))?;
    Ok(screens)
}

/// Two in one channel, with the flood delays of both programs off.
fn weechats(folder: &Path) -> Result<(Process, [Screen; 2])> {
    let (address, config) = (free_address()?, folder.join("ngircd.conf"));
    let (host, port) = address.split_once(':').unwrap_or_default();
    let settings = format!(
        "[Global]\nName = bench.local\nInfo = bench\nListen = {host}\nPorts = {port}\nMotdPhrase = bench\n\
         [Limits]\nMaxPenaltyTime = 0\n[Options]\nDNS = no\nIdent = no\nPAM = no\nIncludeDir =\n"
    );
    fs::write(&config, settings)?;
    let server = Process::start(
        Command::new("/usr/sbin/ngircd").args(["--nodaemon", "--config"]).arg(config),
    )?;
    wait_until("ngircd", || Ok(TcpStream::connect(&address).is_ok()))?;
    let client = |name: &str| {
        let commands = format!(
            "/server add local {host}/{port} -nicks={name} -autojoin=#work;\
             /mute /set irc.server.local.tls off;/mute /set irc.server.local.anti_flood 0;\
             /mute /set irc.server.local.anti_flood_prio_high 0;\
             /mute /set irc.server.local.anti_flood_prio_low 0;/connect local"
        );
        let home = folder.join(name).display().to_string();
        let mut screen =
            Screen::start("weechat", &["--dir".into(), home, "--run-command".into(), commands])?;
        screen.shows("#work").map(|_| screen)
    };
    Ok((server, [client("bob")?, client("ana")?]))
}
