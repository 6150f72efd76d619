//! A program in a pseudo-terminal of 80 by 24, and what a terminal would show of it.
//!
//! The methods read as sentences about its user: `bob.enters("hi")`, `ana.shows("hi")`.

use std::io::{Read, Write};
use std::num::NonZero;
use std::sync::{Arc, Mutex};
use std::thread;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

use super::keys::Key;
use super::wait::wait_for;

const ROWS: NonZero<u16> = NonZero::new(24).unwrap();
const COLUMNS: NonZero<u16> = NonZero::new(80).unwrap();

/// The numbers that a terminal reports for the mouse's buttons.
const LEFT_BUTTON: u8 = 0;
const WHEEL_UP: u8 = 64;

/// A cell of the screen, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub row: u16,
    pub column: u16,
}

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    pty: Box<dyn MasterPty + Send>,
    input: Box<dyn Write + Send>,
    display: Arc<Mutex<Display>>,
}

/// All that the program has written, and the screen that it adds up to.
struct Display {
    bytes: Vec<u8>,
    parser: vt100::Parser,
}

impl Terminal {
    pub fn start(command: CommandBuilder) -> Self {
        let pair = portable_pty::native_pty_system().openpty(PtySize::default()).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let parser = vt100::Parser::new(ROWS, COLUMNS, 0);
        let display = Arc::new(Mutex::new(Display { bytes: Vec::new(), parser }));

        let mut reader = pair.master.try_clone_reader().unwrap();
        let shared = Arc::clone(&display);
        thread::spawn(move || {
            let mut buffer = [0; 65_536];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                let mut display = shared.lock().unwrap();
                display.parser.process(&buffer[..count]);
                display.bytes.extend(&buffer[..count]);
            }
        });
        Self { child, input: pair.master.take_writer().unwrap(), pty: pair.master, display }
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.process_id().unwrap().cast_signed()), signal).unwrap();
    }

    /// Waits for a successful end, with the terminal as a shell expects it.
    #[track_caller]
    pub fn ends_cleanly(&mut self) {
        let status = wait_for(|| self.child.try_wait().unwrap(), Option::is_some);
        assert!(status.unwrap().success());
        self.wait_until_restored();
    }

    /// Waits until the program has undone every mode that it set.
    #[track_caller]
    pub fn wait_until_restored(&self) {
        let modes = || {
            let screen = self.screen();
            [
                screen.alternate_screen(),
                screen.hide_cursor(),
                screen.bracketed_paste(),
                self.has_mouse(),
            ]
        };
        wait_for(modes, |modes| *modes == [false; 4]);

        let flags = || -> Vec<&str> {
            let flags = self.pty.get_termios().unwrap().local_flags;
            flags.iter_names().map(|(name, _)| name).collect()
        };
        wait_for(flags, |flags| flags.contains(&"ECHO") && flags.contains(&"ICANON"));
    }
}

/// What the user does.
impl Terminal {
    /// Types printable characters. Other keys are for [`Self::presses`].
    #[track_caller]
    pub fn types(&mut self, text: &str) -> &mut Self {
        assert!(!text.contains(char::is_control), "press keys by their names: {text:?}");
        self.send(text)
    }

    /// Types `line`, and presses Enter.
    #[track_caller]
    pub fn enters(&mut self, line: &str) -> &mut Self {
        self.types(line).presses(Key::Enter)
    }

    pub fn presses(&mut self, key: Key) -> &mut Self {
        self.send(&key.sequence())
    }

    pub fn presses_repeatedly(&mut self, key: Key, times: usize) -> &mut Self {
        self.send(&key.sequence().repeat(times))
    }

    /// Pastes as terminals do: between two marks, and with a carriage return for each line end.
    pub fn pastes(&mut self, text: &str) -> &mut Self {
        self.send(&format!("\x1b[200~{}\x1b[201~", text.replace('\n', "\r")))
    }

    /// Waits for `words`, and clicks on their first character.
    #[track_caller]
    pub fn clicks_on(&mut self, words: &str) -> &mut Self {
        let position = self.position_of(words);
        self.send_mouse(LEFT_BUTTON, position)
    }

    /// Turns the mouse wheel up by one notch, with the pointer on this cell.
    pub fn scrolls_up_at(&mut self, row: u16, column: u16) -> &mut Self {
        self.send_mouse(WHEEL_UP, Position { row, column })
    }

    pub fn resize(&self, rows: u16, columns: u16) {
        let mut display = self.display.lock().unwrap();
        let screen = display.parser.screen_mut();
        screen.set_size(NonZero::new(rows).unwrap(), NonZero::new(columns).unwrap());
        self.pty.resize(PtySize { rows, cols: columns, ..PtySize::default() }).unwrap();
    }

    fn send_mouse(&mut self, button: u8, Position { row, column }: Position) -> &mut Self {
        self.send(&format!("\x1b[<{button};{};{}M", column + 1, row + 1))
    }

    fn send(&mut self, text: &str) -> &mut Self {
        self.sends_bytes(text.as_bytes())
    }

    /// Sends what is neither UTF-8 text nor a key with a name.
    pub fn sends_bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.input.write_all(bytes).unwrap();
        self
    }
}

/// What the user sees.
impl Terminal {
    fn screen(&self) -> vt100::Screen {
        self.display.lock().unwrap().parser.screen().clone()
    }

    pub fn text(&self) -> String {
        let rows: Vec<String> = self.screen().rows(0, COLUMNS.get()).collect();
        rows.join("\n")
    }

    /// Waits for `words`, and returns the screen that has them.
    #[track_caller]
    pub fn shows(&self, words: &str) -> String {
        wait_for(|| self.text(), |text| text.contains(words))
    }

    /// Waits until the header names this `room`, and says this of its `privacy`.
    #[track_caller]
    pub fn is_in(&self, room: &str, privacy: &str) {
        let is_header = |row: &str| {
            let header = row.rsplit('│').next().unwrap();
            header.contains(&format!(" {room}  ")) && header.contains(privacy)
        };
        wait_for(|| self.text(), |text| text.lines().next().is_some_and(is_header));
    }

    #[track_caller]
    pub fn stops_showing(&self, words: &str) {
        wait_for(|| self.text(), |text| !text.contains(words));
    }

    /// Waits for `words`, and says where they begin. All before them must be one column wide.
    #[track_caller]
    pub fn position_of(&self, words: &str) -> Position {
        self.find(words).0
    }

    #[track_caller]
    pub fn colour_of(&self, words: &str) -> vt100::Color {
        self.find(words).1
    }

    /// Waits for `words`, and reads their position and colour off one state of the screen. Between
    /// two states, a message that arrives could move them.
    #[track_caller]
    fn find(&self, words: &str) -> (Position, vt100::Color) {
        let look = || {
            let screen = self.screen();
            for (row, line) in (0..).zip(screen.rows(0, COLUMNS.get())) {
                if let Some((before, _)) = line.split_once(words) {
                    let column = before.chars().count() as u16;
                    let colour = screen.cell(row, column).unwrap().fgcolor();
                    return Ok((Position { row, column }, colour));
                }
            }
            Err(screen.contents())
        };
        wait_for(look, Result::is_ok).unwrap()
    }

    pub fn cell(&self, row: u16, column: u16) -> vt100::Cell {
        self.display.lock().unwrap().parser.screen().cell(row, column).unwrap().clone()
    }

    pub fn cursor(&self) -> Position {
        let (row, column) = self.screen().cursor_position();
        Position { row, column }
    }

    /// Whether the program has asked for the mouse's events.
    pub fn has_mouse(&self) -> bool {
        self.screen().mouse_protocol_mode() != vt100::MouseProtocolMode::None
    }

    /// All that the program has written, escapes included.
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&self.display.lock().unwrap().bytes).into_owned()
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
