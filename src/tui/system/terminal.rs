//! Taking the terminal over, reading its keys, and giving it back as it was.
//!
//! The terminal is restored on every way out: when [`Terminal`] is dropped, before a panic is
//! reported, before the process is suspended, and while an editor runs.
//!
//! Two threads feed the app's queue:
//!
//! - `keyboard` reads keys, pastes and mouse events, and notices that the terminal has gone.
//! - `signals` passes on a new size, and the signals that end, stop or continue the process.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, panic, thread};

use crossbeam_channel::Sender;
use crossterm::cursor::Show;
use crossterm::event::{
    DisableBracketedPaste, DisableFocusChange, DisableMouseCapture, EnableBracketedPaste,
    EnableFocusChange, Event, KeyboardEnhancementFlags, PopKeyboardEnhancementFlags,
    PushKeyboardEnhancementFlags,
};
use crossterm::execute;
use crossterm::style::Print;
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::Frame;
use ratatui::layout::Size;
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::keyboard::Keyboard;
use crate::failure::{Failure, is_thread_expendable};
use crate::tui::backend::RowBackend;
use crate::tui::event::AppEvent;
use crate::tui::input::Keymap;

/// Enough for most whole screens, which then arrive in one piece.
const WRITE_BUFFER_BYTES: usize = 64 * 1024;
/// Asks for clicks and the wheel. Crossterm's own command also asks for every movement.
const ENABLE_MOUSE: &str = "\x1b[?1000h\x1b[?1006h";

/// Where the kitty protocol is understood, this tells Shift+Enter from Enter, and says where each key
/// is on the keyboard.
const KITTY_KEYS: KeyboardEnhancementFlags = KeyboardEnhancementFlags::DISAMBIGUATE_ESCAPE_CODES
    .union(KeyboardEnhancementFlags::REPORT_ALTERNATE_KEYS);

/// Fails unless standard output is a terminal that can show the screen.
pub fn check_terminal() -> Result<(), Failure> {
    let hint = "use --headless for a node with no screen, or a subcommand such as send or log";
    if !io::stdout().is_terminal() {
        return Err(Failure::invalid("standard output is not a terminal").with_hint(hint));
    }
    let cause = match env::var("TERM").unwrap_or_default().as_str() {
        "" => "TERM is not set, so this terminal may be unable to show the screen".to_owned(),
        name @ ("dumb" | "unknown") => {
            format!("a terminal with TERM={name} cannot show the screen")
        }
        _ => return Ok(()),
    };
    let hint = format!("{hint}; if the terminal can do more, set TERM, as in TERM=xterm");
    Err(Failure::invalid(cause).with_hint(hint))
}

/// The terminal in raw mode, until this is dropped or any thread panics.
pub struct Terminal {
    /// Ratatui's own drop is left out, since it panics in reporting that a terminal has gone.
    screen: ManuallyDrop<ratatui::Terminal<RowBackend<BufWriter<Stdout>>>>,
    has_mouse: bool,
    key_flags: KeyboardEnhancementFlags,
    resume_keyboard: Sender<()>,
    /// Whether an editor has the terminal.
    is_released: Arc<AtomicBool>,
}

impl Terminal {
    /// Takes the terminal over, and starts the threads that send to `queue`.
    pub fn open(has_mouse: bool, keymap: Keymap, queue: Sender<AppEvent>) -> io::Result<Self> {
        restore_on_panic();

        let is_released = Arc::new(AtomicBool::new(false));
        let signals = Signals::new([SIGINT, SIGTERM, SIGHUP, SIGTSTP, SIGCONT, SIGWINCH])?;
        spawn("signals", {
            let is_released = Arc::clone(&is_released);
            let queue = queue.clone();
            move || forward_signals(signals, &is_released, &queue)
        })?;

        let output = BufWriter::with_capacity(WRITE_BUFFER_BYTES, io::stdout());
        let screen = ManuallyDrop::new(ratatui::Terminal::new(RowBackend::new(output))?);
        let (resume_keyboard, resumed) = crossbeam_channel::unbounded();
        let mut terminal =
            Self { screen, has_mouse, key_flags: KITTY_KEYS, resume_keyboard, is_released };
        terminal.enter()?;

        let keyboard = Keyboard::open(keymap, queue, resumed)?;
        spawn("keyboard", move || keyboard.run())?;
        Ok(terminal)
    }

    fn enter(&mut self) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        execute!(
            io::stdout(),
            EnterAlternateScreen,
            Clear(ClearType::All),
            EnableBracketedPaste,
            EnableFocusChange,
            PushKeyboardEnhancementFlags(self.key_flags),
        )?;
        // Forgets the last frame, so that the next is drawn whole.
        self.screen.swap_buffers();
        self.screen.backend_mut().forget();
        self.set_mouse(self.has_mouse)
    }

    pub fn set_mouse(&mut self, has_mouse: bool) -> io::Result<()> {
        self.has_mouse = has_mouse;
        if has_mouse {
            execute!(io::stdout(), Print(ENABLE_MOUSE))
        } else {
            execute!(io::stdout(), DisableMouseCapture)
        }
    }

    /// Does without the kitty protocol from now on, so that the terminal itself maps the layout.
    pub fn use_plain_keys(&mut self) -> io::Result<()> {
        self.key_flags = KeyboardEnhancementFlags::empty();
        self.reset()
    }

    /// Lets the keyboard thread read on, once for each [`AppEvent::KeyboardPaused`].
    pub fn resume_keyboard(&self) {
        _ = self.resume_keyboard.send(());
    }

    /// Sets every mode again and clears the screen, whatever another program has done to them.
    pub fn reset(&mut self) -> io::Result<()> {
        restore();
        self.enter()
    }

    /// Gives the terminal back for as long as `run_editor` takes.
    pub fn release_during<T>(&mut self, run_editor: impl FnOnce() -> T) -> io::Result<T> {
        restore();
        self.is_released.store(true, Ordering::SeqCst);
        let outcome = run_editor();
        self.is_released.store(false, Ordering::SeqCst);
        self.enter()?;
        Ok(outcome)
    }

    /// Stops the process, and returns after `fg`.
    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        emulate_default_handler(SIGTSTP)?;
        self.enter()
    }

    pub fn size(&self) -> io::Result<Size> {
        self.screen.size()
    }

    pub fn draw(&mut self, render: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        self.screen.draw(render)?;
        Ok(())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// Errors are ignored, since the terminal may have gone.
fn restore() {
    _ = execute!(
        io::stdout(),
        PopKeyboardEnhancementFlags,
        DisableMouseCapture,
        DisableFocusChange,
        DisableBracketedPaste,
        LeaveAlternateScreen,
        Show
    );
    _ = terminal::disable_raw_mode();
}

/// A report on the alternate screen would vanish with it.
fn restore_on_panic() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !is_thread_expendable() {
            restore();
        }
        report(info);
    }));
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().name(name.to_owned()).spawn(work)?;
    Ok(())
}

fn forward_signals(mut signals: Signals, is_released: &AtomicBool, queue: &Sender<AppEvent>) {
    for signal in signals.forever() {
        let is_editing = is_released.load(Ordering::SeqCst);
        let event = match signal {
            SIGTSTP if is_editing => {
                // The app thread is waiting for the editor, and the shell for both to stop.
                _ = emulate_default_handler(SIGTSTP);
                continue;
            }
            SIGINT | SIGCONT if is_editing => continue,
            SIGTSTP => AppEvent::Suspend,
            SIGCONT => AppEvent::Resumed,
            SIGWINCH => match terminal::size() {
                Ok((width, height)) => AppEvent::Terminal(Event::Resize(width, height)),
                Err(_) => continue,
            },
            _ => AppEvent::Quit,
        };
        _ = queue.send(event);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;
    use crate::tui::input::KeyOverrides;

    const AS_CHILD: &str = "TASKCHAT_TEST_PANICS";

    const MOUSE_OFF: &str = "\x1b[?1000l";
    const BRACKETED_PASTE_OFF: &str = "\x1b[?2004l";
    const MAIN_SCREEN: &str = "\x1b[?1049l";
    const SHOW_CURSOR: &str = "\x1b[?25h";

    /// It runs itself in a pseudo-terminal, since nothing from outside can make the program panic.
    #[test]
    fn a_panic_on_any_thread_gives_the_terminal_back_before_it_is_reported() {
        if std::env::var_os(AS_CHILD).is_some() {
            open_the_terminal_and_panic();
        }
        let output = output_of_child();
        let (_, after_opening) = output.split_once(ENABLE_MOUSE).unwrap();
        let (before_report, _) = after_opening.split_once("on purpose\r\n").unwrap();
        for sequence in [MOUSE_OFF, BRACKETED_PASTE_OFF, MAIN_SCREEN, SHOW_CURSOR] {
            assert!(before_report.contains(sequence), "{sequence:?}");
        }
    }

    fn open_the_terminal_and_panic() -> ! {
        let has_mouse = true;
        let keymap = Keymap::new(&KeyOverrides::default());
        let (queue, _) = crossbeam_channel::unbounded();
        let _terminal = Terminal::open(has_mouse, keymap, queue).unwrap();
        _ = thread::spawn(|| panic!("on purpose")).join();
        std::process::exit(1);
    }

    fn output_of_child() -> String {
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "a_panic_on_any_thread"]);
        command.env(AS_CHILD, "1");
        let mut child = pty.slave.spawn_command(command).unwrap();
        drop(pty.slave);

        let mut output = Vec::new();
        // Reading ends with an error once the child has closed its side.
        _ = pty.master.try_clone_reader().unwrap().read_to_end(&mut output);
        child.wait().unwrap();
        String::from_utf8_lossy(&output).into_owned()
    }
}
