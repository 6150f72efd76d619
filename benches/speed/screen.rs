//! A program in a pseudo-terminal, and the moment at which its screen first shows something.

use std::io::{Read, Write};
use std::num::NonZero;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::Receiver;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

use crate::corpus::ROOM;
use crate::profile::{Profile, TASKCHAT, terminate};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Screen {
    child: Box<dyn Child + Send + Sync>,
    _pty: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<(Instant, Vec<u8>)>,
    parser: vt100::Parser,
}

impl Screen {
    /// 80 by 24.
    pub fn start(program: &str, arguments: &[String]) -> Result<Self> {
        let size = PtySize::default();
        let pair = portable_pty::native_pty_system().openpty(size)?;
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.env("TERM", "xterm-256color");
        command.env("LC_ALL", "C.UTF-8");
        let (mut reader, (tx, output)) =
            (pair.master.try_clone_reader()?, crossbeam_channel::unbounded());
        thread::spawn(move || {
            let mut bytes = [0; 16_384];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                _ = tx.send((Instant::now(), bytes[..count].to_vec()));
            }
        });
        let [rows, columns] =
            [size.rows, size.cols].map(|count| NonZero::new(count).unwrap_or(NonZero::<u16>::MIN));
        Ok(Self {
            child: pair.slave.spawn_command(command)?,
            keyboard: pair.master.take_writer()?,
            _pty: pair.master,
            output,
            parser: vt100::Parser::new(rows, columns, 0),
        })
    }

    /// The client, with the task of the corpus open.
    pub fn in_room(profile: &Profile, links: &[&str]) -> Result<Self> {
        let mut screen = Self::start(TASKCHAT, &profile.arguments(links))?;
        screen.shows(ROOM)?;
        screen.press(&format!("/go {ROOM}\r"))?;
        screen.shows("3 members")?;
        Ok(screen)
    }

    pub fn process(&self) -> Result<u32> {
        self.child.process_id().context("the program has ended")
    }

    /// Gives the moment just before.
    pub fn press(&mut self, keys: &str) -> Result<Instant> {
        let before = Instant::now();
        self.keyboard.write_all(keys.as_bytes())?;
        Ok(before)
    }

    pub fn text(&self) -> String {
        self.parser.screen().contents()
    }

    /// Gives the moment at which the output came that made the screen right.
    pub fn until(&mut self, is_right: impl Fn(&str) -> bool) -> Result<Instant> {
        let mut came_at = Instant::now();
        while !is_right(&self.text()) {
            let output = self.output.recv_timeout(PATIENCE);
            let (at, bytes) = output.with_context(|| format!("stuck at:\n{}", self.text()))?;
            self.parser.process(&bytes);
            came_at = at;
        }
        Ok(came_at)
    }

    pub fn shows(&mut self, words: &str) -> Result<Instant> {
        self.until(|text| text.contains(words))
    }

    /// Waits until nothing has been drawn for `quiet`.
    pub fn settle(&mut self, quiet: Duration) {
        while let Ok((_, bytes)) = self.output.recv_timeout(quiet) {
            self.parser.process(&bytes);
        }
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.child.process_id().into_iter().for_each(terminate);
        _ = self.child.wait();
    }
}
