//! Links that last for one command, as those of `sync` and `--stdio` do.
//!
//! A profile has at most one node. If it is running, the links are added to it, and taken away
//! again at the end. If it is not, this process starts one for them, and stops it at the end.
//! Either way the links are added through the [`Client`], so the two cases differ in nothing else.
//!
//! A node in another process cannot use this one's standard input and output. For `--stdio` it
//! makes a link of a local socket, and two threads here copy between that and the standard streams.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::thread;

use anyhow::Result;
use crossbeam_channel::Sender;

use crate::api::{Command, Link, Update};
use crate::server::{Client, Node, NodeOptions};
use crate::store::Profile;

const COPY_BUFFER_BYTES: usize = 64 * 1024;

/// The links end when this is dropped.
pub struct TemporaryLinks<'a> {
    client: &'a Client,
    /// `None` if the profile's node runs in another process.
    own_node: Option<Node>,
    ids: Vec<u32>,
}

/// What becomes of the link on standard input and output when either of them ends.
pub enum OnStdioEnd {
    KeepLink,
    /// `closed` is told once nothing more can be written to standard output.
    CloseLink {
        closed: Sender<()>,
    },
}

impl<'a> TemporaryLinks<'a> {
    /// `options` and `on_update` are used only if a node has to be started.
    pub fn open(
        client: &'a Client,
        profile: &Profile,
        options: NodeOptions,
        links: Vec<Link>,
        on_update: impl Fn(Update) + Send + 'static,
    ) -> Result<Self> {
        let mut opened = Self { client, own_node: None, ids: Vec::new() };
        if !client.is_node_running() {
            match Node::start(profile, Vec::new(), options, on_update) {
                Ok(node) => opened.own_node = Some(node),
                // Another process has started one meanwhile, which serves as well.
                Err(_) if client.is_node_running() => {}
                Err(error) => return Err(error),
            }
        }
        for link in links {
            opened.add(link)?;
        }
        Ok(opened)
    }

    pub fn add(&mut self, link: Link) -> Result<()> {
        self.ids.push(self.client.add_link(link)?);
        Ok(())
    }

    /// The numbers that the node has given the links.
    pub fn ids(&self) -> &[u32] {
        &self.ids
    }

    /// Makes standard input and output one more link.
    pub fn add_stdio(&mut self, on_end: OnStdioEnd) -> Result<()> {
        let (id, from_node) = self.client.open_link()?;
        let to_node = from_node.try_clone()?;
        self.ids.push(id);

        let closes_link = matches!(on_end, OnStdioEnd::CloseLink { .. });
        thread::Builder::new().spawn(move || {
            _ = copy_unbuffered(io::stdin().lock(), &to_node);
            if closes_link {
                _ = to_node.shutdown(Shutdown::Write);
            }
        })?;
        thread::Builder::new().spawn(move || {
            _ = copy_unbuffered(from_node, io::stdout().lock());
            if let OnStdioEnd::CloseLink { closed } = on_end {
                _ = closed.send(());
            }
        })?;
        Ok(())
    }
}

impl Drop for TemporaryLinks<'_> {
    fn drop(&mut self) {
        if let Some(node) = self.own_node.take() {
            _ = node.stop();
            return;
        }
        for &link in &self.ids {
            _ = self.client.execute(Command::Disconnect { link, avoid: false });
        }
    }
}

/// Unlike [`io::copy`], this flushes after every read, so that no frame is held back.
fn copy_unbuffered(mut from: impl Read, mut to: impl Write) -> io::Result<()> {
    let mut buffer = vec![0; COPY_BUFFER_BYTES];
    loop {
        let count = from.read(&mut buffer)?;
        if count == 0 {
            return Ok(());
        }
        to.write_all(&buffer[..count])?;
        to.flush()?;
    }
}
