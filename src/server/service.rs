//! Carrying out commands. A running node and a lone subcommand both do it through this.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::resolve::{self, Resolver};
use super::{now, pages, snapshot};
use crate::api::{Command, Failure, Outcome, Reply, Request};
use crate::entry::{AuthorId, EntryId, Nonce, Secret};
use crate::limits;
use crate::room::Content;
use crate::store::{self, Profile, Scope, Store, Writer};

/// An open profile. Its holder has the lock on the store.
pub struct Service {
    pub profile: Profile,
    pub store: Store,
    pub secret: Option<Secret>,
    /// The date at which the next mark runs out, or an earlier one.
    pub next_expiry: Option<i64>,
    /// Those at the other end of a link, while a node runs.
    pub direct: BTreeSet<AuthorId>,
}

impl Service {
    /// Opens `profile`. A new one gets its key, and tells the lobby its name.
    pub fn open(profile: &Profile) -> Result<Self> {
        let (is_new, date) = (profile.is_new(), now().date);
        let store = profile.open_store()?;
        let mut service = Self {
            profile: profile.clone(),
            store,
            secret: profile.secret()?,
            next_expiry: Some(date),
            direct: BTreeSet::new(),
        };
        if is_new {
            service.introduce()?;
        }
        service.expire_marks(date).map_err(store::explain)?;
        Ok(service)
    }

    /// Tells the lobby the profile's first name, unless it has one. Returns whether it did.
    ///
    /// A profile that has lost its store waits with this, since peers will bring its log back and an
    /// entry written before then would fork it.
    pub fn introduce(&mut self) -> Result<bool> {
        let is_unnamed = !self.store.names()?.is_named(self.store.identity().author());
        if is_unnamed {
            self.store.write(now().date, |writer| writer.introduce(&self.profile.first_name))?;
        }
        Ok(is_unnamed)
    }

    /// Lets marks run out and does the store's chores. Returns whether there were any of those.
    pub fn tend(&mut self, date: i64) -> Result<bool> {
        self.expire_marks(date)?;
        let has_chores = self.store.has_chores()?;
        if has_chores {
            self.store.write(date, |_| Ok(()))?;
        }
        Ok(has_chores)
    }

    pub fn execute(&mut self, request: Request, online: &BTreeSet<AuthorId>) -> Outcome {
        self.dispatch(request, online).map_err(|error| store::explain(error).into())
    }

    fn dispatch(
        &mut self,
        Request { token, command, .. }: Request,
        online: &BTreeSet<AuthorId>,
    ) -> Result<Reply> {
        if matches!(
            command,
            Command::Post { .. }
                | Command::NewTask { .. }
                | Command::ImportTasks { .. }
                | Command::Join { .. }
        ) {
            self.introduce()?;
        }
        Ok(match command {
            Command::Whois { peer } => {
                self.whois(peer.as_deref()).and_then(|key| self.card(key, online))?
            }
            Command::Peers => Reply::Peers(self.peers(online)?),
            Command::Nick { name } => {
                self.nick(name.trim()).and_then(|key| self.card(key, online))?
            }
            Command::Mark { peer, mark, seconds } => {
                self.mark(&peer, mark, seconds).and_then(|key| self.card(key, online))?
            }
            Command::Unmark { peer, mark } => {
                self.unmark(&peer, mark).and_then(|key| self.card(key, online))?
            }
            Command::Conversations => Reply::Conversations(self.conversations(online)?),
            Command::Page(query) => Reply::Page(pages::page(&self.store, &query)?),
            Command::Post { place, texts, refs } => self.post(token, &place, &texts, &refs)?,
            Command::React { place, message, emoji } => self.amend(
                token,
                &place,
                &message,
                Content::React { emoji: emoji.trim().to_owned(), on: true },
            )?,
            Command::EditMessage { place, message, text } => {
                self.amend(token, &place, &message, Content::Edit { text })?
            }
            Command::DeleteMessage { place, message } => {
                self.amend(token, &place, &message, Content::Delete {})?
            }
            Command::Feed { after } => pages::feed(&self.store, after)?,
            Command::Inspect { place, message } => pages::inspect(&self.store, &place, &message)?,
            Command::Search { query, limit } => self.search(&query, limit)?,
            Command::Unread => Reply::Unread(self.store.all_unread()?),
            Command::MarkRead { place } => {
                let room = Resolver::new(&self.store, &place)?.room_id;
                self.store.mark_read(room).map(|()| Reply::Done)?
            }
            Command::Tasks { only, oldest } => Reply::Tasks(
                self.tasks(
                    only.as_deref()
                        .map(Scope::Only)
                        .or(oldest.map(Scope::Oldest))
                        .unwrap_or(Scope::All),
                )?,
            ),
            Command::Task { room } => {
                let room = resolve::room_by_part(&self.store, &room)?.to_string();
                Reply::Tasks(self.tasks(Scope::Only(&[self.task_row(&room)?.id]))?)
            }
            Command::NewTask { title, parent, open, from } => {
                self.new_task(token, &title, parent.as_deref(), open, from.as_deref())?
            }
            Command::EditTask { room, edits } => self.edit_task(token, &room, edits)?,
            Command::MoveTask { room, parents, add, confirm } => {
                self.move_task(&room, &parents, add, confirm)?
            }
            Command::ImportTasks { file, parent, open } => {
                self.import_tasks(token, file, parent.as_deref(), open)?
            }
            Command::ExportTasks { room, discussion, file } => {
                self.export_tasks(&room, discussion, file.as_deref())?
            }
            Command::Members { room } => Reply::Members(self.members(&room, online)?),
            Command::Invite { room, peer } => {
                self.invite(&room, &peer).and_then(|key| self.card(key, online))?
            }
            Command::InviteByCode { room, with_secret, address } => {
                self.invite_by_code(&room, with_secret, address)?
            }
            Command::Join { target, merge } => self.join(&target, merge)?,
            Command::Decline { room } => self.decline(&room)?,
            Command::Leave { room } => self.leave(&room)?,
            Command::Remove { room, peer } => self.remove(&room, &peer)?,
            Command::Secret => Reply::Code(self.secret()?.to_string()),
            Command::SetSecret { secret, merge } => self.set_secret(secret.as_deref(), merge)?,
            Command::Addresses { forget } => self.addresses(forget.as_deref())?,
            Command::Snapshot { folder } => snapshot::write(&self.store, &[], folder)?,
            Command::Import { entries } => self.import(&entries)?,
            Command::Status
            | Command::Connect { .. }
            | Command::Disconnect { .. }
            | Command::LeaveRelay { .. }
            | Command::Pair { .. } => bail!(Failure::new(
                "this profile's node is not running",
                "start it, as with --headless"
            )),
            Command::Rebuild => self.store.rebuild().map(|()| Reply::Done)?,
        })
    }

    /// Runs `work`, unless a request with this `token` has done so before.
    pub(super) fn write(
        &mut self,
        token: Option<Nonce>,
        work: impl FnOnce(Writer<'_>) -> Result<Vec<EntryId>>,
    ) -> Result<Reply> {
        let ids = match token {
            Some(token) => self.store.write_once(now().date, token, work),
            None => self.store.write(now().date, work),
        };
        ids.map(Reply::Written)
    }
}

pub fn check_text(what: &str, text: &str, limit: usize) -> Result<()> {
    if text.trim().is_empty() {
        bail!("the {what} is empty");
    }
    if text.len() > limit {
        bail!("the {what} has {} bytes, over the limit of {}", text.len(), limits::size(limit));
    }
    Ok(())
}
