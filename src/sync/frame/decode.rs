//! Reading a line as a frame, and checking all that needs no state: form, limits and signatures.

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;
use serde_json::value::RawValue;

use super::bad_line::BadLine;
use super::bodies::{Answer, Ask, ContactInfo, ForwardTag, Hello, Presence, Signal};
use super::forwardable::Forwardable;
use super::signature;
use crate::entry::json::{self, Shape};
use crate::entry::{AuthorId, Verified};
use crate::limits;

/// A line that has been read and whose signatures hold.
#[derive(Clone, Debug)]
pub enum Frame {
    Hello(Hello),
    Entry(Verified, Option<ForwardTag>),
    Ask(Forwardable<Ask>),
    /// An answer from the neighbour, or from a member of the bus.
    Answer(Answer),
    /// An answer that is flooded, because its asker is not next door.
    RemoteAnswer(Forwardable<Answer>),
    Presence(Forwardable<Presence>),
    Signal(Forwardable<Signal>),
    /// A kind from a later version.
    Unknown,
}

impl Frame {
    pub fn decode(line: &[u8]) -> Result<Self, BadLine> {
        str::from_utf8(line).map_err(|_| BadLine::NotText)?;
        if let Some(shape) = Shape::if_crowded(line) {
            return Self::decode_crowded(line, shape);
        }
        let mut frame =
            json::parse(line, limits::LINE_DEPTH).map_err(|error| not_json(line, &error))?;
        let kind = frame["kind"].as_str().ok_or_else(|| BadLine::not_a_frame("it has no kind"))?;
        match kind {
            "entry" => {
                let entry = Verified::check(frame["entry"].take()).map_err(BadLine::Entry)?;
                let tag = if has_hops(&frame) { Some(parse(&frame)?) } else { None };
                Ok(Self::Entry(entry, tag))
            }
            "hello" => {
                let hello: Hello = parse(&frame)?;
                signature::verify(&frame, hello.key)?;
                Ok(Self::Hello(hello))
            }
            "presence" => {
                let presence: Forwardable<Presence> = parse_forwardable(frame)?;
                check_contact_size(&presence.contact)?;
                signature::verify(presence.json(), presence.key)?;
                Ok(Self::Presence(presence))
            }
            "signal" => {
                let signal: Forwardable<Signal> = parse_forwardable(frame)?;
                signature::verify(signal.json(), signal.key)?;
                Ok(Self::Signal(signal))
            }
            "ask" => {
                let ask: Forwardable<Ask> = parse_forwardable(frame)?;
                check_ask_size(&ask)?;
                Ok(Self::Ask(ask))
            }
            "answer" if has_hops(&frame) => parse_forwardable(frame).map(Self::RemoteAnswer),
            "answer" => parse(&frame).map(Self::Answer),
            "sealed" => Err(BadLine::NoSecret),
            _ => Ok(Self::Unknown),
        }
    }

    /// Only an entry may have that many parts, and nothing else of the line is parsed.
    fn decode_crowded(line: &[u8], shape: Shape) -> Result<Self, BadLine> {
        if shape.depth > limits::LINE_DEPTH {
            return Err(BadLine::not_a_frame(json::too_deep(limits::LINE_DEPTH)));
        }
        let frame = match serde_json::from_slice::<EntryFrame<'_>>(line) {
            Ok(frame) if frame.kind == "entry" && line.trim_ascii_start().starts_with(b"{") => {
                frame
            }
            Ok(_) | Err(_) => {
                let limit = shape.exceeded_limit().unwrap_or_default();
                return Err(BadLine::not_a_frame(format!("it is over {limit}")));
            }
        };
        let entry = Verified::parse(frame.entry.get().as_bytes()).map_err(BadLine::Entry)?;
        let tag = match frame.hops {
            Some(_) => Some(serde_json::from_slice(line).map_err(BadLine::not_a_frame)?),
            None => None,
        };
        Ok(Self::Entry(entry, tag))
    }
}

/// The frame of an entry, with the entry still as text.
#[derive(Deserialize)]
struct EntryFrame<'a> {
    kind: String,
    #[serde(borrow)]
    entry: &'a RawValue,
    hops: Option<IgnoredAny>,
}

/// Names the two usual causes, which the parser's own words would hide.
fn not_json(line: &[u8], error: &serde_json::Error) -> BadLine {
    if line.contains(&0) {
        BadLine::NotText
    } else if line.windows(3).any(|bytes| bytes == b"}\r{") {
        BadLine::not_a_frame("its frames end in CR alone, and must end in LF or CRLF")
    } else {
        BadLine::not_a_frame(error)
    }
}

fn has_hops(frame: &Value) -> bool {
    frame.get("hops").is_some()
}

fn parse<T: DeserializeOwned>(frame: &Value) -> Result<T, BadLine> {
    T::deserialize(frame).map_err(BadLine::not_a_frame)
}

fn parse_forwardable<T: DeserializeOwned>(frame: Value) -> Result<Forwardable<T>, BadLine> {
    Forwardable::from_json(frame).map_err(BadLine::not_a_frame)
}

/// Every node keeps the contact information of every run, so it has to be small.
fn check_contact_size(contact: &ContactInfo) -> Result<(), BadLine> {
    let address_bytes: usize = contact.addresses.iter().map(|address| 1 + address.len()).sum();
    let key_bytes = size_of::<AuthorId>() * contact.avoids.len();
    if address_bytes + key_bytes > limits::CONTACT_BYTES {
        return Err(BadLine::not_a_frame(format!(
            "a presence with addresses over the limit of {}",
            limits::size(limits::CONTACT_BYTES)
        )));
    }
    Ok(())
}

fn check_ask_size(ask: &Ask) -> Result<(), BadLine> {
    let check = |count: usize, limit: usize, what: &str| {
        if count > limit {
            return Err(BadLine::not_a_frame(format!("an ask over the limit of {limit} {what}")));
        }
        Ok(())
    };
    check(ask.ranges.len(), limits::ASK_RANGES, "ranges")?;
    check(ask.wants.len(), limits::ASK_WANTS, "wants")?;
    for want in &ask.wants {
        check(want.have.len(), limits::WANT_HAVES, "ids in a want")?;
    }
    Ok(())
}
