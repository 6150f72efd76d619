//! Printing the replies that are a list, or one thing with several parts.

use anyhow::{Result, bail};
use jiff::tz::TimeZone;
use serde_json::json;

use super::args::Format;
use super::print;
use crate::api::{Command, Failure, LinkStatus, LogSummary, Reply};
use crate::server::Client;

pub fn show(client: &Client, command: Command, format: Format) -> Result<()> {
    let zone = TimeZone::system();
    print::until_reader_leaves(match client.execute(command)? {
        Reply::Peer(peer) if format.json => print::json(&peer),
        Reply::Peer(peer) => peer.card(&zone).iter().try_for_each(|line| print::line(line)),
        Reply::Peers(peers) => print::list(&peers, format, |peer| peer.line(None, true, &zone)),
        Reply::Members(members) => print::list(&members, format, |member| member.line(&zone)),
        Reply::Page(page) => print::list(&page.logs, format, LogSummary::line),
        Reply::Inspection(inspection) if format.json => print::json(&inspection),
        Reply::Inspection(inspection) => {
            inspection.lines().iter().try_for_each(|line| print::line(line))
        }
        Reply::Status(status) => print::list(&status.links, format, LinkStatus::line),
        Reply::Snapshot(snapshot) => {
            print::list(&[snapshot], format, |snapshot| snapshot.summary())
        }
        Reply::Addresses(addresses) if format.json => {
            addresses.iter().try_for_each(|address| print::json(&json!({ "address": address })))
        }
        Reply::Addresses(addresses) => {
            addresses.iter().try_for_each(|address| print::line(address))
        }
        _ => bail!(Failure::unexpected_reply()),
    })
}
