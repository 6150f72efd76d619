//! Which NATS servers to use, and the credentials for them, named as NATS's own tools name them.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use async_nats::{ConnectOptions, ServerAddr};
use percent_encoding::percent_decode_str;

use crate::failure::Failure;

/// What comes past this many unread messages is dropped, and sync fetches it again.
const UNREAD_MESSAGES: usize = 1024;
const PING: Duration = Duration::from_secs(10);

/// URLs with commas between them.
#[derive(Debug)]
pub struct Servers(pub Vec<ServerAddr>);

impl FromStr for Servers {
    type Err = Failure;

    /// An error never quotes `urls`, which may have a password in them.
    fn from_str(urls: &str) -> Result<Self, Failure> {
        let parse = |url: &str| {
            url.trim().parse().ok().filter(|server: &ServerAddr| {
                matches!(server.scheme(), "nats" | "tls") && !server.host().is_empty()
            })
        };
        urls.split(',').map(parse).collect::<Option<_>>().map(Self).ok_or_else(|| {
            Failure::new(
                "this is not the URL of a NATS server",
                "write nats://HOST:4222 or tls://HOST:4222, with commas between several",
            )
        })
    }
}

pub fn from_environment(servers: &[ServerAddr]) -> Result<ConnectOptions> {
    let variable = |name: &str| env::var(name).ok().filter(|value| !value.is_empty());
    let read = |name: &str| {
        let text = variable(name).map(|path| {
            fs::read_to_string(&path)
                .with_context(|| format!("cannot read {path}, which {name} names"))
        });
        text.transpose()
    };
    let path = |name: &str| read(name).map(|_| variable(name).map(PathBuf::from));
    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    // Servers that the cluster names are not tried, since the user has not.
    let mut options = ConnectOptions::new()
        .no_echo()
        .ignore_discovered_servers()
        .ping_interval(PING)
        .subscription_capacity(UNREAD_MESSAGES)
        .reconnect_delay_callback(|attempts| {
            (super::FIRST_PAUSE * u32::try_from(attempts).unwrap_or(u32::MAX))
                .min(super::LONGEST_PAUSE)
        });
    let in_url = servers
        .iter()
        .find_map(|server| Some((decode(server.username()?), server.password().map(decode))));
    match in_url.or_else(|| {
        Some((variable("NATS_USER").or(variable("NATS_TOKEN"))?, variable("NATS_PASSWORD")))
    }) {
        Some((user, Some(password))) => options = options.user_and_password(user, password),
        Some((token, None)) => options = options.token(token),
        None => {}
    }
    if let Some(credentials) = read("NATS_CREDS")? {
        options = options.credentials(&credentials).context("the file that NATS_CREDS names")?;
    }
    if let Some(seed) = read("NATS_NKEY")? {
        options = options.nkey(seed.trim().to_owned());
    }
    if let Some(authority) = path("NATS_CA")? {
        options = options.add_root_certificates(authority).require_tls(true);
    }
    Ok(match (path("NATS_CERT")?, path("NATS_KEY")?) {
        (Some(certificate), Some(key)) => {
            options.add_client_certificate(certificate, key).require_tls(true)
        }
        (None, None) => options,
        _ => bail!("NATS_CERT and NATS_KEY go together"),
    })
}
