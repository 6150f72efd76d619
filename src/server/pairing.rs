//! A WebRTC link between two who have no other, by an offer and an answer that they paste.

use anyhow::{Context, Result, anyhow};
use sha2::{Digest, Sha256};

use super::event_loop::{Asker, EventLoop};
use crate::api::{Failure, Reply};
use crate::entry::{Base64, parse_hex};
use crate::sync::{Description, Input, LinkId};

const OFFER: &str = "tcoffer.";
const ANSWER: &str = "tcanswer.";

fn checksum(description: &[u8]) -> [u8; 4] {
    let hash = Sha256::digest(description);
    std::array::from_fn(|index| hash[index])
}

fn code_of(description: Description) -> String {
    let (kind, text) = match description {
        Description::Offer(text) => (OFFER, text),
        Description::Answer(text) => (ANSWER, text),
    };
    let checksum = hex::encode(checksum(text.as_bytes()));
    format!("{kind}{}.{checksum}", String::from(Base64(text.into_bytes())))
}

/// Spaces, line breaks and quote marks do no harm, and neither do words around it.
pub fn read_code(code: &str) -> Result<Description> {
    let bare: String =
        code.chars().filter(|c| c.is_ascii_alphanumeric() || "-_.".contains(*c)).collect();
    let read = |kind: &str| {
        let (text, rest) = bare.split_once(kind)?.1.split_once('.')?;
        let bytes = Base64::try_from(text.to_owned()).ok()?.0;
        (parse_hex(rest.get(..8)?).ok()? == checksum(&bytes))
            .then(|| String::from_utf8(bytes).ok())?
    };
    read(ANSWER).map(Description::Answer).or(read(OFFER).map(Description::Offer)).ok_or_else(|| {
        anyhow!(Failure::new(
            "this is not a whole offer or answer",
            format!("copy all of it again; one begins with {OFFER} or {ANSWER}")
        ))
    })
}

impl EventLoop {
    /// Gives the link whose description is the reply, or `None` if `code` was an answer.
    pub(super) fn pair(&mut self, code: Option<&str>) -> Result<Option<LinkId>> {
        let offer = match code.map(read_code).transpose()? {
            Some(Description::Answer(answer)) => {
                let link = self.last_offer.take().filter(|link| self.wiring.is_offering(*link));
                let link = link.context(Failure::new(
                    "no offer of this node waits for an answer",
                    "make a new one; each lasts five minutes",
                ))?;
                self.wiring.links.tell(link, answer);
                return Ok(None);
            }
            Some(Description::Offer(offer)) => Some(offer),
            None => None,
        };
        let link = self.wiring.start(self.call(offer, true))?;
        if code.is_none() {
            self.last_offer.replace(link).into_iter().for_each(|older| self.end_link(older));
        }
        Ok(Some(link))
    }

    /// Passes a link's description to whoever asked for it, or else to the peer that it is for.
    pub(super) fn hear_description(&mut self, link: LinkId, text: String) {
        let description = if self.wiring.is_offering(link) {
            Description::Offer(text)
        } else {
            Description::Answer(text)
        };
        if let Some(asker) = self.pairings.remove(&link) {
            self.reply(asker, Ok(Reply::Code(code_of(description))));
        } else if let Some(peer) = self.finder.mesh.peer_on(link) {
            self.route(Input::Signal(peer, description));
        }
    }

    pub(super) fn hear_failure(&mut self, link: LinkId, why: &str) {
        let asker: Option<Asker> = self.pairings.remove(&link);
        match (asker, self.finder.mesh.peer_on(link)) {
            (Some(asker), _) => self.reply(asker, Err(anyhow!("{why}").into())),
            (None, peer) => self.board.note_link_failure(link, peer, why),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_survives_mail_and_any_damage_is_noticed() {
        let offer = Description::Offer("v=0\r\na=candidate:1 1 udp\r\n".into());
        let code = code_of(offer.clone());
        assert_eq!(
            read_code(&format!("here: \"{}\r\n> {}\" thanks", &code[..20], &code[20..])).unwrap(),
            offer
        );
        assert!(
            (0..code.len())
                .all(|cut| read_code(&format!("{}{}", &code[..cut], &code[cut + 1..])).is_err())
        );
    }
}
