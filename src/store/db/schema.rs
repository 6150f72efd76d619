//! The tables, and the version of their layout.
//!
//! There are two sorts of table. Those in [`MIGRATIONS`] are the only copy of what they hold, so
//! they change only by a further migration. All others are *derived* from `entries`, and can be
//! dropped and made again at any time. To the user these are "the indexes".
//!
//! Some names in the SQL need a word of explanation:
//!
//! | in SQL | is |
//! | --- | --- |
//! | `seq` | an entry's number in this store, which rises with admission |
//! | `room`, `log` | the number of a room or a log here, while `room_id` is the id on all nodes |
//! | `m0` | the number of a task's first entry |
//! | `places` | each entry's position in its log, and its order key |
//! | `tickets` | saved codes |
//! | `chores` | the rooms with pending work |
//! | `waiting`, `leaving` | pending work that waits for another room, and tasks yet to be left |
//! | `staged` | entries that are signed, and wait to be admitted |
//! | `reads` | how far each room has been read, and its unread counts |
//! | `seen` | entries that have been read singly, beyond that point |
//! | `refused` | the entries that do not count in their room |
//! | `undelivered` | those of them that this profile wrote, and can still read |
//! | `title_key` | a title as it is normalized for looking it up |
//! | `brief` | the fields of a task by which it is filtered and sorted, as JSON |
//! | `is_mine` | whether a task is open, not archived, and this profile's to do |
//! | `due_seq` | the entry that has set a task's due date |
//! | `met_by` | the entry that has met a dependency, if one has |
//! | `freed_at` | the date of that entry, if the task had to wait for it |
//! | `cleared_at` | the store's last `seq` when an item was cleared from the inbox |
//! | `hour`, `quarter` | a time in whole hours, or in quarters of an hour |
//! | `folded` | a text as it is normalized for searching |
//! | `accented` | the same with its accents, if it has any |

use anyhow::Result;
use rusqlite::Connection;

/// Each step takes the tables that cannot be rebuilt one version on. A released step is never
/// edited. A change to derived tables alone needs an empty step, since every migration ends in a
/// rebuild.
pub const MIGRATIONS: &[&str] = &[VERSION_1, VERSION_2];

const VERSION_1: &str = "
    CREATE TABLE entries (
        seq  INTEGER PRIMARY KEY,
        id   BLOB NOT NULL,
        json TEXT NOT NULL
    ) STRICT;
    -- Each new entry changes a random page of this, so it is kept small.
    CREATE INDEX entries_by_id ON entries (substr(id, 1, 6));
    -- What recent requests wrote, so that one which is repeated after a crash writes nothing.
    CREATE TABLE receipts (
        number INTEGER PRIMARY KEY,
        token  BLOB NOT NULL UNIQUE,
        ids    BLOB NOT NULL
    ) STRICT;
    -- Codes that wait for their room, or that turned out to be void.
    CREATE TABLE tickets (
        room_id TEXT PRIMARY KEY,
        seed    BLOB NOT NULL,
        title   TEXT,
        is_void INTEGER NOT NULL
    ) STRICT;
    -- Rooms in which this node may have something to do by itself.
    CREATE TABLE chores (room_id TEXT PRIMARY KEY) STRICT;
    CREATE TABLE marks (
        author BLOB NOT NULL,
        mark   TEXT NOT NULL,
        until  INTEGER,
        PRIMARY KEY (author, mark)
    ) STRICT;
    -- Entries in the order in which they became readable here, which a rebuild must not change.
    CREATE TABLE feed (position INTEGER PRIMARY KEY, seq INTEGER NOT NULL UNIQUE) STRICT;
    CREATE TABLE reads (
        room_id  TEXT PRIMARY KEY,
        up_to    INTEGER NOT NULL,
        unread   INTEGER NOT NULL,
        mentions INTEGER NOT NULL
    ) STRICT;
    CREATE INDEX reads_with_news ON reads (unread) WHERE unread > 0;
    -- One row: how far the search index has followed the feed, and how far peers have the logs.
    CREATE TABLE progress (searchable INTEGER NOT NULL, delivered INTEGER NOT NULL) STRICT;
    INSERT INTO progress VALUES (0, 0);
    CREATE TABLE addresses (address TEXT PRIMARY KEY) STRICT;
    -- Where those who have had a direct link were listening, and when.
    CREATE TABLE linked_peers (author BLOB PRIMARY KEY, addresses TEXT NOT NULL, date INTEGER NOT NULL) STRICT;
";

const VERSION_2: &str = "
    -- How many synced commits have added no entry.
    ALTER TABLE progress ADD COLUMN other_commits INTEGER NOT NULL DEFAULT 0;
    -- A room can have several codes, since it cannot be told which works before their invites arrive.
    ALTER TABLE tickets RENAME TO single_tickets;
    CREATE TABLE tickets (
        room_id TEXT NOT NULL,
        seed    BLOB NOT NULL,
        title   TEXT,
        is_void INTEGER NOT NULL,
        PRIMARY KEY (room_id, seed)
    ) STRICT;
    INSERT INTO tickets SELECT * FROM single_tickets;
    DROP TABLE single_tickets;
    -- Rooms whose pending work cannot be done until something happens in another room.
    CREATE TABLE waiting (
        room_id    TEXT,
        awaited_id TEXT,
        PRIMARY KEY (room_id, awaited_id)
    ) STRICT, WITHOUT ROWID;
    CREATE INDEX waiting_by_awaited ON waiting (awaited_id);
    -- Tasks that are yet to be left, since the user has left one above them.
    CREATE TABLE leaving (room_id TEXT PRIMARY KEY) STRICT;
    -- What a long write has prepared and has yet to put into the logs, a room at a time.
    CREATE TABLE staged (
        number  INTEGER PRIMARY KEY,
        room_id TEXT NOT NULL,
        id      BLOB,
        json    TEXT NOT NULL
    ) STRICT;
    -- No unread entry of the room has an order key with an earlier time.
    ALTER TABLE reads ADD COLUMN earliest INTEGER;
    CREATE TABLE seen (room_id TEXT, seq INTEGER, PRIMARY KEY (room_id, seq)) STRICT, WITHOUT ROWID;
    -- The rooms that notify otherwise than by default.
    CREATE TABLE notify_levels (room_id TEXT PRIMARY KEY, level TEXT NOT NULL) STRICT;
    -- The names of the profile's options that are on.
    CREATE TABLE options (name TEXT PRIMARY KEY) STRICT;
    -- The entries that call for this profile's attention, or did until they were cleared.
    CREATE TABLE inbox (
        seq        INTEGER,
        reason     TEXT,
        cleared_at INTEGER,
        PRIMARY KEY (seq, reason)
    ) STRICT, WITHOUT ROWID;
    CREATE INDEX inbox_uncleared ON inbox (seq) WHERE cleared_at IS NULL;
    CREATE TABLE saved_views (name TEXT PRIMARY KEY, query TEXT NOT NULL) STRICT;
    -- When the user has written anything, and the last entry that the store had then.
    CREATE TABLE writing_times (quarter INTEGER PRIMARY KEY, last_seq INTEGER NOT NULL) STRICT;
";

/// The schema version that this program writes, kept in `PRAGMA user_version`.
pub const VERSION: usize = MIGRATIONS.len();

/// A table that is derived from `entries`.
pub struct DerivedTable {
    pub name: &'static str,
    /// The columns that put its rows in a fixed order.
    pub key: &'static str,
    definition: &'static str,
}

const fn table(name: &'static str, key: &'static str, definition: &'static str) -> DerivedTable {
    DerivedTable { name, key, definition }
}

/// What admission fills: the shape of the logs, which needs no key. A room and a log are numbered
/// by the `seq` of their first entry, so a rebuild gives the very same rows.
#[rustfmt::skip]
const LOG_TABLES: &[DerivedTable] = &[
    table("rooms", "room", "(
        room INTEGER PRIMARY KEY, room_id TEXT NOT NULL UNIQUE, m0 INTEGER, bytes INTEGER NOT NULL,
        access TEXT NOT NULL) STRICT;
        CREATE INDEX rooms_carried ON rooms (bytes) WHERE access = 'carried'"),
    table("logs", "log", "(
        log INTEGER PRIMARY KEY, room INTEGER NOT NULL, room_id TEXT NOT NULL, author BLOB NOT NULL,
        UNIQUE (room, author)) STRICT;
        CREATE INDEX logs_by_author ON logs (author)"),
    table("places", "seq", "(
        seq INTEGER PRIMARY KEY, room INTEGER NOT NULL, log INTEGER NOT NULL,
        position INTEGER NOT NULL, prev INTEGER, time INTEGER NOT NULL, step INTEGER NOT NULL,
        date INTEGER NOT NULL, id BLOB NOT NULL, is_conflict INTEGER NOT NULL) STRICT;
        CREATE INDEX places_in_log ON places (log, position, prev)"),
    table("explicit_refs", "seq, target", "(
        seq INTEGER, target INTEGER, PRIMARY KEY (seq, target)) STRICT, WITHOUT ROWID;
        CREATE INDEX explicit_refs_by_target ON explicit_refs (target)"),
    table("log_tips", "key", "(key TEXT PRIMARY KEY, seq INTEGER NOT NULL) STRICT, WITHOUT ROWID"),
    table("controls", "seq", "(
        seq INTEGER PRIMARY KEY, log INTEGER NOT NULL, invite_key BLOB, joins_by INTEGER) STRICT;
        CREATE INDEX controls_in_log ON controls (log);
        CREATE INDEX controls_by_invite ON controls (joins_by) WHERE joins_by IS NOT NULL"),
];

/// What projection fills: what the logs say to this profile. Each has a column `room`, so that one
/// room can be projected again.
#[rustfmt::skip]
pub const PROJECTED_TABLES: &[DerivedTable] = &[
    table("view", "room, time, step, date, id", "(
        room INTEGER, time INTEGER, step INTEGER, date INTEGER, id BLOB, seq INTEGER NOT NULL,
        log INTEGER NOT NULL, PRIMARY KEY (room, time, step, date, id)) STRICT, WITHOUT ROWID"),
    table("room_tips", "room, id", "(
        room INTEGER, id BLOB, PRIMARY KEY (room, id)) STRICT, WITHOUT ROWID"),
    table("refused", "room, seq", "(
        room INTEGER, seq INTEGER, PRIMARY KEY (room, seq)) STRICT, WITHOUT ROWID"),
    table("undelivered", "room, time, step, date, id", "(
        room INTEGER, time INTEGER, step INTEGER, date INTEGER, id BLOB, seq INTEGER NOT NULL,
        log INTEGER NOT NULL, is_text INTEGER NOT NULL,
        PRIMARY KEY (room, time, step, date, id)) STRICT, WITHOUT ROWID"),
    table("used_keys", "room, kid", "(
        room INTEGER, kid BLOB, is_held INTEGER NOT NULL,
        PRIMARY KEY (room, kid)) STRICT, WITHOUT ROWID"),
    table("names", "author, name", "(
        room INTEGER NOT NULL, author BLOB, name TEXT, seq INTEGER NOT NULL,
        PRIMARY KEY (author, name)) STRICT, WITHOUT ROWID"),
    table("directs", "room_id", "(
        room INTEGER NOT NULL, room_id TEXT PRIMARY KEY, peer BLOB NOT NULL, box_key BLOB NOT NULL,
        seq INTEGER NOT NULL) STRICT;
        CREATE INDEX directs_by_peer ON directs (peer)"),
    table("tasks", "room", "(
        room INTEGER PRIMARY KEY, room_id TEXT NOT NULL UNIQUE, time INTEGER NOT NULL,
        creator BLOB NOT NULL, title TEXT NOT NULL, standing TEXT NOT NULL, origin BLOB,
        is_channel INTEGER NOT NULL, title_key TEXT NOT NULL, status TEXT NOT NULL, due TEXT,
        due_seq INTEGER, brief TEXT NOT NULL, is_mine INTEGER NOT NULL,
        has_dependencies INTEGER NOT NULL, created INTEGER NOT NULL, updated INTEGER NOT NULL,
        closed INTEGER) STRICT;
        CREATE INDEX tasks_by_title ON tasks (title_key);
        CREATE INDEX tasks_that_are_channels ON tasks (time, room_id) WHERE is_channel;
        CREATE INDEX my_tasks_by_due ON tasks (due, due_seq) WHERE is_mine AND due IS NOT NULL;
        CREATE INDEX my_tasks_that_depend ON tasks (room) WHERE is_mine AND has_dependencies;
        CREATE INDEX tasks_by_age ON tasks (time, room_id);
        CREATE INDEX tasks_by_origin ON tasks (origin) WHERE origin IS NOT NULL"),
    table("fields", "room, slot", "(
        room INTEGER, slot TEXT, change TEXT NOT NULL, seq INTEGER NOT NULL,
        PRIMARY KEY (room, slot)) STRICT"),
    table("dependencies", "room, seq", "(
        room INTEGER, seq INTEGER, awaited_id TEXT NOT NULL, output TEXT, met_by INTEGER,
        freed_at INTEGER, PRIMARY KEY (room, seq)) STRICT, WITHOUT ROWID;
        CREATE INDEX dependencies_by_awaited ON dependencies (awaited_id)"),
    table("task_texts", "room", "(room INTEGER PRIMARY KEY, folded TEXT NOT NULL) STRICT"),
    table("last_active", "room", "(room INTEGER PRIMARY KEY, hour INTEGER NOT NULL) STRICT;
        CREATE INDEX last_active_by_hour ON last_active (hour)"),
    table("moves", "room, seq", "(
        room INTEGER, seq INTEGER, move TEXT NOT NULL, PRIMARY KEY (room, seq)) STRICT"),
    table("edits", "room, target", "(
        room INTEGER, target INTEGER, seq INTEGER NOT NULL,
        PRIMARY KEY (room, target)) STRICT, WITHOUT ROWID"),
    table("reactions", "room, target, emoji, author", "(
        room INTEGER, target INTEGER, emoji TEXT, author BLOB, is_on INTEGER NOT NULL,
        seq INTEGER NOT NULL, PRIMARY KEY (room, target, emoji, author)) STRICT, WITHOUT ROWID"),
    table("parents", "room, parent_id", "(
        room INTEGER, parent_id TEXT, PRIMARY KEY (room, parent_id)) STRICT, WITHOUT ROWID;
        CREATE INDEX parents_by_id ON parents (parent_id)"),
    table("subtasks", "room, seq", "(
        room INTEGER, seq INTEGER, child_id TEXT NOT NULL, seed BLOB,
        PRIMARY KEY (room, seq)) STRICT, WITHOUT ROWID;
        CREATE INDEX subtasks_by_id ON subtasks (child_id)"),
    table("invitations", "room, id", "(
        room INTEGER, id BLOB, task_id TEXT NOT NULL, title TEXT NOT NULL, seed BLOB NOT NULL,
        sender BLOB NOT NULL, seq INTEGER NOT NULL, PRIMARY KEY (room, id)) STRICT, WITHOUT ROWID;
        CREATE INDEX invitations_by_task ON invitations (task_id)"),
];

/// The search index, which is derived too but may lag behind. It has no positions, so it only
/// narrows down which texts are looked at.
const SEARCH_TABLES: &str = "
    DROP TABLE IF EXISTS trigrams;
    DROP TABLE IF EXISTS texts;
    CREATE TABLE texts (seq INTEGER PRIMARY KEY, folded TEXT NOT NULL, accented TEXT) STRICT;
    CREATE VIRTUAL TABLE trigrams USING fts5 (folded, content = texts, content_rowid = seq,
        tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0);
    UPDATE progress SET searchable = 0";

/// The derived tables that are always up to date, which are all but the search index.
pub fn derived_tables() -> impl Iterator<Item = &'static DerivedTable> {
    LOG_TABLES.iter().chain(PROJECTED_TABLES)
}

/// How many of the migrations `db` has had.
pub fn version(db: &Connection) -> rusqlite::Result<usize> {
    db.pragma_query_value(None, "user_version", |row| row.get(0))
}

/// Runs the steps that follow `version`, and gives `db` derived tables that are empty.
pub fn migrate_from(db: &Connection, version: usize) -> Result<()> {
    for step in &MIGRATIONS[version..] {
        db.execute_batch(step)?;
    }
    db.pragma_update(None, "user_version", VERSION)?;
    reset_derived_tables(db)
}

/// Replaces every derived table with an empty one.
pub fn reset_derived_tables(db: &Connection) -> Result<()> {
    for DerivedTable { name, definition, .. } in derived_tables() {
        db.execute_batch(&format!(
            "DROP TABLE IF EXISTS {name}; CREATE TABLE {name} {definition}"
        ))?;
    }
    reset_search_index(db)
}

pub fn reset_search_index(db: &Connection) -> Result<()> {
    Ok(db.execute_batch(SEARCH_TABLES)?)
}
