//! A link over a local socket, whose other end a process joins to its standard input and output.

use std::io::Write;
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use anyhow::Result;

use super::stream;
use crate::link::context::LinkContext;
use crate::link::event::LinkKind;
use crate::link::registry::Registry;
use crate::link::threads;

/// The first line on `socket` tells that process the link's number.
pub fn adopt(registry: &Arc<Registry>, socket: UnixStream) -> Result<u32> {
    let link = LinkContext::register(registry, LinkKind::Dialled, "stdio".to_owned())?;
    let number = link.number();
    threads::spawn("stdio reader", move || {
        if writeln!(&socket, "{number}").is_ok() {
            stream::serve(&link, socket);
        }
    })?;
    Ok(number)
}
