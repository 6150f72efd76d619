//! Giving a command and unwrapping the reply, for the replies that several subcommands expect.
//!
//! Any other reply is an error. It can only come from a running node of another version.

use anyhow::{Result, bail};

use super::print;
use crate::api::{
    Command, Failure, MissingEntries, Page, PageQuery, Peer, Place, Reply, RoomId, RoomLookup,
    Status, Task,
};
use crate::server::Client;

/// Gives a command that writes entries, and prints their ids.
pub fn write_and_print_ids(client: &Client, command: Command) -> Result<()> {
    print_ids(client.execute(command)?)
}

/// Prints the ids in a [`Reply::Written`], one a line.
pub fn print_ids(reply: Reply) -> Result<()> {
    let Reply::Written(ids) = reply else { bail!(Failure::unexpected_reply()) };
    print::lines(ids.iter().map(ToString::to_string))
}

/// Gives a command that makes or changes tasks, and prints its ids and its notes. A node of the
/// first release gets the `older` command instead, if there is one that does the same.
pub fn edit_and_print(client: &Client, command: Command, older: Option<Command>) -> Result<()> {
    let report = match (client.execute(command), older) {
        (Ok(Reply::Edited(report)), _) => report,
        (Ok(_), _) => bail!(Failure::unexpected_reply()),
        (Err(failure), Some(older)) if is_unknown_command(&failure) => {
            return write_and_print_ids(client, older);
        }
        (Err(failure), _) => bail!(failure),
    };
    for note in &report.notes {
        print::note(note);
    }
    print::lines(report.written.iter().map(ToString::to_string))
}

/// The place that a flag has `named`, or else the room of `message` if that is a full id, or else
/// the lobby.
pub fn place_of(client: &Client, named: Option<Place>, message: Option<&str>) -> Place {
    named.unwrap_or_else(|| {
        message.and_then(|id| room_of(client, id)).unwrap_or(RoomId::Lobby).into()
    })
}

/// If this fails, the command that needs the message does too, and says why.
pub fn room_of(client: &Client, message: &str) -> Option<RoomId> {
    let id = message.to_ascii_lowercase().parse().ok()?;
    let Ok(Reply::Room(room)) = client.execute(Command::Locate(RoomLookup::of_message(id))) else {
        return None;
    };
    Some(room)
}

pub fn code(client: &Client, command: Command) -> Result<String> {
    let Reply::Code(code) = client.execute(command)? else { bail!(Failure::unexpected_reply()) };
    Ok(code)
}

pub fn page(client: &Client, query: PageQuery) -> Result<Page> {
    let reply = client.execute(Command::Page(query))?;
    let Reply::Page(page) = reply else { bail!(Failure::unexpected_reply()) };
    Ok(page)
}

pub fn peer(client: &Client, command: Command) -> Result<Peer> {
    let Reply::Peer(peer) = client.execute(command)? else { bail!(Failure::unexpected_reply()) };
    Ok(peer)
}

pub fn peers(client: &Client, command: Command) -> Result<Vec<Peer>> {
    let Reply::Peers(peers) = client.execute(command)? else { bail!(Failure::unexpected_reply()) };
    Ok(peers)
}

pub fn missing(client: &Client) -> Result<Vec<MissingEntries>> {
    let reply = client.execute(Command::Missing)?;
    let Reply::Missing(missing) = reply else { bail!(Failure::unexpected_reply()) };
    Ok(missing)
}

pub fn addresses(client: &Client, forget: Option<String>) -> Result<Vec<String>> {
    let reply = client.execute(Command::Addresses { forget })?;
    let Reply::Addresses(addresses) = reply else { bail!(Failure::unexpected_reply()) };
    Ok(addresses)
}

pub fn status(client: &Client) -> Result<Status> {
    let reply = client.execute(Command::Status)?;
    let Reply::Status(status) = reply else { bail!(Failure::unexpected_reply()) };
    Ok(status)
}

pub fn tasks(client: &Client, command: Command) -> Result<Vec<Task>> {
    let Reply::Tasks(tasks) = client.execute(command)? else { bail!(Failure::unexpected_reply()) };
    Ok(tasks)
}

/// The error for a [`Reply::Question`] that the user has not answered in advance with `--yes`.
pub fn unconfirmed(question: &str) -> Failure {
    Failure::not_allowed(question).with_hint("add --yes if you mean that")
}

/// Whether the running node is of a version that does not have the command. The first release gives
/// its failures no kind, so this goes by its words.
pub fn is_unknown_command(failure: &Failure) -> bool {
    failure.cause.starts_with("the running node does not understand the request")
}
