//! Reading all of a file or a stream, up to a limit.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

use anyhow::{Result, bail};
use nix::fcntl::OFlag;

use crate::failure::Failure;
use crate::limits;

/// The most that is read of one kind of input.
#[derive(Clone, Copy, Debug)]
pub struct SizeLimit {
    pub bytes: usize,
    /// Ends the sentence "it is over the limit of 1 MiB for …".
    pub what: &'static str,
    /// The way out, for an input that is over the limit.
    pub hint: &'static str,
}

impl SizeLimit {
    /// The error for an input that is over the limit.
    pub fn refusal(self) -> Failure {
        let size = limits::size(self.bytes);
        Failure::invalid(format!("it is over the limit of {size} for {}", self.what))
            .with_hint(self.hint)
    }
}

/// Reads `input` to its end. It stops at the first byte past the limit, so the input may be endless.
pub fn stream(input: impl Read, limit: SizeLimit) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(limit.bytes as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit.bytes {
        bail!(limit.refusal());
    }
    Ok(bytes)
}

/// Reads whatever `path` is. Like `cat`, it waits for the writer of a pipe.
pub fn file_or_pipe(path: &Path, limit: SizeLimit) -> Result<Vec<u8>> {
    stream(File::open(path)?, limit)
}

/// Reads a file without ever waiting for another program, so it refuses a pipe or a device.
///
/// `/dev/null` counts as an empty file, since people link a file to it to switch that file off.
pub fn regular_file(path: &Path, limit: SizeLimit) -> Result<Vec<u8>> {
    // Opening a pipe would wait for its writer. The type is asked of the open file, because the
    // path could be replaced in between.
    let flags = OFlag::O_NONBLOCK | OFlag::O_NOCTTY;
    let file = File::options().read(true).custom_flags(flags.bits()).open(path)?;
    let metadata = file.metadata()?;
    // Reading a folder fails by itself, in the system's words.
    if !metadata.is_file() && !metadata.is_dir() && !is_null_device(&metadata) {
        let kind = if metadata.file_type().is_fifo() { "a pipe" } else { "a device" };
        let cause = format!("it is {kind}, and not a regular file");
        bail!(Failure::invalid(cause).with_hint("put a regular file in its place"));
    }
    stream(file, limit)
}

fn is_null_device(file: &Metadata) -> bool {
    file.file_type().is_char_device()
        && fs::metadata("/dev/null").is_ok_and(|null| null.rdev() == file.rdev())
}

/// Whether reading has failed because there is no such file.
pub fn is_missing(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::NotFound)
}

#[cfg(test)]
mod tests {
    use nix::sys::stat::Mode;
    use nix::unistd::mkfifo;

    use super::*;

    const LIMIT: SizeLimit = SizeLimit { bytes: 4, what: "a word", hint: "shorten it" };

    fn refusal(outcome: Result<Vec<u8>>) -> String {
        Failure::from(outcome.unwrap_err()).sentence()
    }

    #[test]
    fn a_stream_is_read_up_to_the_limit_and_an_endless_one_is_refused() {
        assert_eq!(stream(&b"four"[..], LIMIT).unwrap(), b"four");
        assert_eq!(
            refusal(stream(io::repeat(b'x'), LIMIT)),
            "it is over the limit of 4 bytes for a word; shorten it"
        );
    }

    #[test]
    fn a_pipe_or_a_device_in_place_of_a_file_is_refused_without_waiting() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        assert!(is_missing(&regular_file(&path, LIMIT).unwrap_err()));
        mkfifo(&path, Mode::S_IRWXU).unwrap();
        assert!(refusal(regular_file(&path, LIMIT)).starts_with("it is a pipe"));
        assert!(refusal(regular_file(Path::new("/dev/zero"), LIMIT)).starts_with("it is a device"));
        assert_eq!(regular_file(Path::new("/dev/null"), LIMIT).unwrap(), b"");
    }
}
