//! Links that last for one command: lent to the profile's node, or to one of its own if none runs.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::{path, thread};

use anyhow::{Result, bail};
use crossbeam_channel::Sender;

use crate::api::{Command, Failure, Link, Reply, Update};
use crate::server::{Client, Node, NodeOptions};
use crate::store::Profile;

pub struct Loan<'a> {
    client: &'a Client,
    own_node: Option<Node>,
    pub ids: Vec<u32>,
}

impl<'a> Loan<'a> {
    pub fn new(
        client: &'a Client,
        profile: &Profile,
        options: NodeOptions,
        links: Vec<Link>,
        on_update: impl Fn(Update) + Send + 'static,
    ) -> Result<Self> {
        let own_node = match (!client.is_node_running())
            .then(|| Node::start(profile, Vec::new(), options, on_update))
        {
            // Another has been quicker.
            Some(Err(_)) if client.is_node_running() => None,
            started => started.transpose()?,
        };
        let mut loan = Self { client, own_node, ids: Vec::new() };
        links.into_iter().try_for_each(|link| connect(client, link).map(|id| loan.ids.push(id)))?;
        Ok(loan)
    }

    /// Makes standard input and output a link. With `on_end` it closes when either does, and tells that.
    pub fn add_stdio(&mut self, on_end: Option<Sender<()>>) -> Result<()> {
        let (id, from_node) = self.client.open_link()?;
        let (to_node, ends) = (from_node.try_clone()?, on_end.is_some());
        self.ids.push(id);
        thread::Builder::new().spawn(move || {
            _ = copy(io::stdin().lock(), &to_node);
            ends.then(|| to_node.shutdown(Shutdown::Write))
        })?;
        thread::Builder::new().spawn(move || {
            _ = copy(from_node, io::stdout().lock());
            on_end.map(|tx| tx.send(()))
        })?;
        Ok(())
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        match self.own_node.take() {
            Some(node) => _ = node.stop(),
            None => self.ids.iter().for_each(|link| {
                _ = self.client.execute(Command::Disconnect { link: *link, avoid: false })
            }),
        }
    }
}

/// Unlike [`io::copy`], it holds nothing back.
fn copy(mut from: impl Read, mut to: impl Write) -> io::Result<()> {
    let mut buffer = vec![0; 64 * 1024];
    while let count @ 1.. = from.read(&mut buffer)? {
        to.write_all(&buffer[..count]).and_then(|()| to.flush())?;
    }
    Ok(())
}

/// Adds `link` to the running node, and gives its number.
pub fn connect(client: &Client, mut link: Link) -> Result<u32> {
    // A running node has a working folder of its own.
    if let Link::Pipes { input, output } = &mut link {
        (*input, *output) = (path::absolute(&input)?, path::absolute(&output)?);
    }
    let Reply::Link(id) = client.execute(Command::Connect { link })? else {
        bail!(Failure::unexpected_reply())
    };
    Ok(id)
}
