//! Commands that write messages, and that amend them.

use anyhow::{Result, bail};
use serde_json::Value;

use super::now;
use super::resolve::Resolver;
use super::service::{Service, check_text};
use crate::api::{Fate, NamedRef, Place, Reply};
use crate::entry::{Invalid, Nonce, Refs, Verified, json};
use crate::room::{Admission, Content, Frontier, TARGET};
use crate::{limits, parallel};

impl Service {
    pub(super) fn post(
        &mut self,
        token: Option<Nonce>,
        place: &Place,
        texts: &[String],
        named: &[NamedRef],
    ) -> Result<Reply> {
        texts.iter().try_for_each(|text| check_text("message", text, limits::TEXT_BYTES))?;
        let resolver = Resolver::new(&self.store, place)?;
        let mut refs = Refs::default();
        for NamedRef { name, target } in named {
            NamedRef::check_name(name)?;
            refs.add(name, resolver.entry(target)?);
            if refs.count() > Frontier::MAX_EXPLICIT_REFS {
                bail!(
                    "an entry has a limit of {} refs, and one of them is automatic",
                    limits::ENTRY_REFS
                );
            }
        }
        let room = resolver.room_id;
        self.write(token, |writer| {
            texts.iter().map(|text| writer.append(room, &Content::text(text), &refs)).collect()
        })
    }

    /// `amendment` is a reaction, an edit or a deletion. A reaction that is there is taken back.
    pub(super) fn amend(
        &mut self,
        token: Option<Nonce>,
        place: &Place,
        message: &str,
        mut amendment: Content,
    ) -> Result<Reply> {
        let (resolver, me) = (Resolver::new(&self.store, place)?, self.store.identity().author());
        let target = resolver.stored(message)?;
        match &mut amendment {
            Content::React { emoji, on } => {
                check_text("reaction", emoji, limits::EMOJI_BYTES)?;
                *on = !resolver.room.reactions(target.seq)?.contains(&(emoji.clone(), me));
            }
            _ if target.entry.head.author != me => {
                bail!("only its author can edit or delete a message")
            }
            _ if !matches!(target.content, Content::Text { .. }) => {
                bail!("only a text can be edited or deleted")
            }
            Content::Edit { text } => check_text("message", text, limits::TEXT_BYTES)?,
            _ => {}
        }
        let (room, mut refs) = (resolver.room_id, Refs::default());
        refs.add(TARGET, target.key.id);
        self.write(token, |writer| Ok(vec![writer.append(room, &amendment, &refs)?]))
    }

    pub(super) fn import(&mut self, entries: &[Value]) -> Result<Reply> {
        // Not before the end, since later entries may show that a chore was done long ago.
        if entries.is_empty() && self.store.has_chores()? {
            self.introduce()?;
            self.tend(now().date)?;
        }
        // Through text, since only that reader holds numbers to the rules.
        let checked: Vec<Result<Verified, _>> =
            parallel::map(entries, |entry| Verified::parse(&json::canonical(entry)));
        let mut admissions =
            self.store.import(&Vec::from_iter(checked.iter().flatten()))?.into_iter();
        let fate = |checked: &Result<Verified, _>| match checked
            .as_ref()
            .map(|entry| (entry.id(), admissions.next()))
        {
            Ok((id, Some(Admission::New(_)))) => Fate::New(id),
            Ok((id, Some(Admission::Known(_)))) => Fate::Known(id),
            Ok((id, Some(Admission::Lacks(lacks)))) => Fate::Waiting { id, lacks },
            Ok((_, Some(Admission::Refused(invalid)))) => Fate::Refused(invalid.to_string()),
            Err(invalid) => Fate::Refused(Invalid::to_string(invalid)),
            Ok(_) => Fate::Refused("the limit on others' sealed rooms is reached".to_owned()),
        };
        Ok(Reply::Fates(checked.iter().map(fate).collect()))
    }
}
