//! The rooms, peers, labels and other words that fit an argument.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::slot::Slot;
use crate::api::terms::{QUERY_KEYS, Unfinished, words_of_key};
use crate::api::{Command, Failure, Reply, RoomId, Standing, Task, ViewChange};
use crate::cli::config::Config;
use crate::cli::profile_choice::ProfileChoice;
use crate::cli::requests;
use crate::normalize::Typed;
use crate::sanitize;
use crate::server::Client;
use crate::store::Profile;

/// The whole words that the one in `slot` can become.
pub fn completions(slot: &Slot) -> Result<Vec<String>> {
    let mut kind = slot.value_name.as_str();
    let mut typed = slot.typed.as_str();
    if kind == "QUERY" {
        let unfinished = Unfinished::of(typed);
        kind = unfinished.key.unwrap_or(kind);
        typed = unfinished.typed;
    }
    let before = &slot.typed[..slot.typed.len() - typed.len()];
    let start = Typed::new(typed);
    // A name that a terminal would act on is not offered. Its id will do.
    let fits = |name: &String| start.begins(name).is_some() && sanitize::line(name) == *name;
    let names: BTreeSet<String> = words_of_key(&kind.to_lowercase())
        .into_iter()
        .chain(names(kind, slot)?)
        .filter(fits)
        .collect();
    Ok(names.iter().map(|name| format!("{}{before}{name}", slot.prefix)).collect())
}

/// `kind` is the name of a value in `--help`, or a key of a query.
fn names(kind: &str, slot: &Slot) -> Result<Vec<String>> {
    Ok(match kind {
        "QUERY" => QUERY_KEYS.iter().map(|key| format!("{key}:")).collect(),
        "PROFILE" => {
            Profile::all_in_data_folder()?.iter().map(|each| each.first_name().to_owned()).collect()
        }
        "ROOM" | "PARENT" | "CODE|ROOM" | "under" => rooms(&client(slot)?)?,
        "PEER" | "assignee" => {
            let peers = requests::peers(&client(slot)?, Command::Peers)?;
            peers.into_iter().map(|peer| peer.label).collect()
        }
        "LABEL" | "label" => {
            tasks(&client(slot)?)?.into_iter().flat_map(|task| task.labels).collect()
        }
        "VIEW" | "view" => {
            let reply = client(slot)?.execute(Command::Views(ViewChange::default()))?;
            let Reply::Views(views) = reply else { bail!(Failure::unexpected_reply()) };
            views.into_iter().map(|view| view.name).collect()
        }
        _ => Vec::new(),
    })
}

/// A title that several tasks have gives way to their paths.
fn rooms(client: &Client) -> Result<Vec<String>> {
    let mut rooms = tasks(client)?;
    rooms.extend(requests::tasks(client, Command::Channels)?);
    rooms.retain(|room| room.standing != Standing::Left && !room.title.is_empty());
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for room in &rooms {
        *counts.entry(&room.title).or_default() += 1;
    }
    let name = |room: &Task| {
        if counts[room.title.as_str()] > 1 { room.path.clone() } else { room.title.clone() }
    };
    Ok(rooms.iter().map(name).chain([RoomId::LOBBY.to_owned()]).collect())
}

fn tasks(client: &Client) -> Result<Vec<Task>> {
    requests::tasks(client, Command::Tasks { only: None, oldest: None })
}

/// For the profile that the line would use. Completing never makes one.
fn client(slot: &Slot) -> Result<Client> {
    let path = |flag: &str| {
        let text = slot.flags.get(flag)?;
        let in_home =
            text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        Some(in_home.unwrap_or_else(|| PathBuf::from(text)))
    };
    let config = Config::read(path("config").as_deref())?;
    let choice =
        ProfileChoice::new(slot.flags.get("name").cloned(), path("data_dir"), None, config.name());
    match choice.existing() {
        Some(profile) => Ok(Client::new(profile, |_| {})),
        None => bail!(Failure::not_found("there is no such profile")),
    }
}
