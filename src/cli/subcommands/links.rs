//! The subcommands about a node's links: `links`, `connect`, `reconnect`, `disconnect`,
//! `leave-relay`, `pair` and `addresses`.

use anyhow::{Result, bail};
use serde::Serialize;

use crate::api::{Command, LinkStatus, Reconnection, Reply};
use crate::cli::args::{LinkArgs, OutputFormat};
use crate::cli::{input, print, requests};
use crate::server::Client;

pub fn list(client: &Client, format: OutputFormat) -> Result<()> {
    print::list(&requests::status(client)?.links, format, LinkStatus::line)
}

pub fn connect(client: &Client, args: &LinkArgs) -> Result<()> {
    for link in args.links() {
        let id = client.add_link(link)?;
        // The other links are added even if nobody reads their numbers.
        print::ignore_broken_pipe(print::line(&id.to_string()))?;
    }
    Ok(())
}

pub fn reconnect(client: &Client, link: Option<u32>) -> Result<()> {
    client.execute(Command::Reconnect(Reconnection { link }))?;
    Ok(())
}

pub fn disconnect(client: &Client, link: u32) -> Result<()> {
    client.execute(Command::Disconnect { link, avoid: true })?;
    Ok(())
}

pub fn leave_relay(client: &Client, confirm: bool) -> Result<()> {
    if let Reply::Question(question) = client.execute(Command::LeaveRelay { confirm })? {
        bail!(requests::unconfirmed(&question));
    }
    Ok(())
}

pub fn pair(client: &Client, mut code: Option<String>) -> Result<()> {
    if code.as_deref() == Some("-") {
        code = Some(input::read_piped_code()?);
    }
    // The last step, which takes the answer, has no code to pass on.
    if let Reply::Code(code) = client.execute(Command::Pair { code })? {
        print::line(&code)?;
        print::to_stderr(
            "the other side gives this to `taskchat pair` or /pair, within five minutes",
        );
        note_webrtc_trouble(client)?;
    }
    Ok(())
}

/// Says which STUN or TURN servers have failed the newest WebRTC link, before its code is passed on.
fn note_webrtc_trouble(client: &Client) -> Result<()> {
    let links = requests::status(client)?.links;
    if let Some(link) = links.iter().rfind(|link| link.label == "webrtc")
        && let Some(trouble) = &link.trouble
    {
        print::note(trouble);
    }
    Ok(())
}

/// One line of `addresses --json`.
#[derive(Serialize)]
struct AddressLine {
    address: String,
}

pub fn addresses(client: &Client, forget: Option<String>, format: OutputFormat) -> Result<()> {
    let addresses = requests::addresses(client, forget)?;
    let lines: Vec<AddressLine> =
        addresses.into_iter().map(|address| AddressLine { address }).collect();
    print::list(&lines, format, |line| line.address.clone())
}
