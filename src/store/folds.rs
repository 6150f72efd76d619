//! What each kind of content adds to the tables about people, tasks and messages.

use anyhow::Result;
use serde_json::json;

use super::access::Access;
use super::reading::Reader;
use super::sql::{Sql, column};
use crate::entry::{AuthorId, BoxKey, CAUSE, RoomId, Verified};
use crate::limits;
use crate::room::{Content, Founding, Seq, Standing, TARGET};

/// Inserts a row that has a column `seq`, or replaces the one that is there if this row's entry is
/// later in the view.
fn last_wins(table: &str, values: &str, columns: &str) -> String {
    let replaced = columns
        .split(", ")
        .map(|name| format!("{name} = excluded.{name}"))
        .collect::<Vec<_>>()
        .join(", ");
    format!(
        "INSERT INTO {table} AS old VALUES ({values}) ON CONFLICT DO UPDATE SET {replaced}
         WHERE (SELECT time, step, date, id FROM places WHERE places.seq = excluded.seq)
             > (SELECT time, step, date, id FROM places WHERE places.seq = old.seq)"
    )
}

impl Reader<'_> {
    pub(super) fn fold(&self, seq: Seq, entry: &Verified, content: Content) -> Result<()> {
        let Self { tables, room, number, access, .. } = *self;
        let (db, author) = (tables.db, entry.head.author);
        let is_direct = matches!(access, Access::Direct { .. });
        let changed = match content {
            Content::Profile { name, box_key } => {
                return self.fold_profile(seq, author, &name, box_key);
            }
            Content::React { .. } | Content::Edit { .. } | Content::Delete {} => {
                return self.fold_amendment(seq, entry, content);
            }
            Content::Set(change) => {
                db.run(
                    &last_wins("fields", "?, ?, ?, ?", "change, seq"),
                    (number, change.slot(), json!(change).to_string(), seq),
                )?;
                room
            }
            Content::Move(moved) => {
                db.run(
                    "INSERT INTO moves VALUES (?, ?, ?)",
                    (number, seq, json!(moved).to_string()),
                )?;
                self.place_task()?;
                tables.add_chore(room)?;
                tables.note(|changes| changes.has_all_tasks = true);
                room
            }
            Content::Subtask { room: child, seed, .. } if !matches!(access, Access::Open(_)) => {
                db.run(
                    "INSERT INTO subtasks VALUES (?, ?, ?, ?)",
                    (number, seq, child, seed.filter(|_| !is_direct)),
                )?;
                tables.add_chore(child)?;
                tables.cache.forget_cycles();
                tables.note(|changes| changes.has_wants = true);
                child
            }
            Content::Invitation { room: task, title, seed }
                if is_direct && author != tables.me() =>
            {
                let row =
                    (number, entry.id(), task, cut(&title, limits::TITLE_BYTES), seed, author, seq);
                db.run("INSERT INTO invitations VALUES (?, ?, ?, ?, ?, ?, ?)", row)?;
                tables.add_chore(task)?;
                task
            }
            Content::Rsvp { .. } if is_direct && author == tables.me() => {
                let sql = "DELETE FROM invitations WHERE room = ? AND id = ? RETURNING task_id";
                let Some(task) = db.first(sql, (number, entry.refs.get(CAUSE).first()), column)?
                else {
                    return Ok(());
                };
                task
            }
            _ => return Ok(()),
        };
        tables.note(|changes| _ = changes.tasks.insert(changed));
        Ok(())
    }

    fn fold_profile(
        &self,
        seq: Seq,
        author: AuthorId,
        name: &str,
        box_key: Option<BoxKey>,
    ) -> Result<()> {
        let Self { tables, number, .. } = *self;
        tables.db.run(
            &last_wins("names", "?, ?, ?, ?", "seq"),
            (number, author, cut(name, limits::NAME_BYTES), seq),
        )?;
        tables.cache.forget_names();

        let direct = box_key.and_then(|box_key| tables.cache.identity.direct_room(author, box_key));
        let Some((room, _)) = direct else { return Ok(()) };
        let is_new = matches!(*tables.access(room)?, Access::Carried);
        tables.db.run(
            &last_wins("directs", "?, ?, ?, ?, ?", "seq"),
            (number, room, author, box_key, seq),
        )?;
        if is_new {
            tables.read_again(room)?;
            tables.note(|changes| changes.has_wants = true);
            // Keys could not be boxed to them until now.
            let sql =
                "INSERT OR IGNORE INTO chores SELECT logs.room_id FROM logs JOIN tasks USING (room)
                       WHERE author = ? AND standing = 'member'";
            tables.db.run(sql, [author])?;
        }
        Ok(())
    }

    /// Anyone may react to what is in the view. Only a text's author may edit or delete it.
    fn fold_amendment(&self, seq: Seq, entry: &Verified, content: Content) -> Result<()> {
        let Self { tables, room, number, access, .. } = *self;
        let (db, author) = (tables.db, entry.head.author);
        let [id] = entry.refs.get(TARGET) else { return Ok(()) };
        let (Some(target_seq), Some(target)) = (tables.seq_of(*id)?, tables.entry(*id)?) else {
            return Ok(());
        };
        let is_own_text = target.head.author == author
            && matches!(access.open(&target), Some((_, Content::Text { .. })));
        match content {
            Content::React { emoji, on } if emoji.len() <= limits::EMOJI_BYTES => {
                db.run(
                    &last_wins("reactions", "?, ?, ?, ?, ?, ?", "is_on, seq"),
                    (number, target_seq, emoji, author, on, seq),
                )?;
            }
            Content::Edit { .. } if is_own_text => {
                db.run(&last_wins("edits", "?, ?, ?", "seq"), (number, target_seq, seq))?
            }
            Content::Delete {} if is_own_text => {
                let sql = "DELETE FROM view WHERE (room, time, step, date, id)
                           = (SELECT room, time, step, date, id FROM places WHERE seq = ?)";
                db.run(sql, [target_seq])?;
            }
            _ => return Ok(()),
        }
        tables.note(|changes| changes.touch(room));
        Ok(())
    }

    /// Writes the task's own row, if this profile's standing in it is new. Returns whether it is.
    pub(super) fn fold_standing(&self) -> Result<bool> {
        let Self { tables, room, number, access, .. } = *self;
        let Some(Founding { title, origin, .. }) = access.founding() else { return Ok(false) };
        let standing = access.circle().map_or(Standing::Open, |circle| circle.standing);
        if tables.db.first("SELECT standing FROM tasks WHERE room = ?", [number], column)?
            == Some(standing)
        {
            return Ok(false);
        }
        tables.db.run(
            "INSERT OR REPLACE INTO tasks SELECT room, rooms.room_id, time, author, ?, ?, ?
             FROM rooms JOIN places USING (room) JOIN logs USING (log, room)
             WHERE room = ? AND seq = m0",
            (cut(title, limits::TITLE_BYTES), standing, origin.map(|origin| origin.id), number),
        )?;
        self.place_task()?;
        // Whether they are shown under it depends on this too.
        let children = tables.children(room)?;
        tables.note(|changes| {
            changes.tasks.extend(children.into_iter().chain([room]));
            origin.iter().for_each(|origin| changes.touch(origin.room));
        });
        Ok(true)
    }

    fn place_task(&self) -> Result<()> {
        let Self { tables, room, number, .. } = *self;
        tables.cache.forget_cycles();
        tables.db.run("DELETE FROM parents WHERE room = ?", [number])?;
        let insert = |parent: &RoomId| {
            tables.db.run("INSERT OR IGNORE INTO parents VALUES (?, ?)", (number, parent))
        };
        tables.lineage(room)?.parents.iter().try_for_each(insert)
    }
}

/// Names and titles are listed everywhere, so only their start is indexed. The log has the rest.
pub(super) fn cut(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}
