//! A bot that turns each message `!todo TITLE` into a subtask of the room that it is in.
//!
//! Run `cargo run --example bot -- NAME` beside that profile's node. The bot keeps its position in
//! the file `bot.position`, so after a restart it also handles what came while it was away.

use std::error::Error;
use std::{env, fs};

use taskchat::Client;
use taskchat::api::{Command, Event};

const POSITION_FILE: &str = "bot.position";

fn main() -> Result<(), Box<dyn Error>> {
    let name = env::args().nth(1).ok_or("usage: bot NAME")?;
    let client = Client::open(&name)?;
    let events = client.subscribe(saved_position())?;
    fs::write(POSITION_FILE, events.position().to_string())?;

    for event in events {
        let Event::Message(row) = event? else { continue };
        if let Some(text) = row.message.text()
            && let Some(title) = text.strip_prefix("!todo ")
        {
            let new_task = Command::NewTask {
                title: title.to_owned(),
                parent: Some(row.room.to_string()),
                open: None,
                from: Some(row.message.id.to_string()),
            };
            if let Err(failure) = client.execute(new_task) {
                client.execute(Command::post(row.room, format!("I could not: {failure}")))?;
            }
        }
        fs::write(POSITION_FILE, row.position.to_string())?;
    }
    Ok(())
}

/// Where the bot stopped last time. On its first run there is none, and it starts from now.
fn saved_position() -> Option<u64> {
    let text = fs::read_to_string(POSITION_FILE).ok()?;
    text.parse().ok()
}
