//! Writing a flag for another taskchat process. With `=`, no value can be taken for a flag.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{self, Path};

pub fn value_flag(name: &str, value: impl AsRef<OsStr>) -> OsString {
    let mut flag = OsString::from(format!("--{name}="));
    flag.push(value);
    flag
}

/// The other process may have another working folder.
pub fn path_flag(name: &str, path: &Path) -> io::Result<OsString> {
    Ok(value_flag(name, path::absolute(path)?))
}
