//! A program in a pseudo-terminal, and the moment at which its screen first shows something.
//!
//! A thread notes the time at which each piece of output arrives, so parsing that output and
//! searching the screen are no part of what is measured.

use std::io::{Read, Write};
use std::num::NonZero;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::Receiver;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

use crate::corpus::ROOM;
use crate::process::terminate;
use crate::profile::{Profile, TASKCHAT};

const TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
pub enum Key {
    Enter,
    Tab,
    BackTab,
    PageUp,
    Home,
    End,
    CtrlU,
}

impl Key {
    /// What a terminal sends for it.
    fn sequence(self) -> &'static str {
        match self {
            Self::Enter => "\r",
            Self::Tab => "\t",
            Self::BackTab => "\x1b[Z",
            Self::PageUp => "\x1b[5~",
            Self::Home => "\x1b[H",
            Self::End => "\x1b[F",
            Self::CtrlU => "\x15",
        }
    }
}

struct Output {
    arrived: Instant,
    bytes: Vec<u8>,
}

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    _pty: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Output>,
    parser: vt100::Parser,
}

impl Terminal {
    /// Starts `program` on a screen of 80 by 24.
    pub fn start(program: &str, arguments: &[String]) -> Result<Self> {
        let size = PtySize::default();
        let rows = NonZero::new(size.rows).context("the screen has no rows")?;
        let columns = NonZero::new(size.cols).context("the screen has no columns")?;
        let pty = portable_pty::native_pty_system().openpty(size)?;
        let output = read_in_background(pty.master.try_clone_reader()?);

        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.env("TERM", "xterm-256color");
        command.env("LC_ALL", "C.UTF-8");
        Ok(Self {
            child: pty.slave.spawn_command(command)?,
            keyboard: pty.master.take_writer()?,
            _pty: pty.master,
            output,
            parser: vt100::Parser::new(rows, columns, 0),
        })
    }

    /// Starts the client, and opens the task of the corpus at its end.
    pub fn start_in_room(profile: &Profile, links: &[&str]) -> Result<Self> {
        let mut terminal = Self::start(TASKCHAT, &profile.arguments(links))?;
        terminal.wait_for(ROOM)?;
        terminal.type_text(&format!("/go {ROOM}{}", Key::Enter.sequence()))?;
        terminal.wait_for("3 members")?;
        // It has opened at its first unread message, if there is one.
        terminal.press(Key::End)?;
        Ok(terminal)
    }

    pub fn pid(&self) -> Result<u32> {
        self.child.process_id().context("the program has ended")
    }

    /// Returns the moment just before the text was typed.
    pub fn type_text(&mut self, text: &str) -> Result<Instant> {
        let before = Instant::now();
        self.keyboard.write_all(text.as_bytes())?;
        Ok(before)
    }

    /// Returns the moment just before the key was pressed.
    pub fn press(&mut self, key: Key) -> Result<Instant> {
        self.type_text(key.sequence())
    }

    pub fn text(&self) -> String {
        self.parser.screen().contents()
    }

    /// Returns the moment at which the output arrived that made the screen right.
    pub fn wait_until(&mut self, is_right: impl Fn(&str) -> bool) -> Result<Instant> {
        let mut arrived = Instant::now();
        while !is_right(&self.text()) {
            let output = self
                .output
                .recv_timeout(TIMEOUT)
                .with_context(|| format!("stuck at:\n{}", self.text()))?;
            self.parser.process(&output.bytes);
            arrived = output.arrived;
        }
        Ok(arrived)
    }

    /// Returns the moment at which the screen showed `words`.
    pub fn wait_for(&mut self, words: &str) -> Result<Instant> {
        self.wait_until(|text| text.contains(words))
    }

    /// Waits until nothing has been drawn for `quiet`.
    pub fn settle(&mut self, quiet: Duration) {
        while let Ok(output) = self.output.recv_timeout(quiet) {
            self.parser.process(&output.bytes);
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Some(pid) = self.child.process_id() {
            terminate(pid);
        }
        _ = self.child.wait();
    }
}

fn read_in_background(mut reader: Box<dyn Read + Send>) -> Receiver<Output> {
    let (sender, receiver) = crossbeam_channel::unbounded();
    thread::spawn(move || {
        let mut buffer = [0; 16_384];
        while let Ok(count @ 1..) = reader.read(&mut buffer) {
            // Reading goes on with no receiver, so that the program never blocks on its output.
            _ = sender.send(Output { arrived: Instant::now(), bytes: buffer[..count].to_vec() });
        }
    });
    receiver
}
