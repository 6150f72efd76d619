//! What every process does that runs a node.

use std::path::Path;
use std::{panic, process, thread};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::diagnostics::Diagnostics;
use crate::api::Update;
use crate::{failure, sanitize};

/// Diagnostics go to `log_file`, and if `has_stderr_log` also to standard error.
pub fn prepare(log_file: Option<&Path>, has_stderr_log: bool) -> Result<Diagnostics> {
    let diagnostics = Diagnostics::start(log_file, has_stderr_log)?;
    exit_on_panic();
    Ok(diagnostics)
}

/// Makes a panic end the process, since a node that has lost a thread would look alive and do
/// nothing. The exception is a thread whose loss only ends its own link.
fn exit_on_panic() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if failure::is_thread_expendable() {
            tracing::error!("{}", sanitize::line(&info.to_string()));
        } else {
            report(info);
            process::exit(1);
        }
    }));
}

/// What ends a node that has no screen: a signal, or the request of another process.
pub struct StopRequests {
    sender: Sender<()>,
    receiver: Receiver<()>,
}

impl StopRequests {
    /// SIGHUP keeps its disposition, so that `nohup` works.
    pub fn listen() -> Result<Self> {
        let (sender, receiver) = crossbeam_channel::unbounded();
        let mut signals = Signals::new([SIGINT, SIGTERM])?;
        let stop = sender.clone();
        thread::Builder::new().name("signals".to_owned()).spawn(move || {
            if signals.forever().next().is_some() {
                _ = stop.send(());
            }
        })?;
        Ok(Self { sender, receiver })
    }

    pub fn sender(&self) -> Sender<()> {
        self.sender.clone()
    }

    /// What the node is to call with its updates.
    pub fn on_update(&self) -> impl Fn(Update) + Send + 'static {
        let stop = self.sender();
        move |update| {
            if let Update::StopRequested = update {
                _ = stop.send(());
            }
        }
    }

    pub fn has_come(&self) -> bool {
        !self.receiver.is_empty()
    }

    pub fn wait(&self) {
        _ = self.receiver.recv();
    }
}
