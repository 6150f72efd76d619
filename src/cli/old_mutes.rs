//! The first release kept muted rooms with the screen's drafts. The node needs them in the store.

use crate::api::{Command, FailureKind, NotificationChange, NotifyLevel};
use crate::server::Client;
use crate::store::Profile;
use crate::tui;

/// If this fails the rooms stay where they are, and it is tried again the next time. What is wrong
/// with the file or the store is told by whatever uses them next.
pub fn move_into_store(profile: &Profile) {
    let client = Client::new(profile.clone(), |_| {});
    _ = tui::hand_over_mutes(profile.folder(), |room| {
        let mute = NotificationChange::of_room(room.into(), NotifyLevel::Nothing);
        match client.execute(Command::Notifications(mute)) {
            // A room that cannot be read has nothing to notify of.
            Err(failure) if !is_about_the_room(failure.kind) => Err(failure),
            Ok(_) | Err(_) => Ok(()),
        }
    });
}

fn is_about_the_room(kind: FailureKind) -> bool {
    matches!(kind, FailureKind::NotFound | FailureKind::NotAllowed | FailureKind::NotReady)
}
