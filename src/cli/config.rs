//! The optional configuration file.

use std::fmt::Display;
use std::fs;
use std::io::ErrorKind;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, anyhow};
use etcetera::BaseStrategy;
use serde::Deserialize;

use crate::api::Link;
use crate::formats;
use crate::link::{Address, IceServers, ListenAddress, NatsServers};
use crate::server::NodeOptions;
use crate::tui::{KeyPatch, Notifications, Palette, Settings};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub name: Option<String>,
    mouse: Option<bool>,
    links: Links,
    webrtc: IceServers,
    theme: Palette,
    notifications: Notifications,
    keys: KeyPatch,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Links {
    pipes: Vec<Pipes>,
    listen: Vec<Checked<ListenAddress>>,
    connect: Vec<Checked<Address>>,
    allow_anyone: bool,
    exec: Vec<String>,
    lan: bool,
    nats: Vec<Checked<NatsServers>>,
    mesh: Option<bool>,
    webrtc: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Pipes {
    input: PathBuf,
    output: PathBuf,
}

/// A text that reads as a `T`, so that a mistake in it is found with its line.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String", bound = "T: FromStr<Err: Display>")]
struct Checked<T>(String, PhantomData<T>);

impl<T: FromStr> TryFrom<String> for Checked<T> {
    type Error = T::Err;

    fn try_from(text: String) -> Result<Self, T::Err> {
        text.parse::<T>().map(|_| Self(text, PhantomData))
    }
}

impl Config {
    /// Reads `named`, or else the file in the usual place if there is one.
    pub fn read(named: Option<&Path>) -> Result<Self> {
        let usual = etcetera::choose_base_strategy()
            .ok()
            .map(|folders| folders.config_dir().join("taskchat/config.toml"));
        let Some(path) = named.or(usual.as_deref()) else { return Ok(Self::default()) };
        let bytes = match fs::read(path) {
            Err(error) if named.is_none() && error.kind() == ErrorKind::NotFound => {
                return Ok(Self::default());
            }
            read => read.with_context(|| format!("cannot read {}", path.display()))?,
        };
        let text = formats::decode_unicode(&bytes).with_context(|| path.display().to_string())?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        toml::from_str(&text).map_err(|error| {
            let line = 1 + text
                .bytes()
                .take(error.span().map_or(0, |span| span.start))
                .filter(|byte| *byte == b'\n')
                .count();
            anyhow!("{}, line {line}: {}", path.display(), error.message().trim())
        })
    }

    pub fn links(&self) -> Vec<Link> {
        let Links { pipes, listen, connect, allow_anyone, exec, lan, nats, .. } = &self.links;
        let ports = listen.iter().map(|address| Link::Listen {
            address: address.0.clone(),
            allow_anyone: *allow_anyone,
        });
        let pipes = pipes.iter().map(|Pipes { input, output }| Link::Pipes {
            input: input.clone(),
            output: output.clone(),
        });
        ports
            .chain(pipes)
            .chain(connect.iter().map(|address| Link::Connect { address: address.0.clone() }))
            .chain(exec.iter().map(|command| Link::Exec { command: command.clone() }))
            .chain(lan.then_some(Link::Lan {}))
            .chain(nats.iter().map(|url| Link::Nats { url: url.0.clone() }))
            .collect()
    }

    pub fn options(&self) -> NodeOptions {
        NodeOptions {
            has_mesh: self.links.mesh.unwrap_or(true),
            has_webrtc: self.links.webrtc,
            ice_servers: self.webrtc.clone(),
            ..NodeOptions::default()
        }
    }

    pub fn settings(self, may_use_mouse: bool) -> Settings {
        let Self { mouse, theme, notifications, keys, .. } = self;
        Settings {
            has_mouse: may_use_mouse && mouse.unwrap_or(true),
            palette: theme,
            notifications,
            keys,
        }
    }
}
