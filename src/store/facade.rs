//! [`Store`]: all that the rest of the crate can ask of the database.
//!
//! It decides which transaction a call runs in, and how durable that is. The work itself is done by
//! the parts, where each function has the details of what it gives.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use jiff::ZonedDateTime;

use super::db::{Changes, Database, Durability, Interrupter, StoreFiles, Tables, schema};
use super::ingest::{self, CarryQuota};
use super::local::feed::{self, FeedItem};
use super::local::marks::{self, MarkRow};
use super::local::notifying::{self, NotifyLevel};
use super::local::saved_views::{self, SavedView};
use super::local::unread::{self, ReadPosition, Unread};
use super::local::{peers, pending_work, receipts, writing_times};
use super::log::{lookup, tips};
use super::maintenance::{self, Audit};
use super::projection::{search_index, seen};
use super::query::activity::{self, ActivityFilter};
use super::query::export::{self, LogRow};
use super::query::inbox::{self, InboxRow};
use super::query::people::{self, ConversationRow};
use super::query::room::Room;
use super::query::search::{self, SearchMatch, SearchQuery};
use super::query::setbacks::{self, UndeliveredCount};
use super::query::summaries::{self, SummaryScope, TaskSummary};
use super::query::tasks::{self, Scope, TaskRow};
use super::query::{dependencies, tree};
use super::writer::Writer;
use crate::entry::{AuthorId, Capabilities, EntryId, Identity, Nonce, RoomId, Verified};
use crate::failure::{Failure, FailureKind};
use crate::room::{
    Addressee, Admission, DependencyGraph, KeyRange, Logs, Names, OrderKey, Seq, Tip, Want,
};

/// Only a catch-up or an import brings this many entries at once.
const BULK_ENTRIES: usize = 256;

/// The database of one profile.
pub struct Store {
    database: Database,
    quota: CarryQuota,
    rebuild_interrupter: Interrupter,
    /// The most rooms whose pending work is done in one transaction.
    reconciled_at_once: usize,
}

/// Opening and upkeep.
impl Store {
    /// Opens the store at `path`, creating or migrating it as needed. The caller must hold
    /// [`Lock::Store`](super::Lock::Store).
    pub fn open(path: &Path, identity: Identity) -> Result<Self> {
        let files = StoreFiles::at(path);
        let open = || {
            if !path.exists() {
                maintenance::create(&files, &identity)?;
            }
            if let Some(database) = Database::open(&files, identity.clone())? {
                return Ok(Self::new(database));
            }
            maintenance::migrate(&files, &identity)?;
            Self::open_as_it_is(&files, identity.clone())
        };
        open().with_context(|| cannot_open(path))
    }

    /// Opens the store at `path` beside whoever holds its lock, for reading.
    pub fn open_existing(path: &Path, identity: Identity) -> Result<Self> {
        Self::open_as_it_is(&StoreFiles::at(path), identity).with_context(|| cannot_open(path))
    }

    fn open_as_it_is(files: &StoreFiles, identity: Identity) -> Result<Self> {
        let Some(database) = Database::open(files, identity)? else {
            let cause = "it has yet to be converted for this version of taskchat";
            bail!(Failure::new(FailureKind::Busy, cause).with_hint("restart the profile's node"));
        };
        Ok(Self::new(database))
    }

    /// An empty store that has no file.
    #[cfg(any(test, feature = "fuzzing"))]
    pub fn in_memory(identity: Identity) -> Result<Self> {
        maintenance::empty(rusqlite::Connection::open_in_memory()?, identity).map(Self::new)
    }

    pub(super) fn new(database: Database) -> Self {
        Self {
            database,
            quota: CarryQuota::default(),
            rebuild_interrupter: Interrupter::default(),
            reconciled_at_once: usize::MAX,
        }
    }

    pub fn identity(&self) -> &Identity {
        self.tables().identity()
    }

    #[cfg(test)]
    pub(super) fn set_identity(&mut self, identity: Identity) {
        self.database.set_identity(identity);
    }

    /// The most bytes of entries that are kept of rooms which this profile cannot read.
    pub fn carry_quota(&self) -> u64 {
        self.quota.limit()
    }

    pub fn set_carry_quota(&mut self, bytes: u64) {
        self.quota.set_limit(bytes, self.database.tables());
    }

    pub fn carried_bytes(&self) -> Result<u64> {
        ingest::carried_bytes(self.tables())
    }

    /// Makes all derived tables again from the logs.
    pub fn rebuild(&mut self) -> Result<()> {
        let interrupter = self.rebuild_interrupter();
        self.commit(Durability::Synced, |tables| {
            interrupter.allow_during(tables.db, || maintenance::rebuild(tables))
        })
    }

    pub fn rebuild_interrupter(&self) -> Interrupter {
        self.rebuild_interrupter.clone()
    }

    /// All that a rebuild would change, once an audit has found the other indexes to be right.
    pub fn reset_search_index(&mut self) -> Result<()> {
        self.commit(Durability::Synced, |tables| schema::reset_search_index(tables.db))
    }

    /// Checks the store as it is at one moment, and writes nothing, so a node may run meanwhile.
    pub fn audit(&self, on_entry: impl Fn()) -> Result<Audit> {
        self.in_read_transaction(|store| {
            maintenance::audit(store.tables().db, store.identity(), on_entry)
        })
    }

    pub fn has_sound_pages(&self) -> Result<bool> {
        maintenance::has_sound_pages(self.tables())
    }

    /// Gives back the memory and the disk space that a catch-up or an import has needed.
    pub fn end_bulk_mode(&mut self) -> Result<()> {
        self.database.end_bulk_mode()
    }

    /// Lets all reads from now on share one transaction, since taking its lock costs more than
    /// most queries do. They then miss what other processes write, so this is only for the holder
    /// of [`Lock::Store`](super::Lock::Store).
    pub fn share_read_transaction(&self) {
        self.database.begin_shared_read();
    }

    /// Runs `work` on the store as it is at one moment, whatever another process writes meanwhile.
    pub fn in_read_transaction<T>(&self, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        if self.database.is_in_transaction() {
            return work(self);
        }
        let _transaction = self.database.begin_uncommitted()?;
        work(self)
    }

    pub(super) fn tables(&self) -> Tables<'_> {
        self.database.tables()
    }

    pub(super) fn commit<T>(
        &mut self,
        durability: Durability,
        work: impl FnOnce(Tables<'_>) -> Result<T>,
    ) -> Result<T> {
        let outcome = self.database.commit(durability, work)?;
        // The write has succeeded whatever comes of this, and the next commit looks again.
        _ = self.quota.reopen_if_freed(self.database.tables());
        Ok(outcome)
    }
}

/// Writing.
impl Store {
    /// Runs `work` and then the pending work, and returns once it is on the disk. The entries that
    /// it writes are dated `date`.
    pub fn write<T>(&mut self, date: i64, work: impl FnOnce(Writer<'_>) -> Result<T>) -> Result<T> {
        let max_rooms = self.reconciled_at_once;
        self.commit(Durability::Synced, |tables| {
            let writer = Writer::new(tables, date);
            let outcome = work(writer)?;
            writer.reconcile(max_rooms)?;
            Ok(outcome)
        })
    }

    /// Like [`Self::write`], but a `token` that has been here before gives the ids of that time.
    pub fn write_once(
        &mut self,
        date: i64,
        token: Nonce,
        work: impl FnOnce(Writer<'_>) -> Result<Vec<EntryId>>,
    ) -> Result<Vec<EntryId>> {
        self.write(date, |writer| receipts::run_once(writer.tables(), token, || work(writer)))
    }

    /// Whether entries have come that may call for [`Self::reconcile`].
    pub fn has_pending_work(&self) -> Result<bool> {
        pending_work::exists(self.tables())
    }

    /// Writes what others' entries call for from this node, such as the completion of a join.
    pub fn reconcile(&mut self, date: i64) -> Result<()> {
        self.write(date, |_| Ok(()))
    }

    /// From now on a write leaves the pending work of all further rooms to later ones.
    pub fn reconcile_in_slices_of(&mut self, rooms: usize) {
        self.reconciled_at_once = rooms;
    }

    /// Like [`Logs::admit`], for entries that no peer will send again.
    pub fn import(&mut self, entries: &[&Verified]) -> Result<Vec<Admission>> {
        self.ingest(entries, Durability::Synced)
    }

    fn ingest(&mut self, entries: &[&Verified], durability: Durability) -> Result<Vec<Admission>> {
        if entries.len() >= BULK_ENTRIES {
            self.database.begin_bulk_mode()?;
        }
        let quota = self.quota;
        let admissions = self.commit(durability, |tables| ingest::batch(tables, quota, entries))?;
        if admissions.contains(&Admission::Unkept) {
            self.quota.mark_full(self.database.tables())?;
        }
        Ok(admissions)
    }

    /// What has changed since the last call.
    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.tables().changes())
    }
}

/// Rooms, tasks and people.
impl Store {
    /// A handle that reads only the room `id`, if this profile can read it.
    pub fn room(&self, id: RoomId) -> Result<Option<Room<'_>>> {
        Room::find(self.tables(), id)
    }

    pub fn tasks(&self, scope: Scope<'_>) -> Result<Vec<TaskRow>> {
        tasks::list(self.tables(), scope)
    }

    pub fn task(&self, id: RoomId) -> Result<Option<TaskRow>> {
        Ok(self.tasks(Scope::Only(&[id]))?.pop())
    }

    pub fn task_made_from(&self, room: RoomId, message: EntryId) -> Result<Option<RoomId>> {
        tasks::made_from(self.tables(), room, message)
    }

    pub fn undelivered_counts(&self) -> Result<HashMap<RoomId, UndeliveredCount>> {
        setbacks::undelivered_counts(self.tables())
    }

    pub fn tasks_with_setbacks(&self) -> Result<Vec<RoomId>> {
        setbacks::tasks(self.tables())
    }

    pub fn title(&self, room: RoomId) -> Result<Option<String>> {
        tasks::title(self.tables(), room)
    }

    pub fn room_of(&self, entry: EntryId) -> Result<Option<RoomId>> {
        lookup::room_of(self.tables(), entry)
    }

    pub fn names(&self) -> Result<Arc<Names>> {
        people::names(self.tables())
    }

    /// What each person has announced in their last profile.
    pub fn capabilities(&self) -> Result<HashMap<AuthorId, Capabilities>> {
        people::capabilities(self.tables())
    }

    pub fn own_capabilities(&self) -> Result<Capabilities> {
        people::own_capabilities(self.tables())
    }

    pub fn authors(&self) -> Result<BTreeSet<AuthorId>> {
        people::authors(self.tables())
    }

    pub fn conversations(&self) -> Result<Vec<ConversationRow>> {
        people::conversations(self.tables())
    }

    pub fn direct_room(&self, peer: AuthorId) -> Result<RoomId> {
        people::direct_room(self.tables(), peer)
    }

    pub fn peer_of(&self, room: RoomId) -> Result<Option<AuthorId>> {
        people::peer_of(self.tables(), room)
    }

    pub fn marks(&self) -> Result<Vec<MarkRow>> {
        marks::all(self.tables())
    }
}

/// Finding, ranking and counting tasks.
impl Store {
    pub fn summaries(&self, scope: SummaryScope) -> Result<Vec<TaskSummary>> {
        summaries::list(self.tables(), scope)
    }

    pub fn title_keys(&self) -> Result<Vec<(RoomId, String)>> {
        tasks::title_keys(self.tables())
    }

    pub fn tasks_containing(&self, terms: &[String]) -> Result<Vec<RoomId>> {
        tasks::containing(self.tables(), terms)
    }

    pub fn with_descendants(&self, room: RoomId) -> Result<HashSet<RoomId>> {
        tree::with_descendants(self.tables(), room)
    }

    pub fn unmet_dependencies(&self) -> Result<DependencyGraph> {
        dependencies::unmet(self.tables())
    }

    pub fn possible_dependencies(&self) -> Result<DependencyGraph> {
        dependencies::possible(self.tables())
    }

    pub fn saved_views(&self) -> Result<Vec<SavedView>> {
        saved_views::all(self.tables())
    }
}

/// What has happened lately.
impl Store {
    pub fn inbox(&self, now: &ZonedDateTime) -> Result<Vec<InboxRow>> {
        inbox::items(self.tables(), now)
    }

    pub fn latest_entries(
        &self,
        filter: &ActivityFilter,
        count: usize,
    ) -> Result<Vec<(RoomId, Seq)>> {
        activity::latest(self.tables(), filter, count)
    }

    pub fn each_contribution(
        &self,
        filter: &ActivityFilter,
        visit: impl FnMut(AuthorId, i64),
    ) -> Result<()> {
        activity::each_contribution(self.tables(), filter, visit)
    }

    pub fn first_seen(&self) -> Result<HashMap<AuthorId, i64>> {
        activity::first_seen(self.tables())
    }

    pub fn last_written_before(&self, midnight: i64) -> Result<Option<i64>> {
        writing_times::last_before(self.tables(), midnight)
    }

    pub fn oldest_arrival(&self, midnight: i64, earliest: i64) -> Result<Option<i64>> {
        writing_times::oldest_arrival(self.tables(), midnight, earliest)
    }
}

/// What is new: unread counts, the feed, and the search index that follows the feed.
impl Store {
    pub fn unread(&self, room: RoomId) -> Result<Unread> {
        unread::in_room(self.tables(), room)
    }

    pub fn all_unread(&self) -> Result<Vec<(RoomId, Unread)>> {
        unread::by_room(self.tables())
    }

    pub fn read_position(&self, room: RoomId) -> Result<ReadPosition> {
        ReadPosition::of(self.tables(), room)
    }

    pub fn is_read(&self, position: ReadPosition, seq: Seq) -> Result<bool> {
        position.covers(self.tables(), seq)
    }

    pub fn first_unread(&self, room: RoomId) -> Result<Option<OrderKey>> {
        seen::first_unread(self.tables(), room)
    }

    pub fn mark_seen(&mut self, room: RoomId, messages: &BTreeSet<EntryId>) -> Result<()> {
        self.commit(Durability::Buffered, |tables| seen::mark_seen(tables, room, messages))
    }

    pub fn mark_read(&mut self, room: RoomId) -> Result<()> {
        self.commit(Durability::Buffered, |tables| unread::mark_read(tables, room))
    }

    pub fn feed(&self, after: u64, limit: usize) -> Result<Vec<FeedItem>> {
        feed::items(self.tables(), after, limit)
    }

    pub fn feed_end(&self) -> Result<u64> {
        feed::end(self.tables())
    }

    pub fn unindexed(&self) -> Result<u64> {
        search_index::backlog(self.tables())
    }

    /// Brings the search index forward by up to `count` entries.
    pub fn index_texts(&mut self, count: usize) -> Result<()> {
        if self.unindexed()? == 0 {
            return Ok(());
        }
        self.commit(Durability::Buffered, |tables| search_index::advance(tables, count))
    }

    pub fn search(
        &self,
        query: &SearchQuery,
        visit: impl FnMut(SearchMatch) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        search::each_match(self.tables(), query, visit)
    }
}

/// What this profile is to be notified of.
impl Store {
    /// From now on the [`Changes`] have the alerts of entries that are dated `date` or later.
    pub fn collect_alerts_from(&mut self, date: i64) {
        self.tables().cache.alerts_from.set(Some(date));
    }

    pub fn notify_levels(&self) -> Result<BTreeMap<RoomId, NotifyLevel>> {
        notifying::levels(self.tables())
    }

    pub fn needs_at_sign(&self) -> Result<bool> {
        notifying::needs_at_sign(self.tables())
    }

    pub fn addressee(&self) -> Result<Addressee> {
        people::addressee(self.tables())
    }
}

/// What is remembered of other nodes.
impl Store {
    pub fn addresses(&self) -> Result<Vec<String>> {
        peers::addresses(self.tables())
    }

    pub fn linked_peers(&self, date: i64) -> Result<BTreeMap<AuthorId, Vec<SocketAddr>>> {
        peers::recently_linked(self.tables(), date)
    }

    pub fn note_linked_peer(
        &mut self,
        peer: AuthorId,
        addresses: &[SocketAddr],
        date: i64,
    ) -> Result<()> {
        self.commit(Durability::Buffered, |tables| peers::note_link(tables, peer, addresses, date))
    }

    pub fn delivered(&self) -> Result<Seq> {
        peers::delivered(self.tables())
    }

    pub fn set_delivered(&mut self, seq: Seq) -> Result<()> {
        self.commit(Durability::Buffered, |tables| peers::set_delivered(tables, seq))
    }
}

/// Exporting.
impl Store {
    pub fn each_entry(&self, visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        export::each_entry(self.tables(), visit)
    }

    pub fn all_logs(&self) -> Result<Vec<LogRow>> {
        export::logs(self.tables())
    }

    pub fn each_entry_of_log(
        &self,
        log: &LogRow,
        visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        export::each_entry_of_log(self.tables(), log, visit)
    }

    pub fn readable_rooms(&self) -> Result<Vec<RoomId>> {
        export::readable_rooms(self.tables())
    }

    pub fn each_unshown(
        &self,
        room: RoomId,
        visit: impl FnMut(Verified) -> Result<()>,
    ) -> Result<()> {
        export::each_unshown(self.tables(), room, visit)
    }
}

/// The store as sync sees it.
impl Logs for Store {
    fn admit(&mut self, entries: &[&Verified]) -> Result<Vec<Admission>> {
        self.ingest(entries, Durability::Buffered)
    }

    fn is_full(&self) -> bool {
        self.quota.is_full()
    }

    fn lacks(&self, tip: &Tip) -> Result<bool> {
        let is_missing = lookup::seq_of(self.tables(), tip.id)?.is_none();
        Ok(is_missing && self.quota.would_keep(self.tables(), tip)?)
    }

    fn last_seq(&self) -> Result<Seq> {
        lookup::last_seq(self.tables())
    }

    fn json(&self, seq: Seq) -> Result<Option<String>> {
        lookup::json(self.tables(), seq)
    }

    fn tips(&self, range: &KeyRange) -> Result<Vec<Tip>> {
        tips::in_range(self.tables(), range)
    }

    fn tip_ids(&self, range: &KeyRange) -> Result<Vec<EntryId>> {
        tips::ids_in_range(self.tables(), range)
    }

    fn ids_at(&self, tip: &Tip, position: u64) -> Result<Vec<EntryId>> {
        lookup::ids_at(self.tables(), tip.room, tip.author, position)
    }

    fn log_length(&self, tip: &Tip) -> Result<u64> {
        let end = tips::log_end(self.tables(), tip.room, tip.author)?;
        Ok(end.map_or(0, |end| end.position + 1))
    }

    fn trace(&self, want: &Want, found: impl FnMut(Seq)) -> Result<()> {
        lookup::trace(self.tables(), want.id, &want.have, found)
    }
}

fn cannot_open(path: &Path) -> String {
    format!("cannot open the store {}", path.display())
}
