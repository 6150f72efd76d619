//! The server thread's part that starts and ends links, and passes on what happens on them.

use std::collections::{BTreeMap, HashMap};
use std::os::unix::net::UnixStream;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Instant;

use anyhow::{Result, anyhow, bail};
use crossbeam_channel::Sender;

use super::event_loop::{EventLoop, Job};
use super::finding;
use crate::api::{Failure, Link};
use crate::entry::Secret;
use crate::link::{self, Bus, Call, Kind, Links, ListenAddress, Outlet, Spec};
use crate::parallel;
use crate::sync::{BadLine, Envelope, Input, LinkId, Origin};

pub struct Wiring {
    pub links: Links,
    /// Those that have not been ended. One that another process has opened has no spec.
    started: BTreeMap<LinkId, Option<Spec>>,
    pub outlets: HashMap<LinkId, Outlet>,
    secret: Option<Secret>,
    /// Shared with the links' threads.
    envelope: Arc<RwLock<Envelope>>,
}

impl Wiring {
    /// The links' own threads open their lines and check the signatures, and then tell `tx`.
    pub fn new(secret: Option<Secret>, tx: Sender<Job>) -> Self {
        let envelope = Arc::new(RwLock::new(Envelope::new(secret)));
        let shared = envelope.clone();
        let links = Links::new(move |link, event| {
            _ = tx.send(match event {
                link::Event::Lines(lines, permit) => {
                    let envelope = current(&shared);
                    let open = |line: &link::Line| {
                        envelope.open(line.as_ref().map_err(|_| BadLine::TooLong)?)
                    };
                    Job::Frames(link, parallel::map(&lines, open), permit)
                }
                event => Job::Link(link, event),
            });
        });
        Self { links, started: BTreeMap::new(), outlets: HashMap::new(), secret, envelope }
    }

    pub fn start(&mut self, spec: Spec) -> Result<LinkId> {
        if self.specs().any(|(_, started)| started.shares_a_pipe_with(&spec)) {
            bail!("a pipe can have only one reader and one writer, and this node uses it already");
        }
        let link = self.links.start(&spec, self.secret.is_some())?;
        self.started.insert(link, Some(spec));
        Ok(link)
    }

    pub fn adopt(&mut self, socket: UnixStream) -> Result<()> {
        self.started.insert(self.links.adopt(socket)?, None);
        Ok(())
    }

    fn specs(&self) -> impl Iterator<Item = (LinkId, &Spec)> {
        self.started.iter().filter_map(|(link, spec)| Some((*link, spec.as_ref()?)))
    }

    /// The links that this node keeps making to a place where others meet.
    pub fn relays(&self) -> Vec<LinkId> {
        self.specs()
            .filter(|(_, spec)| matches!(spec, Spec::Connect(_) | Spec::Exec(_) | Spec::Nats(_)))
            .map(|(link, _)| link)
            .collect()
    }

    /// Whether the user has named a link within this machine.
    pub fn has_local_link(&self) -> bool {
        self.specs().any(|(_, spec)| match spec {
            Spec::Connect(address) | Spec::Listen { address: ListenAddress::Host(address), .. } => {
                address.is_loopback()
            }
            spec => matches!(spec, Spec::Pipes { .. }),
        })
    }

    pub fn is_offering(&self, link: LinkId) -> bool {
        matches!(self.started.get(&link), Some(Some(Spec::WebRtc(Call { offer: None, .. }))))
    }

    /// Gives the number of bytes that go on the link.
    pub fn write(&self, link: LinkId, to: Option<String>, lines: String) -> usize {
        let Some(outlet) = self.outlets.get(&link) else { return 0 };
        let lines = current(&self.envelope).seal(lines);
        let bytes = lines.len();
        outlet.write(to, lines);
        bytes
    }
}

impl Drop for Wiring {
    /// Commands and announcements would otherwise outlast the node.
    fn drop(&mut self) {
        self.specs()
            .filter(|(_, spec)| matches!(spec, Spec::Exec(_) | Spec::Lan(_)))
            .for_each(|(link, _)| self.links.stop(link));
    }
}

fn current(envelope: &RwLock<Envelope>) -> Envelope {
    *envelope.read().unwrap_or_else(PoisonError::into_inner)
}

impl EventLoop {
    pub(super) fn spec_of(&self, link: Link) -> Result<Spec> {
        let secret = |flag: &str| {
            self.service.secret.ok_or_else(|| {
                Failure::new(
                    format!("{flag} needs a network secret, so that others there can read nothing"),
                    "make one with `taskchat secret new`, \
                     and give it to each node with `taskchat secret set`",
                )
            })
        };
        let explain = |address: &str, why: String| {
            // What stands before an @ may be a password.
            anyhow!(
                "\"{}\" is not an address: {why}",
                address.rsplit('@').next().unwrap_or_default()
            )
        };
        Ok(match link {
            Link::Pipes { input, output } => Spec::Pipes { input, output },
            Link::Listen { address, allow_anyone } => Spec::Listen {
                address: address.parse().map_err(|why| explain(&address, why))?,
                allows_anyone: allow_anyone,
            },
            Link::Connect { address } => {
                Spec::Connect(address.parse().map_err(|why| explain(&address, why))?)
            }
            Link::Exec { command } if command.trim().is_empty() => bail!("the command is empty"),
            Link::Exec { command } => Spec::Exec(command),
            Link::Lan {} => {
                Spec::Lan(finding::beacon(self.service.store.identity().author(), secret("--lan")?))
            }
            Link::Nats { .. } if !cfg!(feature = "nats") => return Err(link::not_built("nats")),
            Link::Nats { url } => {
                let name = hex::encode(&secret("--nats")?.0.derive("bus").0[..16]);
                Spec::Nats(Bus { url, name, member: self.router.run().to_string() })
            }
        })
    }

    /// Adds a link for the user, who may thereby be calling back someone they had left.
    pub(super) fn connect(&mut self, link: Link) -> Result<LinkId> {
        let link = self.wiring.start(self.spec_of(link)?)?;
        self.finder.avoided.clear();
        Ok(link)
    }

    pub(super) fn disconnect(&mut self, link: LinkId, avoids_peer: bool) -> Result<()> {
        if !self.wiring.started.contains_key(&link) && !self.wiring.outlets.contains_key(&link) {
            bail!(Failure::new(
                format!("there is no link {link}"),
                "`links` lists them with their numbers"
            ));
        }
        let peer = self.router.link(link).neighbour.or(self.finder.last_heard.get(&link).copied());
        if let Some(peer) = peer.filter(|_| avoids_peer) {
            self.finder.avoided.insert(peer);
            self.finder.mesh.link_to(peer).into_iter().for_each(|link| self.end_link(link));
        }
        self.end_link(link);
        Ok(())
    }

    /// For a port, that ends all connections to it.
    pub(super) fn end_link(&mut self, link: LinkId) {
        self.wiring.started.remove(&link);
        self.wiring.links.stop(link);
        self.wiring.outlets.retain(|id, _| *id != link && self.board.owner(*id) != link);
    }

    /// Starts again the links that are named after the secret.
    fn renew_links(&mut self) -> Result<()> {
        let renewed = |(link, spec): (LinkId, &Spec)| match spec {
            Spec::Lan(_) => Some((link, Link::Lan {})),
            Spec::Nats(Bus { url, .. }) => Some((link, Link::Nats { url: url.clone() })),
            _ => None,
        };
        for (old, new) in Vec::from_iter(self.wiring.specs().filter_map(renewed)) {
            self.end_link(old);
            self.connect(new)?;
        }
        Ok(())
    }

    /// Puts the profile's secret on the links, and connects to the addresses that codes have brought.
    pub(super) fn follow_network(&mut self) -> Result<()> {
        let secret = self.service.secret;
        if std::mem::replace(&mut self.wiring.secret, secret) != secret {
            *self.wiring.envelope.write().unwrap_or_else(PoisonError::into_inner) =
                Envelope::new(secret);
            self.route(Input::Moved);
            self.finder.forget_network();
            self.renew_links()?;
        }
        self.board.set_closed(secret.is_some());
        for address in self.service.store.addresses()? {
            let spec = self.spec_of(Link::Connect { address })?;
            if !self.wiring.specs().any(|(_, started)| *started == spec) {
                self.wiring.start(spec)?;
            }
        }
        Ok(())
    }

    pub(super) fn hear_link(&mut self, link: LinkId, event: link::Event) {
        let input = match event {
            link::Event::Added { kind, label } => {
                self.board.add_link(link, kind, label);
                match kind {
                    Kind::Pipes => Input::Added(link, Origin::Pipes),
                    Kind::Bus => Input::Added(link, Origin::Bus),
                    Kind::Dialled | Kind::Learned => Input::Added(link, Origin::Dialled),
                    Kind::Accepted { .. } => Input::Added(link, Origin::Accepted),
                    Kind::Listener => return self.finder.forget_addresses(),
                }
            }
            link::Event::Removed => {
                self.board.remove_link(link);
                self.finder.last_heard.remove(&link);
                if self.pairings.contains_key(&link) {
                    self.hear_failure(link, "the link has ended");
                }
                self.wiring.started.remove(&link);
                self.finder.forget_addresses();
                self.finder
                    .mesh
                    .peer_on(link)
                    .into_iter()
                    .for_each(|peer| self.finder.mesh.note_end(peer, Instant::now()));
                Input::Removed(link)
            }
            // One that was ended while it was opening is closed again by dropping this.
            link::Event::OutputOpened(_)
                if !self.wiring.started.contains_key(&self.board.owner(link)) =>
            {
                return;
            }
            link::Event::OutputOpened(outlet) => {
                self.wiring.outlets.insert(link, outlet);
                Input::OutputOpened(link)
            }
            link::Event::OutputClosed => {
                self.wiring.outlets.remove(&link);
                Input::OutputClosed(link)
            }
            link::Event::Written => Input::Written(link),
            link::Event::InputClosed => Input::Ended(link),
            link::Event::Trouble(trouble) => return self.board.set_trouble(link, trouble),
            link::Event::TurnedAway(reason) => return self.board.note_refusal(link, &reason),
            link::Event::Found(beacon, addresses) => {
                return self.finder.hear_beacon(beacon, addresses, self.service.secret);
            }
            link::Event::Gone(name) => return self.finder.lose_beacon(&name),
            link::Event::Described(text) => return self.hear_description(link, text),
            link::Event::Failed(why) => return self.hear_failure(link, &why),
            link::Event::Lines(..) => return,
        };
        self.route(input);
    }
}
