//! The client in a pseudo-terminal of 80 by 24, and what a terminal would show of it.

use std::io::{Read, Write};
use std::num::NonZero;
use std::sync::{Arc, Mutex};
use std::thread;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

use super::wait_for;

pub mod keys {
    pub const UP: &str = "\x1b[A";
    pub const ESC: &str = "\x1b";
    pub const F1: &str = "\x1bOP";
    pub const F2: &str = "\x1bOQ";
    pub const RIGHT: &str = "\x1b[C";
    pub const LEFT: &str = "\x1b[D";
    pub const CTRL_C: &str = "\x03";
    pub const CTRL_U: &str = "\x15";
}

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    pty: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    parser: Arc<Mutex<vt100::Parser>>,
    output: Arc<Mutex<Vec<u8>>>,
}

impl Terminal {
    pub fn start(command: CommandBuilder) -> Self {
        let pair = portable_pty::native_pty_system().openpty(PtySize::default()).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let [rows, columns] = [24, 80].map(|count| NonZero::new(count).unwrap());
        let parser = Arc::new(Mutex::new(vt100::Parser::new(rows, columns, 0)));
        let output = Arc::<Mutex<Vec<u8>>>::default();
        let (mut reader, shown, kept) =
            (pair.master.try_clone_reader().unwrap(), parser.clone(), output.clone());
        thread::spawn(move || {
            let mut bytes = [0; 65_536];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                shown.lock().unwrap().process(&bytes[..count]);
                kept.lock().unwrap().extend(&bytes[..count]);
            }
        });
        Self {
            child,
            keyboard: pair.master.take_writer().unwrap(),
            pty: pair.master,
            parser,
            output,
        }
    }

    pub fn types(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    fn screen(&self) -> vt100::Screen {
        self.parser.lock().unwrap().screen().clone()
    }

    pub fn text(&self) -> String {
        Vec::from_iter(self.screen().rows(0, 80)).join("\n")
    }

    /// Waits for `words`, and returns the screen that has them.
    #[track_caller]
    pub fn shows(&self, words: &str) -> String {
        wait_for(|| self.text(), |text| text.contains(words))
    }

    #[track_caller]
    pub fn stops_showing(&self, words: &str) {
        wait_for(|| self.text(), |text| !text.contains(words));
    }

    /// The row and column at which `words` begin, where all before them is one column wide.
    #[track_caller]
    pub fn place_of(&self, words: &str) -> (u16, u16) {
        let text = self.shows(words);
        let place = |(row, line): (u16, &str)| {
            Some((row, line[..line.find(words)?].chars().count() as u16))
        };
        (0..).zip(text.lines()).find_map(place).unwrap()
    }

    /// All that the program has written, escapes included.
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&self.output.lock().unwrap()).into_owned()
    }

    pub fn cell(&self, row: u16, column: u16) -> vt100::Cell {
        self.parser.lock().unwrap().screen().cell(row, column).unwrap().clone()
    }

    pub fn cursor(&self) -> (u16, u16) {
        self.screen().cursor_position()
    }

    pub fn has_mouse(&self) -> bool {
        self.screen().mouse_protocol_mode() != vt100::MouseProtocolMode::None
    }

    pub fn resize(&self, rows: u16, cols: u16) {
        self.parser
            .lock()
            .unwrap()
            .screen_mut()
            .set_size(NonZero::new(rows).unwrap(), NonZero::new(cols).unwrap());
        self.pty.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
    }

    pub fn colour_of(&self, words: &str) -> vt100::Color {
        let (row, column) = self.place_of(words);
        self.cell(row, column).fgcolor()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.process_id().unwrap().cast_signed()), signal).unwrap();
    }

    /// Waits for a successful end, with the terminal as a shell expects it.
    #[track_caller]
    pub fn ends_cleanly(&mut self) {
        assert!(wait_for(|| self.child.try_wait().unwrap(), Option::is_some).unwrap().success());
        self.is_given_back();
    }

    #[track_caller]
    pub fn is_given_back(&self) {
        let modes = |screen: vt100::Screen| {
            [
                screen.alternate_screen(),
                screen.hide_cursor(),
                screen.bracketed_paste(),
                self.has_mouse(),
            ]
        };
        wait_for(|| modes(self.screen()), |modes| *modes == [false; 4]);
        let flags = || {
            Vec::from_iter(
                self.pty.get_termios().unwrap().local_flags.iter_names().map(|(name, _)| name),
            )
        };
        wait_for(flags, |flags| flags.contains(&"ECHO") && flags.contains(&"ICANON"));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            self.signal(Signal::SIGKILL);
            _ = self.child.wait();
        }
    }
}
