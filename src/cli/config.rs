//! The optional configuration file.

use std::fmt::Display;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, bail};
use etcetera::BaseStrategy;
use serde::Deserialize;

use crate::api::{Failure, Link, NodeRole};
use crate::link::{Address, IceServers, ListenAddress, NatsServers};
use crate::reading::{self, SizeLimit};
use crate::server::{NodeOptions, Notifications};
use crate::tui::{KeyOverrides, Palette, Settings};
use crate::{formats, limits};

const LIMIT: SizeLimit = SizeLimit {
    bytes: limits::CONFIG_BYTES,
    what: "a configuration",
    hint: "check that this is the right file",
};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    name: Option<String>,
    mouse: Option<bool>,
    links: LinksTable,
    webrtc: IceServers,
    theme: Palette,
    notifications: Notifications,
    keys: KeyOverrides,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "struct Links")]
struct LinksTable {
    pipes: Vec<Pipes>,
    listen: Vec<CheckedText<ListenAddress>>,
    connect: Vec<CheckedText<Address>>,
    allow_anyone: bool,
    exec: Vec<String>,
    lan: bool,
    nats: Vec<CheckedText<NatsServers>>,
    mesh: Option<bool>,
    webrtc: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Pipes {
    input: PathBuf,
    output: PathBuf,
}

/// A text that parses as a `T`. The node parses it again, but only here is a mistake's line known.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String", bound = "T: FromStr<Err: Display>")]
struct CheckedText<T> {
    text: String,
    parses_as: PhantomData<T>,
}

impl<T: FromStr> TryFrom<String> for CheckedText<T> {
    type Error = T::Err;

    fn try_from(text: String) -> Result<Self, T::Err> {
        text.parse::<T>()?;
        Ok(Self { text, parses_as: PhantomData })
    }
}

impl Config {
    /// Reads the file that `--config` has `named`, or else the one in the usual place if it exists.
    pub fn read(named: Option<&Path>) -> Result<Self> {
        let Some(path) = named.map(Path::to_owned).or_else(usual_path) else {
            return Ok(Self::default());
        };
        let read = if named.is_some() { reading::file_or_pipe } else { reading::regular_file };
        match read(&path, LIMIT) {
            Ok(bytes) => Self::parse(&bytes, &path),
            Err(error) if named.is_none() && reading::is_missing(&error) => Ok(Self::default()),
            Err(error) => Err(error).context(format!("cannot read {}", path.display())),
        }
    }

    fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        let text = reading::plain_text(bytes).with_context(|| path.display().to_string())?;
        match toml::from_str(&text) {
            Ok(config) => Ok(config),
            Err(error) => {
                let offset = error.span().map_or(0, |span| span.start);
                let line = formats::LineNumbers::of(&text).at(offset);
                let cause = format!("{}, line {line}: {}", path.display(), error.message().trim());
                let failure = Failure::invalid(cause);
                match lookalike_in(text.lines().nth(line - 1).unwrap_or_default()) {
                    Some(what) => bail!(failure.with_hint(format!("the line has {what}"))),
                    None => bail!(failure),
                }
            }
        }
    }

    /// The profile to use when `--name` is not given.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Ports come first, since a refused one should leave no new pipes behind.
    pub fn links(&self) -> Vec<Link> {
        let table = &self.links;
        let mut links = Vec::new();
        for address in &table.listen {
            let address = address.text.clone();
            links.push(Link::Listen { address, allow_anyone: table.allow_anyone });
        }
        for Pipes { input, output } in &table.pipes {
            links.push(Link::Pipes { input: input.clone(), output: output.clone() });
        }
        for address in &table.connect {
            links.push(Link::Connect { address: address.text.clone() });
        }
        for command in &table.exec {
            links.push(Link::Exec { command: command.clone() });
        }
        if table.lan {
            links.push(Link::Lan {});
        }
        for url in &table.nats {
            links.push(Link::Nats { url: url.text.clone() });
        }
        links
    }

    pub fn node_options(&self, role: NodeRole) -> NodeOptions {
        NodeOptions {
            has_mesh: self.links.mesh.unwrap_or(true),
            has_webrtc: self.links.webrtc,
            ice_servers: self.webrtc.clone(),
            notifications: self.notifications.clone(),
            ..NodeOptions::new(role)
        }
    }

    pub fn into_tui_settings(self) -> Settings {
        Settings {
            has_mouse: self.mouse.unwrap_or(true),
            palette: self.theme,
            has_bell: self.notifications.bell,
            keys: self.keys,
        }
    }
}

/// A line that is copied from a web page or a word processor may only look like TOML.
fn lookalike_in(line: &str) -> Option<&'static str> {
    if line.contains(|c: char| (c.is_whitespace() && !c.is_ascii()) || c == '\u{200b}') {
        Some("a no-break or other special space; type it again as a plain one")
    } else if line.contains(['“', '”', '„', '‘', '’']) {
        Some("typographic quotes; TOML takes only straight ones round a value")
    } else {
        None
    }
}

fn usual_path() -> Option<PathBuf> {
    let folders = etcetera::choose_base_strategy().ok()?;
    Some(folders.config_dir().join("taskchat/config.toml"))
}
