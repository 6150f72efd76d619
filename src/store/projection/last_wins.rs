//! The rule that the last entry wins, in SQL.

/// A statement that inserts a row into `table`, with a parameter for each of its columns. The
/// column `seq` names the entry that the row comes from. If a row with the same key is there, its
/// `updated` columns are replaced, but only if the new entry is later in the room's order.
pub fn upsert_if_later(table: &str, column_count: usize, updated: &[&str]) -> String {
    let values = vec!["?"; column_count].join(", ");
    let assignments: Vec<String> =
        updated.iter().map(|column| format!("{column} = excluded.{column}")).collect();
    format!(
        "INSERT INTO {table} AS old VALUES ({values}) ON CONFLICT DO UPDATE SET {}
         WHERE (SELECT time, step, date, id FROM places WHERE places.seq = excluded.seq)
             > (SELECT time, step, date, id FROM places WHERE places.seq = old.seq)",
        assignments.join(", ")
    )
}
