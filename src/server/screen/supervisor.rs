//! The thread that follows a screen's node, and finds another when that has gone.
//!
//! A node that was part of another screen, or of a `sync`, has only ended with its process. So this
//! screen becomes the node, with the same links if it was a screen's. If several try that at once,
//! the profile's lock decides, and the others attach to the winner.
//!
//! A node that was asked to stop is not replaced, and neither is one that ran in the background,
//! since whatever started that may be about to start it again. The screen then works on the store
//! itself, and attaches to the next node that appears.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::links::ScreenLinks;
use super::own_node::{OnUpdate, OwnNode, lock};
use crate::api::{Command, Event, Failure, FailureKind, Link, NodePlace, NodeRole, Reply, Update};
use crate::server::ipc::{self, Client, Updates};
use crate::server::options::NodeOptions;
use crate::server::setup::NodeSetup;
use crate::store::Profile;

/// How often a screen with no node looks for one, and for changes in the store.
const POLL_INTERVAL: Duration = Duration::from_millis(400);

pub struct Supervisor {
    pub profile: Profile,
    pub client: Client,
    /// The links and the options with which this screen would be the node.
    pub links: Vec<Link>,
    pub options: NodeOptions,
    pub own_node: Arc<OwnNode>,
    pub remembered: Arc<Mutex<ScreenLinks>>,
    pub on_update: OnUpdate,
    /// It is told whenever a request has been answered, and is closed when the screen quits.
    pub answered: Receiver<()>,
}

pub enum State {
    Own {
        stop_requests: Receiver<()>,
    },
    /// `is_first` says that the node was there when the screen was opened.
    Attached {
        updates: Updates,
        setup: NodeSetup,
        is_first: bool,
    },
    Alone,
}

impl State {
    pub fn place(&self) -> NodePlace {
        match self {
            Self::Own { .. } => NodePlace::Here,
            Self::Attached { setup, .. } => NodePlace::Elsewhere(setup.role),
            Self::Alone => NodePlace::Nowhere,
        }
    }
}

impl Supervisor {
    /// Attaches to the running node, or else becomes the node.
    pub fn begin(&self) -> Result<State> {
        // One for `--stdio` gives way.
        let running = ipc::ask_for_setup(&self.profile)?;
        if running.is_some_and(|setup| setup.role != NodeRole::Stdio)
            && let Some(state) = self.attach(true)?
        {
            return Ok(state);
        }
        self.become_node(self.links.clone(), self.options.clone())
    }

    pub fn run(self, mut state: State) {
        loop {
            let next = match state {
                State::Own { stop_requests } => {
                    // It is closed when the screen itself stops the node.
                    let Ok(()) = stop_requests.recv() else { return };
                    let setup = ipc::ask_for_setup(&self.profile).ok().flatten();
                    lock(&self.remembered).of_last_node = setup.map(|setup| setup.links());
                    self.own_node.stop().map(|()| State::Alone)
                }
                State::Attached { updates, setup, is_first } => {
                    self.follow(updates, setup, is_first)
                }
                State::Alone => {
                    let Some(next) = self.wait_for_node() else { return };
                    Ok(next)
                }
            };
            state = next.unwrap_or_else(|error| {
                self.tell_of(error);
                State::Alone
            });
            (self.on_update)(Update::NodeChanged(state.place()));
        }
    }

    fn become_node(&self, links: Vec<Link>, options: NodeOptions) -> Result<State> {
        let failure = match self.own_node.start(&self.profile, links, options) {
            Ok(stop_requests) => return Ok(State::Own { stop_requests }),
            Err(error) => Failure::from(error),
        };
        // Another process may have been quicker.
        if failure.kind == FailureKind::Busy
            && let Some(state) = self.attach(true)?
        {
            return Ok(state);
        }
        Err(failure.into())
    }

    /// Gives `None` if no node runs.
    fn attach(&self, is_first: bool) -> Result<Option<State>> {
        let Some(setup) = ipc::ask_for_setup(&self.profile)? else { return Ok(None) };
        let Some(updates) = Updates::open(&self.profile)? else { return Ok(None) };
        if let Err(error) = self.add_links(&setup) {
            self.tell_of(error);
        }
        Ok(Some(State::Attached { updates, setup, is_first }))
    }

    /// The links that the screen's command line names are the node's for as long as the screen is open.
    fn add_links(&self, setup: &NodeSetup) -> Result<()> {
        if self.options.uses_kept_links {
            return Ok(());
        }
        for link in self.links.iter().filter(|link| !setup.has(link)) {
            let id = self.client.add_link(link.clone())?;
            lock(&self.remembered).lent.insert(id, link.clone());
        }
        Ok(())
    }

    /// Passes on the node's updates until it ends.
    fn follow(&self, updates: Updates, mut setup: NodeSetup, is_first: bool) -> Result<State> {
        let mut was_asked_to_stop = false;
        let mut link_ids = Vec::new();
        for update in updates {
            was_asked_to_stop |= matches!(update, Update::StopRequested);
            if let Update::Event(Event::Status(status)) = &update
                && !status.links.iter().map(|link| &link.id).eq(&link_ids)
            {
                link_ids = status.links.iter().map(|link| link.id).collect();
                setup = ipc::ask_for_setup(&self.profile).ok().flatten().unwrap_or(setup);
            }
            (self.on_update)(update);
        }
        *lock(&self.remembered) =
            ScreenLinks { of_last_node: Some(setup.links()), ..ScreenLinks::default() };

        match setup.role {
            NodeRole::Terminal if !was_asked_to_stop => {
                self.become_node(setup.links(), self.options.clone().succeeding(&setup))
            }
            NodeRole::Sync if is_first && !was_asked_to_stop => {
                self.become_node(self.links.clone(), self.options.clone())
            }
            NodeRole::Terminal
            | NodeRole::Sync
            | NodeRole::Stdio
            | NodeRole::Background
            | NodeRole::Headless => Ok(State::Alone),
        }
    }

    /// Gives `None` if the screen quits first.
    fn wait_for_node(&self) -> Option<State> {
        let mut known = self.store_stamp();
        // Something may have changed between the screen's last reading and that stamp.
        (self.on_update)(Update::StoreChanged);
        while self.answered.recv_timeout(POLL_INTERVAL) != Err(RecvTimeoutError::Disconnected) {
            if let Ok(Some(state)) = self.attach(false) {
                return Some(state);
            }
            let stamp = self.store_stamp();
            if stamp != known {
                known = stamp;
                (self.on_update)(Update::StoreChanged);
            }
        }
        None
    }

    /// Something that differs once anything has been written or read.
    fn store_stamp(&self) -> [Option<Reply>; 2] {
        [Command::Feed { after: None }, Command::Unread]
            .map(|command| self.client.execute(command).ok())
    }

    fn tell_of(&self, error: anyhow::Error) {
        let text = Failure::from(error).sentence();
        (self.on_update)(Update::Event(Event::Notice { text }));
    }
}
