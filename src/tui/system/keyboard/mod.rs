//! Reading what the terminal sends: keys, pastes and mouse reports.
//!
//! Crossterm's reader is not used. It drops bytes that are not UTF-8 together with the character
//! after them, throws away where a key is on the keyboard, and takes a paste of any size. The bytes
//! go through these steps instead:
//!
//! 1. [`reader`] is the thread that waits for them.
//! 2. [`framing`] cuts them into keys and pastes.
//! 3. [`sequences`] decodes each key, and [`locale`] the bytes that are not UTF-8.
//! 4. [`layouts`] gives a shortcut the same meaning on every keyboard layout.

mod framing;
mod layouts;
mod locale;
mod reader;
mod sequences;

pub use reader::Keyboard;
