//! Showing a code, with what it opens and how to pass it on.

use super::state::App;
use crate::api::{Code, Command, RoomId};
use crate::tui::input::KeyAction;
use crate::tui::views::TextPage;

impl App {
    pub(super) fn show_code(&mut self, command: &Command, code: String) {
        let page = if let Command::Pair { code: offer } = command {
            let advice = if offer.is_some() {
                "The other side pastes this answer after /pair."
            } else {
                "The other side pastes this offer after /pair, and you then paste their answer."
            };
            TextPage::with_code("pairing", vec![advice.to_owned()], code)
        } else if let Command::SetSecret { .. } = command {
            self.show_info("the network is closed with that secret");
            return;
        } else if let Ok(invitation) = code.parse::<Code>() {
            TextPage::with_code("invitation code", self.invitation_advice(&invitation), code)
        } else {
            let advice = "Whoever has this can get into the network, so pass it on privately. For a \
                          newcomer, /invite makes a code that also has an address.";
            TextPage::with_code("network secret", vec![advice.to_owned()], code)
        };
        self.overlay = page.into();
    }

    fn invitation_advice(&self, code: &Code) -> Vec<String> {
        let access = match (code.secret, code.room) {
            (Some(_), RoomId::Lobby) => "get into the team's network",
            (Some(_), RoomId::Hash(_)) => "get into this room and the whole network",
            (None, _) => "read and join this task",
        };
        let key = self.keymap.key_name(KeyAction::Copy);
        let mut advice = vec![format!(
            "Whoever has this code can {access}, so pass it on privately. They start taskchat, and \
             paste it there. It works for any number of people, and line breaks do no harm. {key} \
             copies it."
        )];
        match (&code.address, code.secret) {
            (Some(address), _) if self.place.is_lasting() => {
                advice.push(format!("It leads to {address}."))
            }
            (Some(address), _) => advice.push(format!(
                "It leads to {address}. If that is this machine, the others reach each other only \
                 while you are online. Type /start to stay online after you quit."
            )),
            (None, Some(_)) => advice.push(
                "It has no address, since this node knows of none that a newcomer could reach. \
                 /team opens a port, and makes a code with that."
                    .to_owned(),
            ),
            (None, None) => {}
        }
        advice
    }

    /// Says where a pasted code leads, since the link takes a moment and may fail.
    pub(super) fn announce_joining(&mut self, command: &Command) {
        if let Command::Join { target, .. } = command
            && let Ok(Code { address: Some(address), .. }) = target.parse()
        {
            self.show_info(format!("welcome; the code leads to the team at {address}"));
        }
    }
}
