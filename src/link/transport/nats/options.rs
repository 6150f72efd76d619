//! Which NATS servers to use, and the credentials for them, named as NATS's own tools name them.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use async_nats::{ConnectOptions, ServerAddr};
use percent_encoding::percent_decode_str;

use crate::failure::Failure;
use crate::link::transport::retry::Backoff;

/// For the first connection, and for the client's own attempts to find a server again.
pub const BACKOFF: Backoff =
    Backoff { first: Duration::from_millis(50), longest: Duration::from_secs(1) };
/// What comes past this many unread messages is dropped, and sync fetches it again.
const UNREAD_MESSAGES: usize = 1024;
const PING: Duration = Duration::from_secs(10);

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
    if let Some(file) = NamedFile::read("NATS_CREDS")? {
        options = options
            .credentials(&file.text)
            .context(Failure::invalid("the file that NATS_CREDS names"))?;
    }
    if let Some(file) = NamedFile::read("NATS_NKEY")? {
        options = options.nkey(file.text.trim().to_owned());
    }
    Ok(options)
}

/// The client takes these files by their paths. They are read here too, so that one which cannot be
/// read is an error at the start, and names its variable.
fn with_tls(mut options: ConnectOptions) -> Result<ConnectOptions> {
    if let Some(authority) = NamedFile::read("NATS_CA")? {
        options = options.add_root_certificates(authority.path).require_tls(true);
    }
    match (NamedFile::read("NATS_CERT")?, NamedFile::read("NATS_KEY")?) {
        (Some(certificate), Some(key)) => {
            Ok(options.add_client_certificate(certificate.path, key.path).require_tls(true))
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

/// A file that an environment variable names.
struct NamedFile {
    path: PathBuf,
    text: String,
}

impl NamedFile {
    /// Gives `None` if the variable `name` is not set.
    fn read(name: &str) -> Result<Option<Self>> {
        let Some(path) = variable(name) else { return Ok(None) };
        let text = fs::read_to_string(&path)
            .with_context(|| format!("cannot read {path}, which {name} names"))?;
        Ok(Some(Self { path: path.into(), text }))
    }
}

/// One that is empty counts as not set.
fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}
