//! Which NATS servers to use, and the credentials for them, named as NATS's own tools name them.

use std::env;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use async_nats::{ConnectOptions, ServerAddr};
use percent_encoding::percent_decode_str;

use crate::failure::Failure;
use crate::limits;
use crate::link::transport::retry::Backoff;
use crate::reading::{self, SizeLimit};

/// For the first connection, and for the client's own attempts to find a server again.
pub const BACKOFF: Backoff =
    Backoff { first: Duration::from_millis(50), longest: Duration::from_secs(1) };
/// What comes past this many unread messages is dropped, and sync fetches it again.
const UNREAD_MESSAGES: usize = 1024;
const PING: Duration = Duration::from_secs(10);
const FILE_LIMIT: SizeLimit = SizeLimit {
    bytes: limits::CREDENTIALS_BYTES,
    what: "credentials or certificates",
    hint: "check that this is the right file",
};

/// URLs with commas between them.
#[derive(Debug)]
pub struct NatsServers(Vec<ServerAddr>);

impl FromStr for NatsServers {
    type Err = Failure;

    /// An error never quotes `urls`, which may have a password in them.
    fn from_str(urls: &str) -> Result<Self, Failure> {
        match urls.split(',').map(parse_server).collect() {
            Some(servers) => Ok(Self(servers)),
            None => Err(Failure::invalid("this is not the URL of a NATS server").with_hint(
                "write nats://HOST:4222 or tls://HOST:4222, with commas between several",
            )),
        }
    }
}

fn parse_server(url: &str) -> Option<ServerAddr> {
    let server: ServerAddr = url.trim().parse().ok()?;
    let is_usable = matches!(server.scheme(), "nats" | "tls") && !server.host().is_empty();
    is_usable.then_some(server)
}

/// All that a link needs to reach its servers.
pub struct Settings {
    pub(super) servers: Vec<ServerAddr>,
    pub(super) options: ConnectOptions,
}

impl Settings {
    /// Reads the files that the environment names, which can take long.
    pub fn read(urls: &str) -> Result<Self> {
        let NatsServers(servers) = urls.parse()?;
        Ok(Self { options: from_environment(&servers)?, servers })
    }
}

fn from_environment(servers: &[ServerAddr]) -> Result<ConnectOptions> {
    // Servers that the cluster names are not tried, since the user has not named them.
    let options = ConnectOptions::new()
        .no_echo()
        .ignore_discovered_servers()
        .ping_interval(PING)
        .subscription_capacity(UNREAD_MESSAGES)
        .reconnect_delay_callback(reconnect_delay);
    with_tls(with_credentials(options, servers)?)
}

fn reconnect_delay(attempts: usize) -> Duration {
    let attempts = u32::try_from(attempts).unwrap_or(u32::MAX);
    (BACKOFF.first * attempts).min(BACKOFF.longest)
}

fn with_credentials(mut options: ConnectOptions, servers: &[ServerAddr]) -> Result<ConnectOptions> {
    if let Some(login) = servers.iter().find_map(Login::from_url).or_else(Login::from_environment) {
        options = match login.password {
            Some(password) => options.user_and_password(login.user_or_token, password),
            None => options.token(login.user_or_token),
        };
    }
    if let Some(text) = read_credentials("NATS_CREDS")? {
        options = options
            .credentials(&text)
            .context(Failure::invalid("the file that NATS_CREDS names"))?;
    }
    if let Some(text) = read_credentials("NATS_NKEY")? {
        options = options.nkey(text.trim().to_owned());
    }
    Ok(options)
}

fn with_tls(mut options: ConnectOptions) -> Result<ConnectOptions> {
    if let Some(authority) = pem_path("NATS_CA")? {
        options = options.add_root_certificates(authority).require_tls(true);
    }
    match (pem_path("NATS_CERT")?, pem_path("NATS_KEY")?) {
        (Some(certificate), Some(key)) => {
            Ok(options.add_client_certificate(certificate, key).require_tls(true))
        }
        (None, None) => Ok(options),
        (Some(_), None) | (None, Some(_)) => {
            bail!(Failure::invalid("NATS_CERT and NATS_KEY go together"))
        }
    }
}

/// A user with a password, or else a token.
struct Login {
    user_or_token: String,
    password: Option<String>,
}

impl Login {
    fn from_url(server: &ServerAddr) -> Option<Self> {
        let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let user_or_token = decode(server.username()?);
        Some(Self { user_or_token, password: server.password().map(decode) })
    }

    fn from_environment() -> Option<Self> {
        let user_or_token = variable("NATS_USER").or_else(|| variable("NATS_TOKEN"))?;
        Some(Self { user_or_token, password: variable("NATS_PASSWORD") })
    }
}

/// The text of the file that the variable `name` names, if it is set. It may be a pipe.
fn read_credentials(name: &str) -> Result<Option<String>> {
    let Some(path) = variable(name) else { return Ok(None) };
    let read = || -> Result<String> {
        Ok(reading::plain_text(&reading::file_or_pipe(path.as_ref(), FILE_LIMIT)?)?)
    };
    read().map(Some).with_context(|| format!("cannot read {path}, which {name} names"))
}

/// The path in the variable `name`, if it is set.
///
/// The client reads such a file by itself, each time that it connects. It is read here too, so that
/// one which the client could not read is an error at the start, and names its variable.
fn pem_path(name: &str) -> Result<Option<PathBuf>> {
    let Some(path) = variable(name) else { return Ok(None) };
    let check = || -> Result<()> {
        let bytes = reading::regular_file(path.as_ref(), FILE_LIMIT)?;
        let is_mark_in_the_way = bytes.starts_with(&[reading::BYTE_ORDER_MARK, b"-"].concat());
        if is_mark_in_the_way || bytes.contains(&0) {
            let cause =
                "it is not PEM in plain text: it has a byte-order mark, or is UTF-16 or binary";
            bail!(Failure::invalid(cause).with_hint("save it as PEM, in UTF-8 without a mark"));
        }
        Ok(())
    };
    check().with_context(|| format!("cannot read {path}, which {name} names"))?;
    Ok(Some(path.into()))
}

/// One that is empty counts as not set.
fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}
