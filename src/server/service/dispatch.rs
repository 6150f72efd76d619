//! An open profile, and which function carries out each command on it.

use anyhow::{Result, bail};

use super::consequences::ConsequenceWatch;
use super::deferred_reply::DeferredReply;
use super::marks::Marks;
use super::people::{Directory, OnlinePeers};
use super::secret::{self, NetworkSecret};
use super::task_import::ImportRequest;
use super::tasks::MoveRequest;
use super::{
    activity, agenda, inbox, log_import, members, messages, notifying, pages, people, queries,
    resolve, search, snapshot, stats, task_edits, task_export, task_list, tasks,
};
use crate::api::{Command, Failure, FailureKind, Reply, Request, TaskPlan};
use crate::entry::{AuthorId, Capabilities, Secret};
use crate::failure::hints;
use crate::server::clock;
use crate::store::{Profile, Scope, Store};

/// An open profile. Its holder has the lock on the store.
pub struct Service {
    profile: Profile,
    store: Store,
    secret: NetworkSecret,
    marks: Marks,
    /// Whether the lobby is known to have this profile's name and capabilities.
    is_introduced: bool,
}

impl Service {
    /// Opens `profile`. A new one gets its key, and tells the lobby its name.
    pub fn open(profile: &Profile) -> Result<Self> {
        let is_new = profile.is_new();
        let date = clock::date();
        let mut service = Self {
            profile: profile.clone(),
            store: profile.open_store()?,
            secret: NetworkSecret::load(profile)?,
            marks: Marks::new(date),
            is_introduced: false,
        };
        if is_new {
            service.introduce()?;
        }
        service.marks.expire(&mut service.store, date)?;
        Ok(service)
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn store_mut(&mut self) -> &mut Store {
        &mut self.store
    }

    pub fn secret(&self) -> Option<Secret> {
        self.secret.get()
    }

    /// Makes a secret, unless there is one.
    pub fn close_network(&mut self, may_merge: bool) -> Result<()> {
        if self.secret().is_none() {
            self.secret.set(&mut self.store, None, may_merge)?;
        }
        Ok(())
    }

    /// A code for `room` that also has the secret, and `address` if one is given.
    pub fn invite_newcomer(&mut self, room: &str, address: Option<&str>) -> Result<Reply> {
        members::invite_by_code(&mut self.store, room, Some(&self.secret), address)
    }

    /// The date at which [`Self::expire_marks`] should be called again.
    pub fn next_mark_expiry(&self) -> Option<i64> {
        self.marks.next_expiry()
    }

    /// Tells the lobby the profile's first name and this version's capabilities, unless it has them.
    /// Returns whether it did.
    ///
    /// A profile that is not new waits with this until it has caught up or its user writes. It may
    /// have lost its store, and an entry written before peers bring its log back would fork that.
    pub fn introduce(&mut self) -> Result<bool> {
        if self.is_introduced {
            return Ok(false);
        }
        let is_due = !self.store.own_capabilities()?.has_all_of(Capabilities::of_this_version());
        if is_due {
            let first_name = self.profile.first_name();
            self.store.write(clock::date(), |writer| writer.announce_capabilities(first_name))?;
        }
        self.is_introduced = true;
        Ok(is_due)
    }

    /// Finishes a long write that a node has begun and was stopped in.
    pub fn admit_all_staged(&mut self) -> Result<()> {
        while self.store.has_staged()? {
            self.store.admit_staged(clock::date())?;
        }
        Ok(())
    }

    pub fn expire_marks(&mut self, date: i64) -> Result<()> {
        self.marks.expire(&mut self.store, date)
    }

    /// Writes what others' entries call for, such as the completion of a join. Returns whether it
    /// may have written entries.
    pub fn reconcile_if_due(&mut self, date: i64) -> Result<bool> {
        if !self.store.has_pending_work()? {
            return Ok(false);
        }
        self.store.reconcile(date)?;
        Ok(true)
    }

    /// Like [`Self::execute`], for a caller that has the pending work done before it replies.
    pub fn begin(&mut self, request: Request, online_peers: &OnlinePeers) -> Result<DeferredReply> {
        let Command::WithConsequences(query) = request.command else {
            return self.execute(request, online_peers).map(DeferredReply::from);
        };
        let watch = ConsequenceWatch::new(&self.store, &query.of)?;
        let reply = self.execute(Request { command: *query.of, ..request }, online_peers)?;
        Ok(DeferredReply::with_consequences(reply, watch))
    }

    pub fn execute(&mut self, request: Request, online_peers: &OnlinePeers) -> Result<Reply> {
        let Request { id, token, command } = request;
        if needs_a_name(&command) {
            self.introduce()?;
        }
        let store = &mut self.store;
        match command {
            Command::Post { place, texts, refs } => {
                messages::post(store, token, &place, &texts, &refs)
            }
            Command::React { place, message, emoji } => {
                messages::react(store, token, &place, &message, emoji.trim())
            }
            Command::EditMessage { place, message, text } => {
                messages::edit(store, token, &place, &message, text)
            }
            Command::DeleteMessage { place, message } => {
                messages::delete(store, token, &place, &message)
            }
            Command::Page(query) => pages::page(store, &query).map(Reply::Page),
            Command::Feed { after } => pages::feed(store, after),
            Command::Inspect { place, message } => pages::inspect(store, &place, &message),
            Command::Search { query, limit } => search::search(store, &query, limit),
            Command::SearchAll(request) => search::search_all(store, &request),
            Command::Locate(lookup) => resolve::locate(store, &lookup).map(Reply::Room),
            Command::Inbox(query) => inbox::inbox(store, &query).map(Reply::Inbox),
            Command::Activity(query) => activity::activity(store, &query),
            Command::Unread => store.all_unread().map(Reply::Unread),
            Command::MarkRead { place } => notifying::mark_read(store, &place),
            Command::MarkSeen(seen) => notifying::mark_seen(store, seen),
            Command::Notifications(change) => notifying::change(store, &change),

            Command::Tasks { only, oldest } => {
                let scope = match (&only, oldest) {
                    (Some(rooms), _) => Scope::Only(rooms),
                    (None, Some(count)) => Scope::Oldest(count),
                    (None, None) => Scope::All,
                };
                task_list::list(store, scope).map(Reply::Tasks)
            }
            Command::Channels => task_list::list(store, Scope::Channels).map(Reply::Tasks),
            Command::FindTasks(query) => queries::find(store, &query).map(Reply::Matches),
            Command::Board(query) => queries::board(store, &query).map(Reply::Board),
            Command::Views(change) => queries::change_views(store, &change).map(Reply::Views),
            Command::Agenda(query) => agenda::agenda(store, &query).map(Reply::Agenda),
            Command::Stats(query) => stats::stats(store, &query).map(Reply::Stats),
            Command::Task { room } => tasks::show(store, &room).map(Reply::Tasks),
            Command::NewTask { title, parent, open, from } => {
                let plan = TaskPlan { parent, open, from, ..TaskPlan::titled(title) };
                Ok(Reply::Written(tasks::create(store, token, plan)?.written))
            }
            Command::MakeTask(plan) => tasks::create(store, token, plan).map(Reply::Edited),
            Command::EditTask { room, edits } => task_edits::edit_one(store, token, room, edits),
            Command::EditTasks(request) => task_edits::edit(store, token, &request),
            Command::MoveTask { room, parents, add, confirm } => {
                let request =
                    MoveRequest { room, parents, keeps_parents: add, is_confirmed: confirm };
                tasks::move_under(store, request)
            }
            command @ (Command::ImportTasks { .. } | Command::ImportTaskFile(_)) => {
                ImportRequest::of(command, token)?.write_at_once(store)
            }
            Command::ExportTasks { room, discussion, file } => {
                task_export::export(store, &room, discussion, file.as_deref())
            }

            Command::Members { room } => {
                members::list(store, &room, online_peers).map(Reply::Members)
            }
            Command::Invite { room, peer } => {
                let key = members::invite(store, &room, &peer)?;
                peer_reply(store, key, online_peers)
            }
            Command::InviteAll(invitees) => {
                members::invite_all(store, &invitees, online_peers).map(Reply::Peers)
            }
            Command::InviteByCode { room, with_secret, address } => {
                let secret = with_secret.then_some(&self.secret);
                members::invite_by_code(store, &room, secret, address.as_deref())
            }
            Command::Join { target, merge } => {
                members::join(store, &mut self.secret, &target, merge)
            }
            Command::Decline { room } => members::decline(store, &room),
            Command::Leave { room } => members::leave(store, &room),
            Command::Remove { room, peer } => members::remove(store, &room, &peer),
            command @ Command::WithConsequences(_) => {
                self.begin(Request { id, token, command }, online_peers)?.finish(&self.store)
            }
            Command::Setbacks => {
                task_list::list(store, Scope::Only(&store.tasks_with_setbacks()?)).map(Reply::Tasks)
            }

            Command::Whois { peer: Some(peer) } => {
                peer_reply(store, resolve::peer(store, &peer)?, online_peers)
            }
            Command::Whois { peer: None } => {
                peer_reply(store, store.identity().author(), online_peers)
            }
            Command::Peers => people::peers(store, online_peers).map(Reply::Peers),
            Command::Conversations => {
                people::conversations(store, online_peers).map(Reply::Conversations)
            }
            Command::Nick { name } => {
                people::rename_self(store, name.trim())?;
                peer_reply(store, store.identity().author(), online_peers)
            }
            Command::Mark { peer, mark, seconds } => {
                let key = self.marks.set(store, &peer, mark, seconds)?;
                peer_reply(store, key, online_peers)
            }
            Command::Unmark { peer, mark } => {
                let key = Marks::clear(store, &peer, mark)?;
                peer_reply(store, key, online_peers)
            }

            Command::Secret => Ok(Reply::Code(self.secret.require()?.to_string())),
            Command::SetSecret { secret, merge } => {
                self.secret.set(store, secret.as_deref(), merge)
            }
            Command::Addresses { forget } => secret::addresses(store, forget.as_deref()),

            // A running node first collects what the others have, and does not come here.
            Command::Snapshot { folder } => snapshot::write(store, &[], folder),
            Command::Import { entries } => self.import(entries),
            Command::Rebuild => store.rebuild().map(|()| Reply::Done),

            // A running node carries these out itself.
            Command::Status
            | Command::Missing
            | Command::InviteNewcomer(_)
            | Command::BeginTeam(_)
            | Command::Connect { .. }
            | Command::Reconnect(_)
            | Command::Disconnect { .. }
            | Command::LeaveRelay { .. }
            | Command::Pair { .. } => {
                let cause = "this profile's node is not running";
                bail!(Failure::new(FailureKind::NodeNotRunning, cause).with_hint(hints::START_NODE))
            }
        }
    }

    /// An empty batch ends an import. Joins are completed only then, since a later entry may show
    /// that one was completed long ago.
    fn import(&mut self, entries: Vec<serde_json::Value>) -> Result<Reply> {
        if entries.is_empty() && self.store.has_pending_work()? {
            // A restored profile may still lack its last entries, so it announces nothing here.
            if !self.store.names()?.is_named(self.store.identity().author()) {
                self.introduce()?;
            }
            self.reconcile_if_due(clock::date())?;
        }
        log_import::import(&mut self.store, entries).map(Reply::Fates)
    }
}

/// Whether others will see what `command` writes, and so must be able to name its author.
fn needs_a_name(command: &Command) -> bool {
    matches!(
        command,
        Command::Post { .. }
            | Command::NewTask { .. }
            | Command::MakeTask(_)
            | Command::ImportTasks { .. }
            | Command::ImportTaskFile(_)
            | Command::Join { .. }
    )
}

fn peer_reply(store: &Store, key: AuthorId, online_peers: &OnlinePeers) -> Result<Reply> {
    Ok(Reply::Peer(Directory::load(store, online_peers)?.peer(key)))
}
