//! The thread that runs a link's command again and again.

use std::io;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::pacing::Pacing;
use super::process::ShellProcess;
use crate::link::context::LinkContext;
use crate::link::event::LinkKind;
use crate::link::os::describe_error;
use crate::link::registry::Registry;
use crate::link::threads;
use crate::link::transport::stream;

const LABEL_CHARS: usize = 20;
const MINUTE: Duration = Duration::from_secs(60);

pub fn start(registry: &Arc<Registry>, command: String) -> Result<u32> {
    let link = LinkContext::register(registry, LinkKind::Dialled, label(&command))?;
    let number = link.number();
    threads::spawn("exec", move || run_until_stopped(&link, &command))?;
    Ok(number)
}

/// Only the program's name, since its variables and arguments may have a password in them.
fn label(command: &str) -> String {
    let path = command.split_whitespace().find(|word| !word.contains('=')).unwrap_or("sh");
    let name = path.rsplit('/').next().unwrap_or(path);
    name.trim_matches(['\'', '"']).chars().take(LABEL_CHARS).collect()
}

fn run_until_stopped(link: &LinkContext, command: &str) {
    let mut pacing = Pacing::default();
    while !link.is_stopped() {
        let started = Instant::now();
        let mut ending = run(link, command)
            .unwrap_or_else(|error| format!("cannot run it: {}", describe_error(&error)));
        let interval = pacing.next_interval(started.elapsed(), link.take_reached_peer());
        if interval > MINUTE {
            let minutes = interval.as_secs() / MINUTE.as_secs();
            ending += &format!("; next try within {minutes} min, or now with `reconnect`");
        }
        link.report_trouble(ending);
        link.pause(interval.saturating_sub(started.elapsed()));
    }
}

/// Runs `command` once, and says how it has ended.
fn run(link: &LinkContext, command: &str) -> io::Result<String> {
    let cleanup = link.require_cleanup();
    // A node that has stopped since the last look may not have waited for that cleanup.
    if link.is_stopped() {
        return Err(io::ErrorKind::Interrupted.into());
    }
    let (own_end, child_end) = UnixStream::pair()?;
    let process = ShellProcess::spawn(command, child_end.into())?;

    let (closed, end_of_link) = crossbeam_channel::unbounded();
    let stopped = closed.clone();
    link.set_stop_hook(move || _ = stopped.send(()));
    // Serving waits for the node, so it has a thread of its own, and this one can end the process.
    thread::scope(|scope| {
        let serving = threads::builder("exec reader").spawn_scoped(scope, move || {
            stream::serve(link, own_end);
            _ = closed.send(());
        });
        if serving.is_ok() {
            _ = end_of_link.recv();
        }
        link.clear_stop_hook();
        let ending = if link.is_stopped() { process.terminate() } else { process.finish() };
        drop(cleanup);
        serving?;
        ending
    })
}
