//! The part of the configuration that concerns the terminal client.

use super::input::KeyOverrides;
use super::theme::Palette;

/// What the user has configured.
#[derive(Debug, Default)]
pub struct Settings {
    pub has_mouse: bool,
    pub palette: Palette,
    /// Whether a notification rings the terminal's bell.
    pub has_bell: bool,
    pub keys: KeyOverrides,
}
