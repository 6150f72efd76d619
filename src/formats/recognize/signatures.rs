//! The binary formats, each of which begins with fixed bytes.

use super::format::FileFormat;

const ZIP: &[u8] = b"PK\x03\x04";
const SIGNATURES: [(&[u8], &str); 12] = [
    (ZIP, "a ZIP archive"),
    (b"%PDF-", "a PDF document"),
    (b"\x1f\x8b", "a file that is compressed with gzip"),
    (b"\x28\xb5\x2f\xfd", "a file that is compressed with zstd"),
    (b"\xfd7zXZ\0", "a file that is compressed with xz"),
    (b"7z\xbc\xaf\x27\x1c", "a 7z archive"),
    (b"SQLite format 3\0", "an SQLite database"),
    (b"\xd0\xcf\x11\xe0", "a Microsoft Office document"),
    (b"\x89PNG\r\n", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"GIF8", "a GIF image"),
    (b"\x7fELF", "a program"),
];

/// An archive has the names of its files as plain text, and those tell what is in it.
const ZIP_MEMBERS: [(&[u8], FileFormat); 6] = [
    (b"xl/work", FileFormat::Binary("an Excel workbook")),
    (b"word/document", FileFormat::Binary("a Word document")),
    (b"application/vnd.oasis.opendocument", FileFormat::Binary("an OpenDocument file")),
    (b"channels.json", FileFormat::Slack),
    (b"integration_logs.json", FileFormat::Slack),
    (b"[Content_Types].xml", FileFormat::Binary("a Microsoft Office document")),
];

const TAR_SIGNATURE_OFFSET: usize = 257;

pub fn recognize(sample: &[u8]) -> Option<FileFormat> {
    if sample.starts_with(ZIP) {
        for (name, format) in ZIP_MEMBERS {
            if sample.windows(name.len()).any(|window| window == name) {
                return Some(format);
            }
        }
    }
    for (signature, description) in SIGNATURES {
        if sample.starts_with(signature) {
            return Some(FileFormat::Binary(description));
        }
    }
    let tar_header = sample.get(TAR_SIGNATURE_OFFSET..)?;
    let is_tar = tar_header.starts_with(b"ustar\0") || tar_header.starts_with(b"ustar  \0");
    is_tar.then_some(FileFormat::Binary("a tar archive"))
}
