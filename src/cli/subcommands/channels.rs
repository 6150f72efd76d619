//! The subcommands of `channel`. All else that is done to a channel is done as to a task.

use anyhow::Result;
use serde::Serialize;

use crate::api::{Command, Edit, RoomId, Standing, Task, TaskPlan};
use crate::cli::args::{ChannelSubcommand, OutputFormat};
use crate::cli::print::Tone;
use crate::cli::requests;
use crate::cli::table::Table;
use crate::server::Client;

/// One line of `channel list --json`.
#[derive(Serialize)]
struct Channel {
    id: RoomId,
    title: String,
    description: String,
    standing: Standing,
    archived: bool,
}

pub fn run(client: &Client, subcommand: ChannelSubcommand) -> Result<()> {
    match subcommand {
        ChannelSubcommand::New { title, description, open } => {
            let edits = Vec::from_iter(description.map(Edit::Description));
            let plan =
                TaskPlan { channel: true, open: Some(open), edits, ..TaskPlan::titled(title) };
            requests::edit_and_print(client, Command::MakeTask(plan), None)
        }
        ChannelSubcommand::List { all, format } => list(client, all, format),
    }
}

fn list(client: &Client, all: bool, format: OutputFormat) -> Result<()> {
    let mut channels = Vec::new();
    for channel in requests::tasks(client, Command::Channels)? {
        if all || (channel.is_joined() && !channel.is_archived) {
            let Task { id, title, description, standing, is_archived, .. } = channel;
            channels.push(Channel { id, title, description, standing, archived: is_archived });
        }
    }
    Table::print_list(&channels, format, |channel| {
        vec![
            (Tone::Faint, format!("{:.8}", channel.id)),
            (Tone::Faint, channel.standing.word().to_owned()),
            (Tone::Strong, format!("#{}", channel.title)),
            (Tone::Faint, if channel.archived { "archived" } else { "" }.to_owned()),
            (Tone::Plain, channel.description.lines().next().unwrap_or_default().to_owned()),
        ]
    })
}
