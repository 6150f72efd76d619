//! The tables, their version, and the way from an older version to this one.

use anyhow::Result;
use rusqlite::{Connection, TransactionBehavior};

use super::tables::{Cache, Tables};

/// Each step takes the tables that cannot be rebuilt one version on. Steps are never edited.
/// A change to the indexes alone needs an empty step, since every migration ends in a rebuild.
pub(super) const MIGRATIONS: &[&str] = &["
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
"];

/// The schema version that this program writes, kept in `PRAGMA user_version`.
pub const VERSION: usize = MIGRATIONS.len();

/// A table that is derived from `entries`.
pub struct Index {
    pub name: &'static str,
    /// The columns that put its rows in a fixed order.
    pub key: &'static str,
    definition: &'static str,
}

const fn index(name: &'static str, key: &'static str, definition: &'static str) -> Index {
    Index { name, key, definition }
}

/// The shape of the logs, which is the same on every node that holds them. A room and a log are
/// numbered by the `seq` of their first entry, so a rebuild gives the very same rows.
#[rustfmt::skip]
const STRUCTURE: &[Index] = &[
    index("rooms", "room", "(
        room INTEGER PRIMARY KEY, room_id TEXT NOT NULL UNIQUE, m0 INTEGER, bytes INTEGER NOT NULL,
        access TEXT NOT NULL) STRICT;
        CREATE INDEX rooms_carried ON rooms (bytes) WHERE access = 'carried'"),
    index("logs", "log", "(
        log INTEGER PRIMARY KEY, room INTEGER NOT NULL, room_id TEXT NOT NULL, author BLOB NOT NULL,
        UNIQUE (room, author)) STRICT;
        CREATE INDEX logs_by_author ON logs (author)"),
    index("places", "seq", "(
        seq INTEGER PRIMARY KEY, room INTEGER NOT NULL, log INTEGER NOT NULL,
        position INTEGER NOT NULL, prev INTEGER, time INTEGER NOT NULL, step INTEGER NOT NULL,
        date INTEGER NOT NULL, id BLOB NOT NULL, is_conflict INTEGER NOT NULL) STRICT;
        CREATE INDEX places_in_log ON places (log, position, prev)"),
    index("explicit_refs", "seq, target", "(
        seq INTEGER, target INTEGER, PRIMARY KEY (seq, target)) STRICT, WITHOUT ROWID;
        CREATE INDEX explicit_refs_by_target ON explicit_refs (target)"),
    index("log_tips", "key", "(key TEXT PRIMARY KEY, seq INTEGER NOT NULL) STRICT, WITHOUT ROWID"),
    index("controls", "seq", "(
        seq INTEGER PRIMARY KEY, log INTEGER NOT NULL, invite_key BLOB, joins_by INTEGER) STRICT;
        CREATE INDEX controls_in_log ON controls (log);
        CREATE INDEX controls_by_invite ON controls (joins_by) WHERE joins_by IS NOT NULL"),
];

/// What the logs say to this profile. Each has a column `room`, so one room can be read anew.
#[rustfmt::skip]
pub const READINGS: &[Index] = &[
    index("view", "room, time, step, date, id", "(
        room INTEGER, time INTEGER, step INTEGER, date INTEGER, id BLOB, seq INTEGER NOT NULL,
        log INTEGER NOT NULL, PRIMARY KEY (room, time, step, date, id)) STRICT, WITHOUT ROWID"),
    index("room_tips", "room, id", "(
        room INTEGER, id BLOB, PRIMARY KEY (room, id)) STRICT, WITHOUT ROWID"),
    index("refused", "room, seq", "(
        room INTEGER, seq INTEGER, PRIMARY KEY (room, seq)) STRICT, WITHOUT ROWID"),
    index("used_keys", "room, kid", "(
        room INTEGER, kid BLOB, is_held INTEGER NOT NULL,
        PRIMARY KEY (room, kid)) STRICT, WITHOUT ROWID"),
    index("names", "author, name", "(
        room INTEGER NOT NULL, author BLOB, name TEXT, seq INTEGER NOT NULL,
        PRIMARY KEY (author, name)) STRICT, WITHOUT ROWID"),
    index("directs", "room_id", "(
        room INTEGER NOT NULL, room_id TEXT PRIMARY KEY, peer BLOB NOT NULL, box_key BLOB NOT NULL,
        seq INTEGER NOT NULL) STRICT;
        CREATE INDEX directs_by_peer ON directs (peer)"),
    index("tasks", "room", "(
        room INTEGER PRIMARY KEY, room_id TEXT NOT NULL UNIQUE, time INTEGER NOT NULL,
        creator BLOB NOT NULL, title TEXT NOT NULL, standing TEXT NOT NULL, origin BLOB) STRICT;
        CREATE INDEX tasks_by_age ON tasks (time, room_id);
        CREATE INDEX tasks_by_origin ON tasks (origin) WHERE origin IS NOT NULL"),
    index("fields", "room, slot", "(
        room INTEGER, slot TEXT, change TEXT NOT NULL, seq INTEGER NOT NULL,
        PRIMARY KEY (room, slot)) STRICT"),
    index("moves", "room, seq", "(
        room INTEGER, seq INTEGER, move TEXT NOT NULL, PRIMARY KEY (room, seq)) STRICT"),
    index("edits", "room, target", "(
        room INTEGER, target INTEGER, seq INTEGER NOT NULL,
        PRIMARY KEY (room, target)) STRICT, WITHOUT ROWID"),
    index("reactions", "room, target, emoji, author", "(
        room INTEGER, target INTEGER, emoji TEXT, author BLOB, is_on INTEGER NOT NULL,
        seq INTEGER NOT NULL, PRIMARY KEY (room, target, emoji, author)) STRICT, WITHOUT ROWID"),
    index("parents", "room, parent_id", "(
        room INTEGER, parent_id TEXT, PRIMARY KEY (room, parent_id)) STRICT, WITHOUT ROWID;
        CREATE INDEX parents_by_id ON parents (parent_id)"),
    index("subtasks", "room, seq", "(
        room INTEGER, seq INTEGER, child_id TEXT NOT NULL, seed BLOB,
        PRIMARY KEY (room, seq)) STRICT, WITHOUT ROWID;
        CREATE INDEX subtasks_by_id ON subtasks (child_id)"),
    index("invitations", "room, id", "(
        room INTEGER, id BLOB, task_id TEXT NOT NULL, title TEXT NOT NULL, seed BLOB NOT NULL,
        sender BLOB NOT NULL, seq INTEGER NOT NULL, PRIMARY KEY (room, id)) STRICT, WITHOUT ROWID;
        CREATE INDEX invitations_by_task ON invitations (task_id)"),
];

pub fn indexes() -> impl Iterator<Item = &'static Index> {
    STRUCTURE.iter().chain(READINGS)
}

pub fn version(db: &Connection) -> rusqlite::Result<usize> {
    db.pragma_query_value(None, "user_version", |row| row.get(0))
}

/// Brings an empty or older store to [`VERSION`].
pub fn migrate(db: &mut Connection, cache: &Cache) -> Result<()> {
    apply(db, cache, MIGRATIONS)
}

/// Runs the steps that `db` has not had, in one transaction: a failure leaves it as it was.
pub(super) fn apply(db: &mut Connection, cache: &Cache, steps: &[&str]) -> Result<()> {
    if version(db)? == steps.len() {
        return Ok(());
    }
    let tx = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
    for step in steps.iter().skip(version(&tx)?) {
        tx.execute_batch(step)?;
    }
    Tables { db: &tx, cache }.rebuild()?;
    tx.pragma_update(None, "user_version", steps.len())?;
    Ok(tx.commit()?)
}

/// Replaces every derived table with an empty one.
pub fn reset_indexes(db: &Connection) -> Result<()> {
    for Index { name, definition, .. } in indexes() {
        db.execute_batch(&format!(
            "DROP TABLE IF EXISTS {name}; CREATE TABLE {name} {definition}"
        ))?;
    }
    super::search::reset(db)
}
