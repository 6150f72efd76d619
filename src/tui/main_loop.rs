//! The app thread's loop, which does the IO that the [`App`] asks for.
//!
//! Each turn takes the same steps, in an order that gets what the user waits for done first:
//!
//! 1. It carries out the app's effects, such as copying a text or running the editor.
//! 2. It sends the node the requests whose answers the screen needs.
//! 3. It draws, if anything has changed and no message has just been posted.
//! 4. It tells the node which unread messages that has shown.
//! 5. It saves the drafts, if that is due.
//! 6. It waits for the next event or deadline, and hands the app all events that have piled up.
//!
//! The only deadline of an idle client is midnight. The drafts are also saved when the user quits,
//! and when the terminal can no longer be drawn on.

use std::iter;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::app::{App, Effect, StateFile, Surroundings};
use super::author_colours::AuthorColours;
use super::calendar::Calendar;
use super::event::AppEvent;
use super::input::Keymap;
use super::node_handle::NodeHandle;
use super::settings::Settings;
use super::system::{Terminal, browser, desktop, editor};
use crate::api::{Command, Failure, NodePlace, NodeRole, Status};

/// How long after a change the state is saved. A crash loses at most this much of a draft.
const SAVE_DELAY: Duration = Duration::from_secs(1);
/// After Enter the screen waits this long, and then shows at one stroke that the input is empty and
/// the message is there. Meanwhile the cores are free to send it.
const DRAW_DELAY_AFTER_POST: Duration = Duration::from_millis(4);
/// A node in another process that takes longer than this for one request may be suspended.
const PATIENCE: Duration = Duration::from_secs(5);

/// How things stood when the user quit.
pub struct Ending {
    pub place: NodePlace,
    pub status: Option<Status>,
}

/// Shows the node until the user quits.
///
/// The keyboard and signals join `queue` through `queue_tx`. What is to come back after a restart
/// is kept in `folder`.
pub fn run(
    settings: Settings,
    folder: &Path,
    queue_tx: Sender<AppEvent>,
    queue: &Receiver<AppEvent>,
    node: &dyn NodeHandle,
) -> Result<Ending> {
    let keymap = Keymap::new(&settings.keys);
    let terminal = Terminal::open(settings.has_mouse, keymap.clone(), queue_tx.clone())
        .context("cannot set up the terminal")?;

    let mut state_file = StateFile::new(folder);
    let loaded = state_file.load();
    let calendar = Calendar::at(Timestamp::now(), TimeZone::system());
    let midnight = calendar.midnight();
    let surroundings = Surroundings {
        size: terminal.size()?,
        calendar,
        keymap,
        colours: AuthorColours::new(settings.palette.author_count()),
        has_mouse: settings.has_mouse,
        place: node.first_place(),
    };
    let mut app = App::new(surroundings, state_file.contents().clone());
    if let Err(failure) = loaded {
        app.show_warning(&failure.screen_sentence());
    }

    let mut main_loop = MainLoop {
        app,
        terminal,
        settings,
        folder,
        state_file,
        node,
        queue_tx,
        draw_at: None,
        save_at: None,
        midnight,
        wait: None,
        is_detached: false,
    };
    main_loop.run(queue)?;
    let MainLoop { app, is_detached, .. } = main_loop;
    let place = if is_detached { NodePlace::Elsewhere(NodeRole::Background) } else { app.place() };
    Ok(Ending { place, status: app.into_status() })
}

/// The wait for one request to a node in another process.
struct Wait {
    request: u64,
    until: Instant,
}

struct MainLoop<'a> {
    app: App,
    terminal: Terminal,
    settings: Settings,
    folder: &'a Path,
    state_file: StateFile,
    node: &'a dyn NodeHandle,
    /// For the threads that wait for other programs.
    queue_tx: Sender<AppEvent>,
    /// Nothing is drawn before this time.
    draw_at: Option<Instant>,
    save_at: Option<Instant>,
    midnight: Option<Timestamp>,
    wait: Option<Wait>,
    is_detached: bool,
}

impl MainLoop<'_> {
    fn run(&mut self, queue: &Receiver<AppEvent>) -> Result<()> {
        loop {
            self.watch_the_node();
            self.carry_out_effects();
            self.send_requests();
            if self.app.has_quit() {
                return self.save();
            }
            self.turn_the_day_if_due();
            if let Err(error) = self.draw_if_due() {
                self.save()?;
                return Err(error);
            }
            self.send_requests();
            self.save_if_due();
            self.wait_for_events(queue)?;
        }
    }

    fn carry_out_effects(&mut self) {
        for effect in self.app.take_effects() {
            if let Err(error) = self.carry_out(effect) {
                self.app.show_error(Failure::from(error).screen_sentence());
            }
        }
    }

    fn carry_out(&mut self, effect: Effect) -> Result<()> {
        match effect {
            Effect::Copy(text) => desktop::copy(&text)?,
            Effect::OpenLink(link) => browser::open_link(&link, self.queue_tx.clone())?,
            Effect::Bell if self.settings.has_bell => desktop::ring_bell()?,
            Effect::Bell => {}
            Effect::NotifyInTerminal(text) => desktop::notify_in_terminal(&text)?,
            Effect::StartNode => self.node.start_in_background()?,
            Effect::StopNode => self.node.stop()?,
            Effect::Detach => {
                self.node.start_in_background()?;
                self.is_detached = true;
                self.app.handle(AppEvent::Quit);
            }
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

    fn send_requests(&mut self) {
        for request in self.app.take_requests() {
            if matches!(request.command, Command::Post { .. }) {
                self.draw_at.get_or_insert(Instant::now() + DRAW_DELAY_AFTER_POST);
            }
            self.node.request(request);
        }
    }

    fn turn_the_day_if_due(&mut self) {
        let now = Timestamp::now();
        if self.midnight.is_some_and(|midnight| now >= midnight) {
            let calendar = Calendar::at(now, TimeZone::system());
            self.midnight = calendar.midnight();
            self.app.set_calendar(calendar);
        }
    }

    fn watch_the_node(&mut self) {
        let Some(request) = self.app.request_awaited_from_elsewhere() else {
            self.wait = None;
            return;
        };
        match &self.wait {
            Some(wait) if wait.request == request => {
                if Instant::now() >= wait.until {
                    self.wait = None;
                    self.app.on_node_unresponsive();
                }
            }
            Some(_) | None => self.wait = Some(Wait { request, until: Instant::now() + PATIENCE }),
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let midnight = self.midnight.map(|midnight| {
            let left = Timestamp::now().duration_until(midnight);
            Instant::now() + Duration::try_from(left).unwrap_or_default()
        });
        let wait = self.wait.as_ref().map(|wait| wait.until);
        [self.draw_at, self.save_at, wait, midnight].into_iter().flatten().min()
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
        let first = match self.next_deadline() {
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
