//! Taking the terminal over, reading its keys, and giving it back as it was.

use std::io::{self, BufWriter, Stdout};
use std::mem::ManuallyDrop;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{panic, thread};

use crossbeam_channel::{Receiver, Sender};
use crossterm::cursor::Show;
use crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste,
    KeyboardEnhancementFlags, PopKeyboardEnhancementFlags, PushKeyboardEnhancementFlags,
};
use crossterm::execute;
use crossterm::style::Print;
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Size;
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::Input;
use super::keymap::{Action, Keymap};
use crate::failure;

/// Enough for most whole screens, which then arrive in one piece.
const WRITE_BYTES: usize = 64 * 1024;
/// Clicks and the wheel. Crossterm's own command also asks for every movement.
const ENABLE_MOUSE: &str = "\x1b[?1000h\x1b[?1006h";

/// The terminal in raw mode, until this is dropped or any thread panics.
pub struct Terminal {
    /// Ratatui's own drop is left out, since it panics in reporting that a terminal has gone.
    screen: ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    has_mouse: bool,
    /// Lets the keyboard thread read on after the key for the editor.
    resume_tx: Sender<()>,
    is_lent: Arc<AtomicBool>,
}

impl Terminal {
    /// Also starts the threads that turn keys, signals and the terminal's going into inputs.
    pub fn take(has_mouse: bool, keymap: Keymap, tx: Sender<Input>) -> io::Result<Self> {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !failure::is_thread_expendable() {
                restore();
            }
            report(info);
        }));
        let signals = Signals::new([SIGINT, SIGTERM, SIGHUP, SIGTSTP, SIGCONT])?;
        let (is_lent, signal_tx) = (Arc::<AtomicBool>::default(), tx.clone());
        let watched = is_lent.clone();
        thread::Builder::new()
            .name("signals".to_owned())
            .spawn(move || pass_signals(signals, &watched, &signal_tx))?;
        let backend = CrosstermBackend::new(BufWriter::with_capacity(WRITE_BYTES, io::stdout()));
        let (resume_tx, resume_rx) = crossbeam_channel::unbounded();
        let mut taken = Self {
            screen: ManuallyDrop::new(ratatui::Terminal::new(backend)?),
            has_mouse,
            resume_tx,
            is_lent,
        };
        taken.enter()?;
        let hang_up_tx = tx.clone();
        thread::Builder::new()
            .name("keyboard".to_owned())
            .spawn(move || read_keys(&keymap, &tx, &resume_rx))?;
        thread::Builder::new()
            .name("hang-up".to_owned())
            .spawn(move || watch_for_hang_up(&hang_up_tx))?;
        Ok(taken)
    }

    fn enter(&mut self) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        // Where it is understood, this tells Shift+Enter from Enter.
        let more_keys =
            PushKeyboardEnhancementFlags(KeyboardEnhancementFlags::DISAMBIGUATE_ESCAPE_CODES);
        execute!(
            io::stdout(),
            EnterAlternateScreen,
            Clear(ClearType::All),
            EnableBracketedPaste,
            more_keys
        )?;
        // Forgets the last frame, so that the next is drawn whole.
        self.screen.swap_buffers();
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

    pub fn take_again(&mut self) -> io::Result<()> {
        restore();
        self.enter()
    }

    /// Gives the terminal to an editor for as long as `work` runs.
    pub fn lend<T>(&mut self, work: impl FnOnce() -> T) -> io::Result<T> {
        restore();
        self.is_lent.store(true, Ordering::SeqCst);
        let outcome = work();
        self.is_lent.store(false, Ordering::SeqCst);
        _ = self.resume_tx.send(());
        self.enter().map(|()| outcome)
    }

    /// Returns after `fg`.
    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        emulate_default_handler(SIGTSTP)?;
        self.enter()
    }

    pub fn size(&self) -> io::Result<Size> {
        self.screen.size()
    }

    pub fn draw(&mut self, render: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        self.screen.draw(render).map(drop)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

fn restore() {
    _ = execute!(
        io::stdout(),
        PopKeyboardEnhancementFlags,
        DisableMouseCapture,
        DisableBracketedPaste,
        LeaveAlternateScreen,
        Show
    );
    _ = terminal::disable_raw_mode();
}

fn pass_signals(mut signals: Signals, is_lent: &AtomicBool, tx: &Sender<Input>) {
    for signal in signals.forever() {
        match (signal, is_lent.load(Ordering::SeqCst)) {
            // The app thread is waiting for the editor, and the shell for both to stop.
            (SIGTSTP, true) => _ = emulate_default_handler(SIGTSTP),
            (SIGINT | SIGCONT, true) => {}
            (SIGTSTP, false) => _ = tx.send(Input::Suspend),
            (SIGCONT, false) => _ = tx.send(Input::Resumed),
            _ => _ = tx.send(Input::Quit),
        }
    }
}

fn read_keys(keymap: &Keymap, tx: &Sender<Input>, resume_rx: &Receiver<()>) {
    while let Ok(event) = event::read() {
        // A read cannot be called off, and would take the editor's keys.
        let is_for_editor =
            event.as_key_press_event().and_then(|key| keymap.action(key)) == Some(Action::Editor);
        if tx.send(Input::Terminal(event)).is_err() || is_for_editor && resume_rx.recv().is_err() {
            return;
        }
    }
    _ = tx.send(Input::Quit);
}

/// Crossterm reads a dead terminal for ever, and no SIGHUP comes unless it was the controlling one.
fn watch_for_hang_up(tx: &Sender<Input>) {
    let stdout = io::stdout();
    let mut watched = [PollFd::new(stdout.as_fd(), PollFlags::empty())];
    while poll(&mut watched, PollTimeout::NONE) == Err(Errno::EINTR) {}
    if watched[0].revents().is_some_and(|events| events.contains(PollFlags::POLLHUP)) {
        _ = tx.send(Input::Quit);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;
    use crate::tui::KeyPatch;

    const AS_CHILD: &str = "TASKCHAT_TEST_PANICS";

    /// It runs itself in a pseudo-terminal, since nothing from outside can make the program panic.
    #[test]
    fn a_panic_on_any_thread_gives_the_terminal_back_before_it_is_reported() {
        if std::env::var_os(AS_CHILD).is_some() {
            let _terminal = Terminal::take(
                true,
                Keymap::new(&KeyPatch::default()),
                crossbeam_channel::unbounded().0,
            )
            .unwrap();
            _ = thread::spawn(|| panic!("on purpose")).join();
            std::process::exit(1);
        }
        let pty =
            portable_pty::native_pty_system().openpty(portable_pty::PtySize::default()).unwrap();
        let mut command = portable_pty::CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "a_panic_on_any_thread"]);
        command.env(AS_CHILD, "1");
        let (mut child, mut output) = (pty.slave.spawn_command(command).unwrap(), Vec::new());
        drop(pty.slave);
        _ = pty.master.try_clone_reader().unwrap().read_to_end(&mut output);
        child.wait().unwrap();

        let output = String::from_utf8_lossy(&output);
        let (_, after_taking) = output.split_once(ENABLE_MOUSE).unwrap();
        let (before_report, _) = after_taking.split_once("on purpose\r\n").unwrap();
        assert!(
            ["1000l", "2004l", "1049l", "25h"]
                .iter()
                .all(|mode| before_report.contains(&format!("\x1b[?{mode}")))
        );
    }
}
