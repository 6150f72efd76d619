//! Having the system start the daemon whenever the user logs in.
//!
//! This only writes the files that `systemctl --user enable` or launchd would look for. It talks to
//! neither, so it also works where there is no user session to talk to, as in a script through ssh.

mod installing;
mod launchd;
mod service;
mod systemd;

pub use installing::{install, uninstall};
