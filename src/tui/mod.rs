//! The terminal client: one thread that takes keys and the node's events from one queue, and draws.

mod actions;
mod bars;
mod chat;
mod commands;
mod completion;
mod composer;
mod desktop;
mod explorer;
mod graph;
mod help;
mod keymap;
mod lanes;
mod markup;
mod memory;
mod mouse;
mod picker;
mod replies;
mod requests;
mod rows;
mod screen;
mod sheet;
mod state;
mod status;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod viewport;
mod wrap;

use std::iter;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use jiff::tz::TimeZone;

#[cfg(any(test, feature = "fuzzing"))]
pub use commands::{Here, Intent, read as read_draft};
pub use desktop::Notifications;
pub use keymap::KeyPatch;
pub use theme::Palette;

use crate::api::{Command, Request, Update};
use keymap::Keymap;
use memory::Memory;
use state::App;
use terminal::Terminal;

/// What a crash can lose of a draft is what was typed in this time.
const SAVE_DELAY: Duration = Duration::from_secs(1);
/// After Enter the screen waits this long, and then shows at one stroke that the input is empty and
/// the message is there. Meanwhile the cores are free to send it.
const SEND_DELAY: Duration = Duration::from_millis(4);

/// What the user has configured.
#[derive(Debug, Default)]
pub struct Settings {
    pub has_mouse: bool,
    pub palette: Palette,
    pub notifications: Notifications,
    pub keys: KeyPatch,
}

/// An item in the app thread's queue.
#[derive(Debug)]
pub enum Input {
    Terminal(crossterm::event::Event),
    Node(Box<Update>),
    Suspend,
    /// The process runs again, and whatever had the terminal meanwhile may have changed it.
    Resumed,
    /// A signal has come, or the terminal has gone.
    Quit,
}

/// What the app wants done outside itself, other than by the node.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Effect {
    Copy(String),
    Open(String),
    Notify {
        title: String,
        body: String,
    },
    /// Let the user edit the draft in their editor.
    Editor(String),
    Mouse(bool),
    Suspend,
    Redraw,
}

/// Shows the node until the user quits. The keyboard joins the queue through `tx`, and what is to
/// come back after a restart is kept in `folder`.
pub fn run(
    settings: Settings,
    folder: &Path,
    tx: Sender<Input>,
    rx: &Receiver<Input>,
    request: impl Fn(Request),
) -> Result<()> {
    let keymap = Keymap::new(&settings.keys);
    let mut terminal = Terminal::take(settings.has_mouse, keymap.clone(), tx)
        .context("cannot set up the terminal")?;
    let (mut saved, trouble) = Memory::load(folder);
    let mut app =
        App::new(terminal.size()?, TimeZone::system(), keymap, saved.clone(), settings.has_mouse);
    trouble.iter().for_each(|trouble| app.complain(trouble));
    let (mut save_at, mut draw_at) = (None, None);
    loop {
        for effect in app.take_effects() {
            carry_out(effect, &mut app, &mut terminal, &settings, folder)
                .unwrap_or_else(|error| app.complain(&format!("{error:#}")));
        }
        // What the screen does not wait for should not take the core from its drawing.
        let (later, requests): (Vec<Request>, _) = app
            .take_requests()
            .into_iter()
            .partition(|next| matches!(next.command, Command::MarkRead { .. }));
        for next in requests {
            if matches!(next.command, Command::Post { .. }) {
                draw_at.get_or_insert(Instant::now() + SEND_DELAY);
            }
            request(next);
        }
        draw_at.take_if(|at| Instant::now() >= *at);
        if app.has_quit() {
            later.into_iter().for_each(&request);
            return app.memory().save_over(&mut saved, folder);
        }
        if draw_at.is_none() && app.take_change() {
            save_at.get_or_insert(Instant::now() + SAVE_DELAY);
            let drawn = terminal.draw(|frame| {
                app.render(frame);
                settings.palette.apply(frame.buffer_mut());
            });
            if let Err(error) = drawn {
                return app
                    .memory()
                    .save_over(&mut saved, folder)
                    .and(Err(error).context("cannot draw on the terminal"));
            }
        }
        later.into_iter().for_each(&request);
        if save_at.take_if(|at| Instant::now() >= *at).is_some() {
            // It is tried again after the next change, and reported at the end.
            _ = app.memory().save_over(&mut saved, folder);
        }
        let first = match draw_at.or(save_at).map(|at| rx.recv_deadline(at)) {
            Some(Err(RecvTimeoutError::Timeout)) => continue,
            Some(received) => received?,
            None => rx.recv()?,
        };
        // All that has piled up shares one drawing. What comes meanwhile gets the next.
        iter::once(first).chain(rx.try_iter().take(rx.len())).for_each(|input| app.handle(input));
    }
}

fn carry_out(
    effect: Effect,
    app: &mut App,
    terminal: &mut Terminal,
    settings: &Settings,
    folder: &Path,
) -> Result<()> {
    match effect {
        Effect::Copy(text) => desktop::copy(&text)?,
        Effect::Open(link) => desktop::open(&link)?,
        Effect::Notify { title, body } => settings.notifications.show(&title, &body)?,
        Effect::Editor(draft) => app.set_draft(&terminal.lend(|| desktop::edit(&draft, folder))??),
        Effect::Mouse(has_mouse) => terminal.set_mouse(has_mouse)?,
        Effect::Suspend => terminal.suspend()?,
        Effect::Redraw => terminal.take_again()?,
    }
    Ok(())
}
