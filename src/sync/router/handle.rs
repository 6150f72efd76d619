//! The way into the router.
//!
//! An input only changes state and fills queues. After every input, whichever it was, the router
//! does all that has become due and gives each free link its next write. So a tick needs no code of
//! its own, and nothing that is queued can be left waiting for one.

use std::time::Instant;

use anyhow::Result;

use super::action::RouterAction;
use super::input::RouterInput;
use super::state::Router;
use crate::room::Logs;
use crate::sync::frame::LinkId;
use crate::sync::sessions::FloodSource;
use crate::sync::time::Now;

impl Router {
    /// Takes one input, and returns all that is to be done by `now`.
    pub fn handle(
        &mut self,
        input: RouterInput,
        now: Now,
        logs: &mut impl Logs,
    ) -> Vec<RouterAction> {
        self.disconnect_if_slept(now);
        let outcome = self.apply(input, now, logs);
        self.report_failure(outcome);
        self.do_what_is_due(now, logs);
        std::mem::take(&mut self.actions)
    }

    fn apply(&mut self, input: RouterInput, now: Now, logs: &mut impl Logs) -> Result<()> {
        match input {
            RouterInput::Added(link, origin) => self.sessions.add(link, origin, now.instant),
            RouterInput::Removed(link) => {
                self.forget_peers(link, now.instant);
                self.sessions.remove(link);
            }
            RouterInput::OutputOpened(link) => self.on_output_opened(link, now.instant),
            RouterInput::OutputClosed(link) => {
                if let Some(session) = self.sessions.get_mut(link) {
                    session.close_output();
                }
            }
            RouterInput::InputClosed(link) => self.forget_peers(link, now.instant),
            RouterInput::Written(link) => {
                if let Some(session) = self.sessions.get_mut(link) {
                    session.output_mut().on_written();
                }
            }
            RouterInput::Received(link, frames) => self.receive(link, frames, now, logs)?,
            RouterInput::LogsMayHaveGrown => {
                for seq in self.digests.last_seq() + 1..=logs.last_seq()? {
                    self.flood_entry(seq, FloodSource::ThisNode, now.instant);
                }
            }
            RouterInput::WantsMore => {
                self.sessions.suspect_loss(now.instant);
                self.remote_fetchers.suspect_loss(now.instant);
            }
            RouterInput::Banned(keys) => self.set_banned(keys, now.instant),
            RouterInput::SecretChanged => {
                self.disconnect_all("the network secret has changed", now.instant);
                self.sessions.request_hellos();
            }
            RouterInput::CollectTips => {
                let runs = self.online_runs().collect();
                self.tip_collector.start(runs, now.instant);
            }
            RouterInput::StopCollectingTips => self.tip_collector.stop(),
            RouterInput::Advertise(contact) => self.roster.set_contact(contact),
            RouterInput::Signal(peer, description) => self.send_signal(peer, &description),
            RouterInput::Tick => {}
            RouterInput::Leaving => self.send_goodbye(now.instant),
        }
        Ok(())
    }

    fn on_output_opened(&mut self, link: LinkId, now: Instant) {
        let Some(session) = self.sessions.get_mut(link) else { return };
        session.open_output(now);
        // On a connection, a hello will show the new path. None tells of a bus, or of a ring behind
        // pipes that only now is whole.
        if !session.origin().is_connection() {
            self.roster.call_everyone();
            self.sessions.on_path_opened(now);
        }
    }

    /// The writes come last, since an ask for one link's neighbour may be queued on any link.
    fn do_what_is_due(&mut self, now: Now, logs: &impl Logs) {
        if !self.is_leaving {
            self.roster.expire(now.instant);
            self.send_presence(now.instant, logs);
        }
        let links = self.sessions.links();
        for &link in &links {
            self.disconnect_if_timed_out(link, now.instant);
            let outcome = self.ask_on_link(link, now.instant, logs);
            self.report_failure(outcome);
        }
        self.ask_for_tip_reports(now.instant);
        let outcome = self.ask_remote_runs(now.instant, logs);
        self.report_failure(outcome);
        for link in links {
            let outcome = self.write_on_link(link, now, logs);
            self.report_failure(outcome);
        }
    }

    /// A failure of the logs ends only the step that it happened in.
    fn report_failure(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.actions.push(RouterAction::LogsFailed(error));
        }
    }
}
