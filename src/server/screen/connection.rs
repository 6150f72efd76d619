//! A screen's handle on its profile.

use std::mem;
use std::sync::{Arc, Mutex};
use std::thread;

use anyhow::Result;

use super::links::ScreenLinks;
use super::own_node::{OnUpdate, OwnNode, lock};
use super::relay::Relay;
use super::supervisor::Supervisor;
use crate::api::{Command, Link, NodePlace, Request, Update};
use crate::server::ipc::Client;
use crate::server::kept_links;
use crate::server::options::NodeOptions;
use crate::store::Profile;

pub struct NodeConnection {
    first_place: NodePlace,
    own_node: Arc<OwnNode>,
    relay: Relay,
    profile: Profile,
    remembered: Arc<Mutex<ScreenLinks>>,
}

impl NodeConnection {
    /// Attaches to the profile's node, or else starts one with `links` and `options`.
    pub fn open(
        profile: &Profile,
        links: Vec<Link>,
        options: NodeOptions,
        on_update: impl Fn(Update) + Send + Sync + 'static,
    ) -> Result<Self> {
        let on_update: OnUpdate = Arc::new(on_update);
        // The screen says by itself when it has waited long.
        let client = Client::new(profile.clone(), |_| {});
        let own_node = Arc::new(OwnNode::new(Arc::clone(&on_update)));
        let remembered = Arc::default();
        let (on_answer, answered) = crossbeam_channel::bounded(1);
        let relay = Relay::start(client.clone(), Arc::clone(&on_update), on_answer)?;

        let supervisor = Supervisor {
            profile: profile.clone(),
            client,
            links,
            options,
            own_node: Arc::clone(&own_node),
            remembered: Arc::clone(&remembered),
            on_update,
            answered,
        };
        let state = supervisor.begin()?;
        let first_place = state.place();
        thread::Builder::new()
            .name("supervisor".to_owned())
            .spawn(move || supervisor.run(state))?;
        Ok(Self { first_place, own_node, relay, profile: profile.clone(), remembered })
    }

    /// Where the node was at the start. [`Update::NodeChanged`] tells of each change.
    pub fn first_place(&self) -> NodePlace {
        self.first_place
    }

    /// Queues `request`. Its reply comes as an [`Event::Reply`](crate::api::Event::Reply).
    pub fn request(&self, request: Request) {
        if let Some(request) = self.own_node.try_request(request) {
            self.relay.request(request);
        }
    }

    /// The links that the screen has added to a node in another process are to stay there.
    pub fn leave_links(&self) {
        lock(&self.remembered).lent.clear();
    }

    /// The links that the last node had, if one has gone since the screen was opened.
    pub fn links_of_last_node(&self) -> Option<Vec<Link>> {
        lock(&self.remembered).of_last_node.clone()
    }

    /// Stops the node if it is in this process, or else takes away the links that were added to it.
    pub fn close(self) -> Result<()> {
        let mut lent = mem::take(&mut lock(&self.remembered).lent);
        // A `start` may have named one of them since.
        let kept = kept_links::read(&self.profile).unwrap_or_default();
        lent.retain(|_, link| !kept.iter().any(|kept| link.is_same_as(kept)));
        for link in lent.into_keys() {
            let command = Command::Disconnect { link, avoid: false };
            self.relay.request(Request { id: serde_json::Value::Null, token: None, command });
        }
        self.relay.finish();
        self.own_node.stop()
    }
}
