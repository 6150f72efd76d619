//! The part of the configuration that concerns the terminal client.

use super::input::KeyOverrides;
use super::system::Notifications;
use super::theme::Palette;

/// What the user has configured.
#[derive(Debug, Default)]
pub struct Settings {
    pub has_mouse: bool,
    pub palette: Palette,
    pub notifications: Notifications,
    pub keys: KeyOverrides,
}
