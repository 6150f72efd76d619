//! `taskchat notify`: what each room notifies of, and whether the user's name needs its `@`.

use anyhow::{Result, bail};

use crate::api::{Command, Failure, NotificationChange, NotificationSettings, Reply};
use crate::cli::args::NotifyArgs;
use crate::cli::{old_mutes, print};
use crate::server::Client;
use crate::store::Profile;

pub fn run(client: &Client, profile: &Profile, args: NotifyArgs) -> Result<()> {
    old_mutes::move_into_store(profile);
    let NotifyArgs { level, place, needs_at, format } = args;
    let change = NotificationChange { place: place.into(), level, needs_at };
    let Reply::Notifications(settings) = client.execute(Command::Notifications(change))? else {
        bail!(Failure::unexpected_reply());
    };
    print::item(&settings, format, lines)
}

fn lines(settings: &NotificationSettings) -> Vec<String> {
    let mut lines = Vec::new();
    for room in &settings.rooms {
        lines.push(format!("{:8}  {}", room.level.word(), room.title));
    }
    let others = if lines.is_empty() { "every room" } else { "every other room" };
    lines.push(format!("mentions  {others}"));
    lines.push(settings.needs_at_sentence().to_owned());
    lines
}
