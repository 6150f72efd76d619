//! Commands that write a message, or react to, edit or delete one.

use anyhow::{Result, bail};

use super::checks::{check_message, check_text};
use super::room_reader::RoomReader;
use super::write::write_entries;
use crate::api::{Failure, NamedRef, Place, Reply};
use crate::entry::{EntryId, Nonce, Refs, RoomId};
use crate::limits;
use crate::room::{Content, Frontier, TARGET, canonical_reaction};
use crate::store::{Reaction, Store};

pub fn post(
    store: &mut Store,
    token: Option<Nonce>,
    place: &Place,
    texts: &[String],
    named_refs: &[NamedRef],
) -> Result<Reply> {
    for text in texts {
        check_message(text)?;
    }
    let reader = RoomReader::at(store, place)?;
    let mut refs = Refs::default();
    for NamedRef { name, target } in named_refs {
        NamedRef::check_name(name)?;
        refs.add(name, reader.resolve_id(target)?);
        if refs.count() > Frontier::MAX_EXPLICIT_REFS {
            bail!(Failure::invalid(format!(
                "an entry has a limit of {} refs, and one of them is automatic",
                limits::ENTRY_REFS
            )));
        }
    }
    let room = reader.id();
    write_entries(store, token, |writer| {
        texts.iter().map(|text| writer.append(room, &Content::text(text), &refs)).collect()
    })
}

/// A reaction that is there already is taken back, in each spelling that it was given in.
pub fn react(
    store: &mut Store,
    token: Option<Nonce>,
    place: &Place,
    message: &str,
    emoji: &str,
) -> Result<Reply> {
    let reader = RoomReader::at(store, place)?;
    let stored = reader.resolve_entry(message)?;
    let emoji = canonical_reaction(emoji);
    let me = store.identity().author();
    let mut contents = Vec::new();
    for Reaction { emoji: spelling, author } in reader.room().reactions(stored.seq)? {
        if author == me && canonical_reaction(&spelling) == emoji {
            contents.push(Content::React { emoji: spelling, on: false });
        }
    }
    if contents.is_empty() {
        check_text("reaction", &emoji, limits::EMOJI_BYTES)?;
        contents.push(Content::React { emoji, on: true });
    }
    let target = AmendedMessage { room: reader.id(), id: stored.key.id };
    amend(store, token, target, &contents)
}

pub fn edit(
    store: &mut Store,
    token: Option<Nonce>,
    place: &Place,
    message: &str,
    text: String,
) -> Result<Reply> {
    let target = own_text(store, place, message)?;
    check_message(&text)?;
    amend(store, token, target, &[Content::Edit { text }])
}

pub fn delete(
    store: &mut Store,
    token: Option<Nonce>,
    place: &Place,
    message: &str,
) -> Result<Reply> {
    let target = own_text(store, place, message)?;
    amend(store, token, target, &[Content::Delete {}])
}

/// The message that a reaction, an edit or a deletion is about.
struct AmendedMessage {
    room: RoomId,
    id: EntryId,
}

fn own_text(store: &Store, place: &Place, message: &str) -> Result<AmendedMessage> {
    let reader = RoomReader::at(store, place)?;
    let stored = reader.resolve_entry(message)?;
    if stored.entry.head.author != store.identity().author() {
        bail!(Failure::not_allowed("only its author can edit or delete a message"));
    }
    if !matches!(stored.content, Content::Text { .. }) {
        bail!(Failure::invalid("only a text can be edited or deleted"));
    }
    Ok(AmendedMessage { room: reader.id(), id: stored.key.id })
}

fn amend(
    store: &mut Store,
    token: Option<Nonce>,
    target: AmendedMessage,
    contents: &[Content],
) -> Result<Reply> {
    let mut refs = Refs::default();
    refs.add(TARGET, target.id);
    write_entries(store, token, |writer| {
        contents.iter().map(|content| writer.append(target.room, content, &refs)).collect()
    })
}
