//! TCP connections that this node makes. Those that it accepts begin in `listener.rs`.

use std::io;
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;

use super::retry::{self, Backoff};
use super::stream;
use crate::link::address::Address;
use crate::link::context::LinkContext;
use crate::link::event::{LinkEvent, LinkKind};
use crate::link::os::describe_error;
use crate::link::registry::Registry;
use crate::link::threads;

/// A peer that returns is found within a second.
const BACKOFF: Backoff =
    Backoff { first: Duration::from_millis(50), longest: Duration::from_secs(1) };
const CONNECT_TIME: Duration = Duration::from_secs(3);

/// Keeps a connection to `address` until the link is stopped.
pub fn connect(registry: &Arc<Registry>, address: Address) -> Result<u32> {
    let link = LinkContext::register(registry, LinkKind::Dialled, address.to_string())?;
    let number = link.number();
    threads::spawn("tcp reader", move || {
        retry::until_stopped(&link, BACKOFF, || {
            connect_and_serve(&link, &address).map_err(|error| describe_error(&error))
        });
    })?;
    Ok(number)
}

fn connect_and_serve(link: &LinkContext, address: &Address) -> io::Result<()> {
    // The name is looked up at each attempt, since hosts move.
    let connection = dial(&address.resolve()?)?;
    link.clear_trouble();
    serve(link, connection);
    Ok(())
}

/// Makes one connection, to the first of `addresses` that takes it. The link ends with it.
pub fn connect_once(registry: &Arc<Registry>, addresses: Vec<SocketAddr>) -> Result<u32> {
    let link = LinkContext::register(registry, LinkKind::Learned, "direct".to_owned())?;
    let number = link.number();
    threads::spawn("tcp reader", move || match dial(&addresses) {
        Ok(connection) => serve(&link, connection),
        Err(error) => link.report(LinkEvent::Failed(describe_error(&error))),
    })?;
    Ok(number)
}

/// Tries each address in turn. If all fail, the error is that of the last.
fn dial(addresses: &[SocketAddr]) -> io::Result<TcpStream> {
    let mut last_error = io::Error::other("the host has no address");
    for address in addresses {
        match TcpStream::connect_timeout(address, CONNECT_TIME) {
            Ok(connection) => return Ok(connection),
            Err(error) => last_error = error,
        }
    }
    Err(last_error)
}

/// Moves lines until either side closes `connection`.
pub fn serve(link: &LinkContext, connection: TcpStream) {
    _ = connection.set_nodelay(true);
    stream::serve(link, connection);
}
