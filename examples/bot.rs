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
    let client = Client::open(&env::args().nth(1).ok_or("usage: bot NAME")?)?;
    let position = fs::read_to_string(POSITION_FILE).ok().and_then(|text| text.parse().ok());
    let events = client.subscribe(position)?;
    fs::write(POSITION_FILE, events.position().to_string())?;

    for event in events {
        let Event::Message(row) = event? else { continue };
        if let Some(title) = row.message.text().and_then(|text| text.strip_prefix("!todo ")) {
            let (parent, from) = (Some(row.room.to_string()), Some(row.message.id.to_string()));
            if let Err(failure) = client.execute(Command::NewTask {
                title: title.to_owned(),
                parent,
                open: None,
                from,
            }) {
                client.execute(Command::post(row.room, format!("I could not: {failure}")))?;
            }
        }
        fs::write(POSITION_FILE, row.position.to_string())?;
    }
    Ok(())
}
