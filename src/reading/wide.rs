//! UTF-16 and UTF-32: telling them by their first bytes, and turning them into UTF-8.

/// Stands for what does not decode. No UTF-8 has this byte, so whoever checks the result finds the
/// damage in its own line.
pub const DAMAGE: u8 = 0xFF;

/// An encoding whose units have more than one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WideEncoding {
    pub unit_bytes: usize,
    is_big_endian: bool,
}

impl WideEncoding {
    /// UTF-32 comes first, since its little-endian mark begins like that of UTF-16.
    const ALL: [Self; 4] = [
        Self { unit_bytes: 4, is_big_endian: false },
        Self { unit_bytes: 4, is_big_endian: true },
        Self { unit_bytes: 2, is_big_endian: false },
        Self { unit_bytes: 2, is_big_endian: true },
    ];

    /// The encoding of a text that begins with `start`, and `start` without its byte-order mark.
    pub fn detect(start: &[u8]) -> Option<(Self, &[u8])> {
        for encoding in Self::ALL {
            if encoding.units(start).next() == Some(0xFEFF) {
                return Some((encoding, &start[encoding.unit_bytes..]));
            }
        }
        let unmarked = Self::ALL.into_iter().find(|encoding| encoding.is_mostly_ascii(start))?;
        Some((unmarked, start))
    }

    /// A few zeros are not enough, since `find -print0` and binary data have those too.
    fn is_mostly_ascii(self, bytes: &[u8]) -> bool {
        let is_ascii = |unit: &u32| (1..0x80).contains(unit);
        self.units(bytes).take(2).filter(is_ascii).count() == 2
            && 2 * self.units(bytes).filter(is_ascii).count() > bytes.len() / self.unit_bytes
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        bytes.chunks_exact(self.unit_bytes).map(move |unit| {
            if self.is_big_endian {
                unit.iter().fold(0, append)
            } else {
                unit.iter().rfold(0, append)
            }
        })
    }

    /// Appends `bytes` to `output` as UTF-8, up to the last whole character. Returns how many
    /// bytes that took.
    pub fn decode(self, bytes: &[u8], output: &mut Vec<u8>) -> usize {
        let mut units = self.units(bytes).peekable();
        let mut taken = 0;
        while let Some(mut code) = units.next() {
            if self.unit_bytes == 2 && (0xD800..0xDC00).contains(&code) {
                if units.peek().is_none() {
                    break;
                }
                if let Some(low) = units.next_if(|unit| (0xDC00..0xE000).contains(unit)) {
                    code = 0x1_0000 + ((code - 0xD800) << 10) + (low - 0xDC00);
                    taken += self.unit_bytes;
                }
            }
            taken += self.unit_bytes;
            match char::from_u32(code) {
                Some(character) => output.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
                None => output.push(DAMAGE),
            }
        }
        taken
    }

    /// All of `bytes` as UTF-8. A last character that is cut short counts as damage.
    pub fn decode_all(self, bytes: &[u8]) -> Vec<u8> {
        let mut output = Vec::new();
        if self.decode(bytes, &mut output) < bytes.len() {
            output.push(DAMAGE);
        }
        output
    }
}
