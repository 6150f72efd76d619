//! The node in the background, the screens that show it, and its notifications.

mod at_login;
mod background;
mod notifications;
mod screens;
