//! A layer between SQLite and the system's files, which applies the [`checksums`].
//!
//! SQLite calls such a layer a *VFS*. This one is a copy of the default VFS. It has that one open
//! each file, and then gives the store's file and its journal a table of methods in which reading
//! and writing are replaced. Locking and all else stay SQLite's own. A page that fails its checksum,
//! or that the file is too short for, is reported as `SQLITE_CORRUPT`, like any other damage.

#![expect(unsafe_code, reason = "rusqlite has no safe way to add a VFS")]

use std::ffi::{CStr, c_int, c_void};
use std::ptr;
use std::sync::LazyLock;

use rusqlite::ffi::{self, sqlite3_file, sqlite3_filename, sqlite3_io_methods, sqlite3_vfs};

use super::checksums::{self, PAGE_BYTES, Page};

const NAME: &CStr = c"taskchat";
/// The error for opening a file that has no checksums. SQLite never gives it by itself.
pub const NOT_STAMPED: c_int = ffi::SQLITE_FORMAT;

/// The name by which to open a database through this layer.
pub fn name() -> rusqlite::Result<&'static CStr> {
    static REGISTRATION: LazyLock<c_int> = LazyLock::new(register);
    match *REGISTRATION {
        ffi::SQLITE_OK => Ok(NAME),
        code => Err(rusqlite::Error::SqliteFailure(ffi::Error::new(code), None)),
    }
}

#[repr(C)]
struct Vfs {
    /// This comes first, so that SQLite's pointer to it is also one to the whole.
    copy: sqlite3_vfs,
    default: *mut sqlite3_vfs,
    /// Where a file's [`Methods`] are, behind what the default VFS keeps of it.
    methods_offset: usize,
}

#[repr(C)]
struct Methods {
    /// This comes first, so that a file's pointer to it is also one to the whole.
    replaced: sqlite3_io_methods,
    original: sqlite3_io_methods,
    is_journal: bool,
}

fn register() -> c_int {
    // SAFETY: the default VFS is static, and ours is leaked, so both outlive every connection.
    unsafe {
        let default = ffi::sqlite3_vfs_find(ptr::null());
        let Some(&original) = default.as_ref() else { return ffi::SQLITE_ERROR };
        let methods_offset = (original.szOsFile as usize).next_multiple_of(align_of::<Methods>());
        let copy = sqlite3_vfs {
            szOsFile: (methods_offset + size_of::<Methods>()) as c_int,
            pNext: ptr::null_mut(),
            zName: NAME.as_ptr(),
            xOpen: Some(open),
            ..original
        };
        let vfs = Box::into_raw(Box::new(Vfs { copy, default, methods_offset }));
        ffi::sqlite3_vfs_register(vfs.cast(), 0)
    }
}

unsafe extern "C" fn open(
    vfs: *mut sqlite3_vfs,
    name: sqlite3_filename,
    file: *mut sqlite3_file,
    flags: c_int,
    granted_flags: *mut c_int,
) -> c_int {
    // SAFETY: `vfs` is the one that `register` made, and `file` has the `szOsFile` bytes that it
    // asked for, which stay in place until the file is closed. An open file has methods.
    unsafe {
        let vfs = vfs.cast::<Vfs>();
        let default = (*vfs).default;
        let Some(open) = (*default).xOpen else { return ffi::SQLITE_MISUSE };
        let status = open(default, name, file, flags, granted_flags);
        let is_journal = flags & ffi::SQLITE_OPEN_WAL != 0;
        let is_database = flags & ffi::SQLITE_OPEN_MAIN_DB != 0;
        if status != ffi::SQLITE_OK || !(is_journal || is_database) {
            return status;
        }

        let original = *(*file).pMethods;
        let replaced = sqlite3_io_methods {
            // Version 3 adds memory mapping, which would go round `read`.
            iVersion: original.iVersion.min(2),
            xRead: Some(read),
            xWrite: Some(write),
            xDeviceCharacteristics: Some(characteristics),
            ..original
        };
        let methods = file.byte_add((*vfs).methods_offset).cast::<Methods>();
        methods.write(Methods { replaced, original, is_journal });
        (*file).pMethods = methods.cast();
        if is_journal {
            return ffi::SQLITE_OK;
        }

        let (Some(read), Some(close)) = (original.xRead, original.xClose) else {
            return ffi::SQLITE_MISUSE;
        };
        let mut first_page = [0; PAGE_BYTES];
        let refusal = match read(file, first_page.as_mut_ptr().cast(), PAGE_BYTES as c_int, 0) {
            ffi::SQLITE_OK if checksums::is_stamped_file(&first_page) => return ffi::SQLITE_OK,
            ffi::SQLITE_OK | ffi::SQLITE_IOERR_SHORT_READ => NOT_STAMPED,
            failure => failure,
        };
        close(file);
        (*file).pMethods = ptr::null();
        refusal
    }
}

unsafe extern "C" fn read(
    file: *mut sqlite3_file,
    buffer: *mut c_void,
    length: c_int,
    offset: i64,
) -> c_int {
    // SAFETY: only a file that `open` has given `Methods` leads here. `buffer` has `length` bytes,
    // which the original method has filled before they are looked at.
    unsafe {
        let methods = &*(*file).pMethods.cast::<Methods>();
        let Some(read) = methods.original.xRead else { return ffi::SQLITE_MISUSE };
        let status = read(file, buffer, length, offset);
        // Any other length is that of a header, or of a frame that the journal checks itself.
        if length != PAGE_BYTES as c_int {
            return status;
        }
        match status {
            ffi::SQLITE_OK => {}
            ffi::SQLITE_IOERR_SHORT_READ => return ffi::SQLITE_CORRUPT,
            failure => return failure,
        }
        let page = &mut *buffer.cast::<Page>();
        if !methods.is_journal && !checksums::is_sound(page, offset.cast_unsigned()) {
            return ffi::SQLITE_CORRUPT;
        }
        checksums::unstamp(page);
        ffi::SQLITE_OK
    }
}

unsafe extern "C" fn write(
    file: *mut sqlite3_file,
    buffer: *const c_void,
    length: c_int,
    offset: i64,
) -> c_int {
    // SAFETY: as in `read`. A page that goes into the journal is in SQLite's cache, which is
    // writable, and the trailer is the part of it that SQLite leaves to the VFS.
    unsafe {
        let methods = &*(*file).pMethods.cast::<Methods>();
        let Some(write) = methods.original.xWrite else { return ffi::SQLITE_MISUSE };
        if length != PAGE_BYTES as c_int {
            return write(file, buffer, length, offset);
        }
        if methods.is_journal {
            // The frame's checksum is made already, so a new page is marked only for the next time.
            let status = write(file, buffer, length, offset);
            checksums::unstamp(&mut *buffer.cast_mut().cast::<Page>());
            return status;
        }
        let mut page = *buffer.cast::<Page>();
        checksums::stamp(&mut page, offset.cast_unsigned());
        write(file, page.as_ptr().cast(), length, offset)
    }
}

/// Keeps SQLite from reading a long text straight from the file, in parts of pages.
unsafe extern "C" fn characteristics(file: *mut sqlite3_file) -> c_int {
    // SAFETY: as in `read`.
    unsafe {
        let methods = &*(*file).pMethods.cast::<Methods>();
        let Some(characteristics) = methods.original.xDeviceCharacteristics else { return 0 };
        characteristics(file) & !ffi::SQLITE_IOCAP_SUBPAGE_READ
    }
}
