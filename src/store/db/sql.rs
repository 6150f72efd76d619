//! How our types are stored in columns, and the shapes of query that the store uses.

use anyhow::Result;
use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Connection, OptionalExtension, Params, Row, ToSql};
use serde::Serialize;
use serde::de::{DeserializeOwned, IntoDeserializer};
use serde_json::json;

use crate::entry::{AuthorId, Base64, BoxKey, EntryId, Kid, RoomId, Seed, Verified};
use crate::room::{Seq, Standing, TaskStatus};

/// For types that wrap bytes.
macro_rules! as_blob {
    ($($name:ident),*) => {$(
        impl ToSql for $name {
            fn to_sql(&self, slot: Assign) -> rusqlite::Result<()> {
                self.0.to_sql(slot)
            }
        }

        impl FromSql for $name {
            fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
                FromSql::column_result(value).map(Self)
            }
        }
    )*};
}
as_blob!(EntryId, AuthorId, BoxKey, Seed, Base64, Kid);

pub fn variant_to_sql(variant: &impl Serialize, slot: Assign) -> rusqlite::Result<()> {
    json!(variant).as_str().to_sql(slot)
}

pub fn variant_from_sql<T: DeserializeOwned>(value: ValueRef<'_>) -> FromSqlResult<T> {
    let name = value.as_str()?.into_deserializer();
    T::deserialize(name).map_err(FromSqlError::other::<serde::de::value::Error>)
}

/// For enums whose variants have no fields. Each is stored under the name that it has in JSON.
macro_rules! as_variant_name {
    ($($name:ident),*) => {$(
        impl rusqlite::ToSql for $name {
            fn to_sql(&self, slot: rusqlite::types::Assign) -> rusqlite::Result<()> {
                $crate::store::db::sql::variant_to_sql(self, slot)
            }
        }

        impl rusqlite::types::FromSql for $name {
            fn column_result(
                value: rusqlite::types::ValueRef<'_>,
            ) -> rusqlite::types::FromSqlResult<Self> {
                $crate::store::db::sql::variant_from_sql(value)
            }
        }
    )*};
}
pub(in crate::store) use as_variant_name;
as_variant_name!(Standing, TaskStatus);

impl ToSql for RoomId {
    fn to_sql(&self, slot: Assign) -> rusqlite::Result<()> {
        self.to_string().to_sql(slot)
    }
}

impl FromSql for RoomId {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        value.as_str()?.parse().map_err(FromSqlError::other)
    }
}

/// A column that holds JSON.
pub struct Json<T>(pub T);

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        serde_json::from_str(value.as_str()?).map(Self).map_err(FromSqlError::other)
    }
}

/// Queries through the connection's cache of prepared statements.
pub trait Sql {
    /// For a statement that gives no rows.
    fn run(&self, sql: &str, params: impl Params) -> Result<()>;

    /// For a query that always has a row.
    fn one<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<T> {
        self.first(sql, params, read)?.ok_or_else(|| rusqlite::Error::QueryReturnedNoRows.into())
    }

    /// The first row, if there is any.
    fn first<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>>;

    /// All rows, in any collection.
    fn all<T, C: FromIterator<T>>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<C>;
}

impl Sql for Connection {
    fn run(&self, sql: &str, params: impl Params) -> Result<()> {
        self.prepare_cached(sql)?.execute(params)?;
        Ok(())
    }

    fn first<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.prepare_cached(sql)?.query_row(params, read).optional()?)
    }

    fn all<T, C: FromIterator<T>>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<C> {
        Ok(self.prepare_cached(sql)?.query_map(params, read)?.collect::<rusqlite::Result<C>>()?)
    }
}

/// Reads a row that has one column.
pub fn column<T: FromSql>(row: &Row<'_>) -> rusqlite::Result<T> {
    row.get(0)
}

/// Reads a row that has two columns.
pub fn pair<A: FromSql, B: FromSql>(row: &Row<'_>) -> rusqlite::Result<(A, B)> {
    Ok((row.get(0)?, row.get(1)?))
}

/// Reads a row that begins with an entry's id and text. Its signature is not checked again.
pub fn entry(row: &Row<'_>) -> rusqlite::Result<Verified> {
    Verified::restore(row.get(0)?, row.get(1)?).map_err(|damage| FromSqlError::other(damage).into())
}

/// An entry with its number in this store.
pub struct NumberedEntry {
    pub seq: Seq,
    pub entry: Verified,
}

/// Reads a row that begins with an entry's id, text and number.
pub fn numbered_entry(row: &Row<'_>) -> rusqlite::Result<NumberedEntry> {
    Ok(NumberedEntry { entry: entry(row)?, seq: row.get(2)? })
}

/// The condition that a row of `entries` has the id `:id`, in the form that its index serves.
/// It is a macro so that `concat!` can put it into a constant query.
macro_rules! has_id {
    () => {
        "substr(entries.id, 1, 6) = substr(:id, 1, 6) AND entries.id = :id"
    };
}
pub(in crate::store) use has_id;
