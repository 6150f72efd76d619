//! The entries of an import that have come before their refs, and putting them in order.
//!
//! In a reversed or shuffled file nearly every entry waits. So their refs and texts go into a
//! scratch file, and memory has only a small slot for each.
//!
//! They come back by date, which is close to the order in which they were written, and so is the
//! order that costs the store least. Dates may be wrong, so a depth-first search puts each entry's
//! refs before it in any case. The search reads an entry's refs when it gets there and each time it
//! returns there, which makes at most two reads for each entry in all.

use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::Result;
use serde::Deserialize;
use tempfile::SpooledTempFile;

use crate::entry::{EntryId, Refs};
use crate::formats::Record;
use crate::limits;

/// The scratch file stays in memory up to this size.
const SPOOL_BYTES: usize = 8 * 1024 * 1024;
const ID_BYTES: usize = size_of::<EntryId>();

/// The fields of an entry that decide its place.
#[derive(Deserialize)]
struct Placement {
    #[serde(default)]
    refs: Refs,
    meta: Dated,
}

#[derive(Deserialize)]
struct Dated {
    /// A tool may have spelled the integer as `1.7e12`.
    date: f64,
}

struct Slot {
    id: EntryId,
    date: f64,
    line: usize,
    /// Where the scratch file has the ids that it refs, followed by its text.
    offset: u64,
    text_bytes: u32,
    refs: u8,
    is_visited: bool,
}

pub struct WaitingEntries {
    file: BufWriter<SpooledTempFile>,
    file_bytes: u64,
    slots: Vec<Slot>,
}

impl WaitingEntries {
    pub fn new(scratch_folder: &Path) -> Self {
        let file = BufWriter::new(tempfile::spooled_tempfile_in(SPOOL_BYTES, scratch_folder));
        Self { file, file_bytes: 0, slots: Vec::new() }
    }

    pub fn is_full(&self) -> bool {
        self.slots.len() >= limits::IMPORT_WAITING
    }

    /// The node must have checked `text`, and found that it has this `id`.
    pub fn add(&mut self, id: EntryId, line: usize, text: &[u8]) -> Result<()> {
        let Placement { refs, meta } = serde_json::from_slice(text)?;
        for (_, EntryId(target)) in refs.iter() {
            self.file.write_all(&target)?;
        }
        self.file.write_all(text)?;
        self.slots.push(Slot {
            id,
            date: meta.date,
            line,
            offset: self.file_bytes,
            text_bytes: text.len().try_into()?,
            refs: refs.count().try_into()?,
            is_visited: false,
        });
        self.file_bytes += (refs.count() * ID_BYTES + text.len()) as u64;
        Ok(())
    }

    pub fn into_sorted(self) -> io::Result<SortedEntries> {
        let Self { file, mut slots, .. } = self;
        slots.sort_unstable_by_key(|slot| slot.id);
        let mut newest_first = Vec::from_iter(0..slots.len());
        newest_first.sort_unstable_by(|a, b| slots[*b].date.total_cmp(&slots[*a].date));
        Ok(SortedEntries { file: file.into_inner()?, slots, newest_first, path: Vec::new() })
    }
}

/// Gives each entry after all those among them that it refs.
pub struct SortedEntries {
    file: SpooledTempFile,
    /// In the order of their ids.
    slots: Vec<Slot>,
    /// The slots from which the search has yet to start. It takes the last one.
    newest_first: Vec<usize>,
    /// The slots that the search is in the middle of. Each refs the next.
    path: Vec<usize>,
}

impl SortedEntries {
    pub fn next_record(&mut self) -> io::Result<Option<Record>> {
        loop {
            let next = match self.path.last() {
                None => match self.newest_first.pop() {
                    Some(index) => index,
                    None => return Ok(None),
                },
                Some(&index) => match self.unvisited_ref(index)? {
                    Some(target) => target,
                    None => {
                        self.path.pop();
                        return self.read_record(index).map(Some);
                    }
                },
            };
            if !self.slots[next].is_visited {
                self.slots[next].is_visited = true;
                self.path.push(next);
            }
        }
    }

    fn unvisited_ref(&mut self, index: usize) -> io::Result<Option<usize>> {
        let Slot { offset, refs, .. } = self.slots[index];
        let bytes = self.read(offset, usize::from(refs) * ID_BYTES)?;
        let (ids, _) = bytes.as_chunks();
        for id in ids {
            if let Ok(target) = self.slots.binary_search_by_key(&EntryId(*id), |slot| slot.id)
                && !self.slots[target].is_visited
            {
                return Ok(Some(target));
            }
        }
        Ok(None)
    }

    fn read_record(&mut self, index: usize) -> io::Result<Record> {
        let Slot { line, offset, refs, text_bytes, .. } = self.slots[index];
        let start = offset + (usize::from(refs) * ID_BYTES) as u64;
        Ok(Record { line, text: Some(self.read(start, text_bytes as usize)?) })
    }

    fn read(&mut self, offset: u64, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use serde_json::json;

    use super::*;

    fn id(number: usize) -> EntryId {
        format!("{number:064x}").parse().unwrap()
    }

    #[test]
    fn each_entry_comes_back_once_and_after_its_refs_whatever_the_dates() {
        let mut random = fastrand::Rng::with_seed(1);
        // Entry 0 does not wait. The padding takes the scratch file out of memory.
        let refs: Vec<[usize; 2]> = (0..3000_usize)
            .map(|number| [number.saturating_sub(1), random.usize(..number.max(1))])
            .collect();
        let text_of = |number: usize| {
            let meta = json!({"date": number * 7919 % 1000});
            let seen = refs[number].map(id);
            json!({"refs": {"seen": seen}, "meta": meta, "data": "x".repeat(3000)}).to_string()
        };
        let mut numbers = Vec::from_iter(1..refs.len());
        random.shuffle(&mut numbers);

        let folder = tempfile::tempdir().unwrap();
        let mut waiting = WaitingEntries::new(folder.path());
        for number in numbers {
            waiting.add(id(number), number, text_of(number).as_bytes()).unwrap();
        }
        let mut sorted = waiting.into_sorted().unwrap();
        assert!(sorted.file.is_rolled());

        let mut given = HashSet::from([0]);
        while let Some(Record { line, text }) = sorted.next_record().unwrap() {
            assert!(text.unwrap() == text_of(line).as_bytes());
            assert!(refs[line].iter().all(|target| given.contains(target)));
            assert!(given.insert(line));
        }
        assert_eq!(given.len(), refs.len());
    }
}
