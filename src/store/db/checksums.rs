//! The checksum at the end of each page of the store's file.
//!
//! SQLite notices only damage that makes a page impossible. A flipped bit in a text, or a zeroed
//! count of rows, gives a wrong answer in silence. So each page ends in a *trailer*, which SQLite
//! reserves and never looks at. On the disk it holds the page's CRC-32 and its number. It is checked
//! whenever the page is read, so opening a store costs the same whatever its size.
//!
//! In memory and in the journal, whose frames have checksums of their own, the trailer is
//! [`UNSTAMPED`]. A page is stamped only as it is copied into the file. Another program, such as the
//! `sqlite3` shell, does that copying if it opens a store whose node was killed, and it leaves the
//! trailers as they are. That is no damage, so an unstamped page is accepted. The pages that the
//! journal had just allocated even have a trailer of zeros. But allocating a page also changes the
//! first one, and a file whose first page is unstamped is checked and written anew before it is used.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

pub const PAGE_BYTES: usize = 4096;
pub const TRAILER_BYTES: usize = 8;
const TRAILER_START: usize = PAGE_BYTES - TRAILER_BYTES;
const UNSTAMPED: [u8; TRAILER_BYTES] = *b"unsummed";

/// Where SQLite's header gives the size of a page, and that of a trailer.
const PAGE_SIZE_FIELD: Range<usize> = 16..18;
const TRAILER_SIZE_FIELD: usize = 20;
/// Counters in the header that say nothing about the content, and that SQLite's `.backup` changes.
const COUNTER_FIELDS: [Range<usize>; 3] = [24..28, 40..44, 92..100];

pub type Page = [u8; PAGE_BYTES];

/// Gives `page` the trailer that it must have at `offset` in the file.
pub fn stamp(page: &mut Page, offset: u64) {
    let trailer = trailer_of(page, offset);
    page[TRAILER_START..].copy_from_slice(&trailer);
}

pub fn unstamp(page: &mut Page) {
    page[TRAILER_START..].copy_from_slice(&UNSTAMPED);
}

pub fn is_sound(page: &Page, offset: u64) -> bool {
    page[TRAILER_START..] == trailer_of(page, offset) || page[TRAILER_START..] == UNSTAMPED
}

/// Whether a file that begins with `first_page` claims to have a checksum on its pages.
pub fn is_stamped_file(first_page: &Page) -> bool {
    first_page[PAGE_SIZE_FIELD] == (PAGE_BYTES as u16).to_be_bytes()
        && usize::from(first_page[TRAILER_SIZE_FIELD]) == TRAILER_BYTES
        && first_page[TRAILER_START..] != UNSTAMPED
}

/// Stamps every page of a file that SQLite has closed.
pub fn stamp_file(file: &File) -> io::Result<()> {
    let mut page = [0; PAGE_BYTES];
    for offset in (0..file.metadata()?.len()).step_by(PAGE_BYTES) {
        file.read_exact_at(&mut page, offset)?;
        stamp(&mut page, offset);
        file.write_all_at(&page, offset)?;
    }
    Ok(())
}

/// The number makes a page that was written to the wrong place fail, and one that is all zeros.
fn trailer_of(page: &Page, offset: u64) -> [u8; TRAILER_BYTES] {
    let checksum = if offset == 0 {
        let mut steady = *page;
        for field in COUNTER_FIELDS {
            steady[field].fill(0);
        }
        crc32fast::hash(&steady[..TRAILER_START])
    } else {
        crc32fast::hash(&page[..TRAILER_START])
    };
    let number = offset / PAGE_BYTES as u64 + 1;
    (u64::from(checksum) << 32 | number).to_be_bytes()
}
