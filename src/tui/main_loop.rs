//! The app thread's loop, which does the IO that the [`App`] asks for.
//!
//! Each turn takes the same steps, in an order that gets what the user waits for done first:
//!
//! 1. It carries out the app's effects, such as copying a text or running the editor.
//! 2. It sends the node the requests whose answers the screen needs.
//! 3. It draws, if anything has changed and no message has just been posted.
//! 4. It sends the requests that only mark a room as read.
//! 5. It saves the drafts, if that is due.
//! 6. It waits for the next event or deadline, and hands the app all events that have piled up.
//!
//! An idle client has no deadline, so it does not wake at all. The drafts are also saved when the
//! user quits, and when the terminal can no longer be drawn on.

use std::iter;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use jiff::tz::TimeZone;

use super::app::{App, Effect, StateFile};
use super::event::AppEvent;
use super::input::Keymap;
use super::settings::Settings;
use super::system::{Notifications, Terminal, browser, desktop, editor};
use crate::api::{Command, Failure, Request};

/// How long after a change the state is saved. A crash loses at most this much of a draft.
const SAVE_DELAY: Duration = Duration::from_secs(1);
/// After Enter the screen waits this long, and then shows at one stroke that the input is empty and
/// the message is there. Meanwhile the cores are free to send it.
const DRAW_DELAY_AFTER_POST: Duration = Duration::from_millis(4);

/// Shows the node until the user quits.
///
/// The keyboard and signals join `queue` through `queue_tx`. What is to come back after a restart
/// is kept in `folder`.
pub fn run(
    settings: Settings,
    folder: &Path,
    queue_tx: Sender<AppEvent>,
    queue: &Receiver<AppEvent>,
    send_request: impl Fn(Request),
) -> Result<()> {
    let keymap = Keymap::new(&settings.keys);
    let terminal = Terminal::open(settings.has_mouse, keymap.clone(), queue_tx.clone())
        .context("cannot set up the terminal")?;

    let mut state_file = StateFile::new(folder);
    let loaded = state_file.load();
    let saved = state_file.contents().clone();
    let mut app = App::new(terminal.size()?, TimeZone::system(), keymap, saved, settings.has_mouse);
    if let Err(failure) = loaded {
        app.show_warning(&failure.sentence());
    }

    let main_loop = MainLoop {
        app,
        terminal,
        settings,
        folder,
        state_file,
        send_request: &send_request,
        queue_tx,
        draw_at: None,
        save_at: None,
    };
    main_loop.run(queue)
}

struct MainLoop<'a> {
    app: App,
    terminal: Terminal,
    settings: Settings,
    folder: &'a Path,
    state_file: StateFile,
    send_request: &'a dyn Fn(Request),
    /// For the threads that wait for other programs.
    queue_tx: Sender<AppEvent>,
    /// Nothing is drawn before this time.
    draw_at: Option<Instant>,
    save_at: Option<Instant>,
}

impl MainLoop<'_> {
    fn run(mut self, queue: &Receiver<AppEvent>) -> Result<()> {
        loop {
            self.carry_out_effects();

            // What the screen does not wait for should not take the core from its drawing.
            let (deferred, urgent) = self.app.take_requests().into_iter().partition(can_wait);
            self.send(urgent);
            if self.app.has_quit() {
                self.send(deferred);
                return self.save();
            }
            if let Err(error) = self.draw_if_due() {
                self.save()?;
                return Err(error);
            }
            self.send(deferred);

            self.save_if_due();
            self.wait_for_events(queue)?;
        }
    }

    fn carry_out_effects(&mut self) {
        for effect in self.app.take_effects() {
            if let Err(error) = self.carry_out(effect) {
                self.app.show_error(Failure::from(error).sentence());
            }
        }
    }

    fn carry_out(&mut self, effect: Effect) -> Result<()> {
        match effect {
            Effect::Copy(text) => desktop::copy(&text)?,
            Effect::OpenLink(link) => browser::open_link(&link, self.queue_tx.clone())?,
            Effect::Notify { title, body } => {
                self.settings.notifications.show(&title, &body, self.queue_tx.clone())?;
            }
            Effect::NotifyInTerminal(text) => Notifications::show_in_terminal(&text)?,
            Effect::EditDraft(draft) => {
                let edited =
                    self.terminal.release_during(|| editor::edit(&draft, self.folder))??;
                self.app.set_draft(&edited.text);
                if let Some(warning) = edited.warning {
                    self.app.show_warning(&warning);
                }
            }
            Effect::SetMouse(has_mouse) => self.terminal.set_mouse(has_mouse)?,
            Effect::UsePlainKeys => self.terminal.use_plain_keys()?,
            Effect::ResumeKeyboard => self.terminal.resume_keyboard(),
            Effect::Suspend => self.terminal.suspend()?,
            Effect::Redraw => self.terminal.reset()?,
        }
        Ok(())
    }

    fn send(&mut self, requests: Vec<Request>) {
        for request in requests {
            if matches!(request.command, Command::Post { .. }) {
                self.draw_at.get_or_insert(Instant::now() + DRAW_DELAY_AFTER_POST);
            }
            (self.send_request)(request);
        }
    }

    fn draw_if_due(&mut self) -> Result<()> {
        if self.draw_at.is_some_and(|draw_at| Instant::now() < draw_at) {
            return Ok(());
        }
        self.draw_at = None;
        if !self.app.take_needs_redraw() {
            return Ok(());
        }
        // Whatever is worth saving also shows on the screen.
        self.save_at.get_or_insert(Instant::now() + SAVE_DELAY);
        let drawn = self.terminal.draw(|frame| {
            self.app.render(frame);
            self.settings.palette.apply(frame.buffer_mut());
        });
        drawn.context("cannot draw on the terminal")
    }

    fn save_if_due(&mut self) {
        if self.save_at.is_some_and(|save_at| Instant::now() >= save_at) {
            self.save_at = None;
            // If it fails, it is tried again after the next change, and reported at the end.
            _ = self.save();
        }
    }

    fn save(&mut self) -> Result<()> {
        Ok(self.state_file.save(self.app.saved_state())?)
    }

    /// Returns at the next deadline, or once the app has handled at least one event.
    fn wait_for_events(&mut self, queue: &Receiver<AppEvent>) -> Result<()> {
        let first = match self.draw_at.or(self.save_at) {
            Some(deadline) => match queue.recv_deadline(deadline) {
                Err(RecvTimeoutError::Timeout) => return Ok(()),
                received => received?,
            },
            None => queue.recv()?,
        };
        // All that has piled up shares one drawing. What comes meanwhile gets the next.
        let piled_up = queue.len();
        self.app.handle_all(iter::once(first).chain(queue.try_iter().take(piled_up)));
        Ok(())
    }
}

/// Whether the screen looks the same with or without the answer to `request`.
fn can_wait(request: &Request) -> bool {
    matches!(request.command, Command::MarkRead { .. })
}
