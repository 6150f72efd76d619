//! A WebRTC link between two who have no other, by an offer and an answer that they paste.
//!
//! One side runs `pair` and gets an offer. The other runs `pair OFFER` and gets an answer, and the
//! first runs `pair ANSWER`. A link needs a moment to gather its addresses before it can describe
//! itself, so the first two replies wait here until it has.

use std::collections::{BTreeMap, VecDeque};

use sha2::{Digest, Sha256};

use crate::api::Failure;
use crate::entry::{Base64, parse_hex};
use crate::server::reply_to::ReplyTo;
use crate::sync::{LinkId, SessionDescription};

const OFFER_PREFIX: &str = "tcoffer.";
const ANSWER_PREFIX: &str = "tcanswer.";
const CHECKSUM_BYTES: usize = 4;
/// How many of its own codes a node recognises when they are pasted back.
const CODES_REMEMBERED: usize = 32;

#[derive(Default)]
pub struct Pairing {
    /// Those who wait for the description of a link.
    waiting: BTreeMap<LinkId, ReplyTo>,
    /// The link that a pasted answer is for. An answer does not name its offer, so there is one.
    open_offer: Option<LinkId>,
    /// The descriptions in the codes that this node has given out last.
    given_out: VecDeque<String>,
}

impl Pairing {
    pub fn wait_for_description(&mut self, link: LinkId, reply_to: ReplyTo) {
        self.waiting.insert(link, reply_to);
    }

    pub fn take_waiting(&mut self, link: LinkId) -> Option<ReplyTo> {
        self.waiting.remove(&link)
    }

    /// Returns the link of the offer that this one replaces.
    pub fn replace_offer(&mut self, link: LinkId) -> Option<LinkId> {
        self.open_offer.replace(link)
    }

    pub fn open_offer(&self) -> Option<LinkId> {
        self.open_offer
    }

    pub fn close_offer(&mut self) {
        self.open_offer = None;
    }

    /// Gives the code for one of this node's own descriptions.
    pub fn give_out(&mut self, description: SessionDescription) -> String {
        let (SessionDescription::Offer(text) | SessionDescription::Answer(text)) = &description;
        self.given_out.push_front(text.clone());
        self.given_out.truncate(CODES_REMEMBERED);
        format_code(description)
    }

    /// Fails if this node has given `description` out, as when a clipboard still holds it.
    pub fn refuse_own(&self, description: &str) -> Result<(), Failure> {
        if self.given_out.iter().any(|own| own == description) {
            return Err(Failure::invalid("this code is from this node itself")
                .with_hint("send it to the other side, and enter the code that they send you"));
        }
        Ok(())
    }
}

/// One word that survives mail and chat: a prefix, the description in base64, and a checksum.
fn format_code(description: SessionDescription) -> String {
    let (prefix, text) = match description {
        SessionDescription::Offer(text) => (OFFER_PREFIX, text),
        SessionDescription::Answer(text) => (ANSWER_PREFIX, text),
    };
    let checksum = hex::encode(checksum(text.as_bytes()));
    let body = String::from(Base64(text.into_bytes()));
    format!("{prefix}{body}.{checksum}")
}

/// Spaces, line breaks and quote marks do no harm, and neither do words around the code.
pub fn parse_code(code: &str) -> Result<SessionDescription, Failure> {
    let bare: String =
        code.chars().filter(|c| c.is_ascii_alphanumeric() || "-_.".contains(*c)).collect();
    if let Some(answer) = text_after(ANSWER_PREFIX, &bare) {
        return Ok(SessionDescription::Answer(answer));
    }
    if let Some(offer) = text_after(OFFER_PREFIX, &bare) {
        return Ok(SessionDescription::Offer(offer));
    }
    let hint = format!("copy all of it again; one begins with {OFFER_PREFIX} or {ANSWER_PREFIX}");
    Err(Failure::invalid("this is not a whole offer or answer").with_hint(hint))
}

/// The description that follows `prefix` in `code`, if its checksum holds.
fn text_after(prefix: &str, code: &str) -> Option<String> {
    let (_, rest) = code.split_once(prefix)?;
    let (body, rest) = rest.split_once('.')?;
    let Base64(bytes) = Base64::try_from(body.to_owned()).ok()?;
    let stated = parse_hex(rest.get(..2 * CHECKSUM_BYTES)?).ok()?;
    if stated != checksum(&bytes) {
        return None;
    }
    String::from_utf8(bytes).ok()
}

fn checksum(description: &[u8]) -> [u8; CHECKSUM_BYTES] {
    let hash = Sha256::digest(description);
    std::array::from_fn(|index| hash[index])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_survives_mail_and_any_damage_is_noticed() {
        let offer = SessionDescription::Offer("v=0\r\na=candidate:1 1 udp\r\n".into());
        let code = format_code(offer.clone());
        let quoted = format!("here: \"{}\r\n> {}\" thanks", &code[..20], &code[20..]);
        assert_eq!(parse_code(&quoted).unwrap(), offer);
        for cut in 0..code.len() {
            let damaged = format!("{}{}", &code[..cut], &code[cut + 1..]);
            assert!(parse_code(&damaged).is_err(), "{damaged}");
        }
    }
}
