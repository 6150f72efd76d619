//! The thread that reads the terminal and sends its events to the app.
//!
//! It pauses until the app has handled all that it has sent, in two cases. After the key for the
//! editor, the keys that follow are the editor's. And after many bytes, the pause keeps an endless
//! input from piling up in memory.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::os::fd::AsFd;
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};
use crossterm::event::{Event, KeyCode};
use nix::errno::Errno;
use nix::sys::select::{FdSet, select};
use nix::sys::time::{TimeVal, TimeValLike};

use super::framing::{Framer, Piece};
use super::layouts::on_us_layout;
use super::locale::Locale;
use super::sequences::{self, Decoded};
use crate::tui::event::AppEvent;
use crate::tui::input::{KeyAction, Keymap, oversized_paste_warning};

/// A terminal's own buffer has no more.
const READ_BYTES: usize = 4096;
const BYTES_BETWEEN_PAUSES: usize = 64 * 1024;

pub struct Keyboard {
    terminal: File,
    keymap: Keymap,
    locale: Locale,
    queue: Sender<AppEvent>,
    /// Ends a pause.
    resumed: Receiver<()>,
}

impl Keyboard {
    pub fn open(
        keymap: Keymap,
        queue: Sender<AppEvent>,
        resumed: Receiver<()>,
    ) -> io::Result<Self> {
        // Crossterm makes the same choice for the terminal that it puts into raw mode.
        let terminal = if io::stdin().is_terminal() {
            io::stdin().as_fd().try_clone_to_owned()?.into()
        } else {
            File::open("/dev/tty")?
        };
        Ok(Self { terminal, keymap, locale: Locale::from_environment(), queue, resumed })
    }

    /// Reads until the terminal has gone, and then has the app quit. No signal would tell of that,
    /// unless the terminal was the controlling one.
    pub fn run(mut self) {
        if let Some(warning) = self.locale.warning_at_start() {
            _ = self.queue.send(AppEvent::Warning(warning));
        }
        _ = self.read_to_end();
        _ = self.queue.send(AppEvent::Quit);
    }

    fn read_to_end(&mut self) -> Result<()> {
        let mut framer = Framer::default();
        let mut buffer = [0; READ_BYTES];
        let mut bytes_since_pause = 0;
        loop {
            if !self.wait_for_bytes(framer.timeout())? {
                self.send_pieces(framer.pause())?;
                continue;
            }
            let count = match self.terminal.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Ok(count) => count,
                Err(error) => match error.kind() {
                    ErrorKind::Interrupted | ErrorKind::WouldBlock => continue,
                    _ => return Err(error.into()),
                },
            };
            self.send_pieces(framer.feed(&buffer[..count]))?;
            bytes_since_pause += count;
            if bytes_since_pause >= BYTES_BETWEEN_PAUSES {
                bytes_since_pause = 0;
                self.pause()?;
            }
        }
    }

    /// Returns whether there is something to read. On macOS, `poll` cannot watch `/dev/tty`.
    fn wait_for_bytes(&self, timeout: Option<Duration>) -> Result<bool> {
        loop {
            let mut readable = FdSet::new();
            readable.insert(self.terminal.as_fd());
            let mut timeout = timeout.map(|time| TimeVal::milliseconds(time.as_millis() as i64));
            match select(None, &mut readable, None, None, timeout.as_mut()) {
                Err(Errno::EINTR) => {}
                ready => return Ok(ready? > 0),
            }
        }
    }

    fn send_pieces(&self, pieces: Vec<Piece>) -> Result<()> {
        let mut is_all_utf8 = true;
        for piece in pieces {
            match piece {
                Piece::Key(sequence) => self.send_key(&sequence)?,
                Piece::NotUtf8(bytes) => {
                    is_all_utf8 = false;
                    for character in self.locale.decode(&bytes).chars() {
                        self.send_event(Event::Key(KeyCode::Char(character).into()))?;
                    }
                }
                Piece::Paste(bytes) => {
                    is_all_utf8 &= str::from_utf8(&bytes).is_ok();
                    self.send_event(Event::Paste(self.locale.decode(&bytes)))?;
                }
                Piece::OversizedPaste => {
                    self.queue.send(AppEvent::Warning(oversized_paste_warning()))?;
                }
            }
        }
        if !is_all_utf8 {
            self.queue.send(AppEvent::Warning(self.locale.warning_about_input()))?;
        }
        Ok(())
    }

    fn send_key(&self, sequence: &[u8]) -> Result<()> {
        let Some(Decoded { event, base_key }) = sequences::decode(sequence) else { return Ok(()) };
        let Some(key) = event.as_key_press_event() else { return self.send_event(event) };
        if self.keymap.action(key).is_some() {
            return self.send_event(event);
        }
        match on_us_layout(key, base_key) {
            Some(key) => self.send_event(Event::Key(key)),
            None => Ok(self.queue.send(AppEvent::UnknownLayout)?),
        }
    }

    fn send_event(&self, event: Event) -> Result<()> {
        let action = event.as_key_press_event().and_then(|key| self.keymap.action(key));
        self.queue.send(AppEvent::Terminal(event))?;
        if action == Some(KeyAction::OpenEditor) {
            self.pause()?;
        }
        Ok(())
    }

    fn pause(&self) -> Result<()> {
        self.queue.send(AppEvent::KeyboardPaused)?;
        Ok(self.resumed.recv()?)
    }
}
