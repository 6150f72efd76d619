//! The frames of the protocol, and their form as lines.

use std::ops::Deref;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::ContactInfo;
use crate::entry::{
    AuthorId, BoxKey, Ciphertext, Identity, Invalid, Nonce, Signature, Verified, hex_type, json,
};
use crate::limits;
use crate::room::{KeyRange, Tip, Want};

hex_type!(
    /// One run of one process. Frames address runs, since a copied profile has its key twice.
    RunId, 16
);
hex_type!(
    /// Stands for a set of tips, and so for all the entries that lead to them.
    Digest, 16
);

/// A link's number in the node that has it.
pub type LinkId = u32;

/// Why a line was dropped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadLine {
    #[error("a line over the limit of {}", limits::size(limits::LINE_BYTES))]
    TooLong,
    #[error("a line that is not UTF-8")]
    NotText,
    #[error("a line that is not a frame ({0})")]
    NotAFrame(String),
    #[error("a frame whose signature is wrong")]
    Forged,
    #[error("a line sealed under a different network secret, or damaged")]
    OtherSecret,
    #[error("a sealed line: that network is closed, and this node has no secret")]
    NoSecret,
    #[error("an unsealed line: this network is closed, and that node has no secret")]
    Unsealed,
    #[error("an invalid entry: {0}")]
    Entry(Invalid),
    #[error(
        "entries whose refs have not come, past the limit of {} for a link",
        limits::size(limits::WAITING_BYTES)
    )]
    TooManyWaiting,
}

/// Tells the reader of a link who writes to it and what they hold. It is never forwarded.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hello {
    pub key: AuthorId,
    pub run: RunId,
    /// The sender's number for this link, by which an [`Ask`] names it.
    pub link: LinkId,
    /// The frames written on the link before this one, so that the reader can notice a loss.
    pub count: u64,
    pub nonce: Nonce,
    /// The nonce that the sender last heard on the link.
    pub echo: Option<Nonce>,
    /// The microseconds since then, which are no part of the round trip.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held: Option<u64>,
    pub digest: Digest,
    pub date: i64,
    pub wants_reply: bool,
    /// Whether the sender carries no more of the rooms that it cannot read.
    #[serde(rename = "full", default)]
    pub is_full: bool,
}

/// What a run says about itself in a [`Presence`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// It has a new link, and asks everyone to show themselves.
    Calling,
    Leaving,
    #[serde(other)]
    Here,
}

/// Tells the whole network that a run is online.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Presence {
    pub key: AuthorId,
    pub run: RunId,
    /// Rises with each presence of the run.
    pub count: u64,
    pub state: State,
    /// Runs that the sender heard through a link that has closed, with the count last heard.
    pub lost: Vec<(RunId, u64)>,
    pub digest: Option<Digest>,
    #[serde(flatten)]
    pub reach: ContactInfo,
}

/// Brings the run `to` a [`SessionDescription`](super::SessionDescription) that only it can open.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signal {
    pub id: Nonce,
    pub key: AuthorId,
    pub box_key: BoxKey,
    pub to: RunId,
    #[serde(flatten)]
    pub ciphertext: Ciphertext,
}

/// Asks the run `to` about its tips, or for entries.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ask {
    /// New at each attempt, so that each passes every node once.
    pub id: Nonce,
    /// The same at each attempt, and repeated in the answer.
    pub question: Nonce,
    pub to: RunId,
    /// On a bus, the asker, to whom alone the answer goes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<RunId>,
    /// Its link to the asker, on which the answer comes. An asker that is farther away has none.
    pub link: Option<LinkId>,
    pub ranges: Vec<KeyRange>,
    pub wants: Vec<Want>,
}

/// A range with too many tips to list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    #[serde(flatten)]
    pub range: KeyRange,
    pub digest: Digest,
}

/// Describes the ranges of an [`Ask`], and follows the entries that it wanted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    /// Only in one that travels to a far asker.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Nonce>,
    pub question: Nonce,
    pub tips: Vec<Tip>,
    pub parts: Vec<Part>,
}

/// Goes with an entry that was passed on by a node which does not keep it.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Pass {
    pub id: Nonce,
    pub hops: u8,
}

/// A frame that other nodes pass on. Its text is kept whole, fields of later versions included.
#[derive(Clone, Debug)]
pub struct Travelling<T> {
    body: T,
    hops: u8,
    text: Value,
}

impl<T> Deref for Travelling<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.body
    }
}

impl<T> Travelling<T> {
    /// Whether no node has passed it on.
    pub fn is_first_hand(&self) -> bool {
        self.hops == limits::HOPS
    }

    /// The line that passes the frame on, if it has a hop left.
    pub fn onward(&self) -> Option<String> {
        let hops = self.hops.checked_sub(1).filter(|hops| *hops > 0)?;
        let mut text = self.text.clone();
        text["hops"] = hops.into();
        Some(text.to_string()).filter(|line| line.len() <= limits::FRAME_BYTES)
    }
}

/// A line that has been read and whose signatures hold.
#[derive(Clone, Debug)]
pub enum Frame {
    Hello(Hello),
    Entry(Verified, Option<Pass>),
    Ask(Travelling<Ask>),
    Answer(Answer),
    FarAnswer(Travelling<Answer>),
    Presence(Travelling<Presence>),
    Signal(Travelling<Signal>),
    /// A kind from a later version.
    Unknown,
}

impl Frame {
    pub fn decode(line: &[u8]) -> Result<Self, BadLine> {
        str::from_utf8(line).map_err(|_| BadLine::NotText)?;
        let mut text = json::parse(line, limits::LINE_DEPTH).map_err(not_a_frame)?;
        let kind = text["kind"].as_str().ok_or_else(|| not_a_frame("it has no kind"))?;
        match kind {
            "entry" => {
                let entry = Verified::check(text["entry"].take()).map_err(BadLine::Entry)?;
                Ok(Self::Entry(entry, text.get("hops").map(|_| read(&text)).transpose()?))
            }
            "hello" => {
                let hello: Hello = read(&text)?;
                check_signature(&text, hello.key)?;
                Ok(Self::Hello(hello))
            }
            "presence" => {
                let presence: Travelling<Presence> = read_travelling(text)?;
                presence.check_limits()?;
                check_signature(&presence.text, presence.key)?;
                Ok(Self::Presence(presence))
            }
            "signal" => {
                let signal: Travelling<Signal> = read_travelling(text)?;
                check_signature(&signal.text, signal.key)?;
                Ok(Self::Signal(signal))
            }
            "ask" => {
                let ask: Travelling<Ask> = read_travelling(text)?;
                ask.check_limits()?;
                Ok(Self::Ask(ask))
            }
            "answer" if text.get("hops").is_some() => read_travelling(text).map(Self::FarAnswer),
            "answer" => read(&text).map(Self::Answer),
            "sealed" => Err(BadLine::NoSecret),
            _ => Ok(Self::Unknown),
        }
    }
}

impl Hello {
    pub fn line(&self, identity: &Identity) -> String {
        signed(tagged("hello", self), identity).to_string()
    }
}

impl Presence {
    /// Every node keeps what it says of the ways to its run.
    fn check_limits(&self) -> Result<(), BadLine> {
        let ContactInfo { addresses, avoids, .. } = &self.reach;
        let bytes = addresses.iter().map(|address| 1 + address.len()).sum::<usize>()
            + size_of::<AuthorId>() * avoids.len();
        if bytes > limits::REACH_BYTES {
            return Err(not_a_frame(format!(
                "a presence with addresses over the limit of {}",
                limits::size(limits::REACH_BYTES)
            )));
        }
        Ok(())
    }

    pub fn line(&self, identity: &Identity) -> String {
        with_hops(signed(tagged("presence", self), identity))
    }
}

impl Signal {
    pub fn line(&self, identity: &Identity) -> String {
        with_hops(signed(tagged("signal", self), identity))
    }
}

impl Ask {
    pub fn line(&self) -> String {
        with_hops(tagged("ask", self))
    }

    fn check_limits(&self) -> Result<(), BadLine> {
        let haves = self.wants.iter().map(|want| want.have.len()).max().unwrap_or(0);
        let counts = [
            (self.ranges.len(), limits::ASK_RANGES, "ranges"),
            (self.wants.len(), limits::ASK_WANTS, "wants"),
            (haves, limits::WANT_HAVES, "ids in a want"),
        ];
        match counts.into_iter().find(|(count, limit, _)| count > limit) {
            Some((_, limit, what)) => {
                Err(not_a_frame(format!("an ask over the limit of {limit} {what}")))
            }
            None => Ok(()),
        }
    }
}

impl Answer {
    pub fn line(&self) -> String {
        let text = tagged("answer", self);
        if self.id.is_some() { with_hops(text) } else { text.to_string() }
    }
}

/// The frame for the entry with this text.
pub fn entry_line(json: &str, pass: Option<Pass>) -> String {
    match pass {
        Some(Pass { id, hops }) => {
            format!(r#"{{"kind":"entry","id":"{id}","hops":{hops},"entry":{json}}}"#)
        }
        None => format!(r#"{{"kind":"entry","entry":{json}}}"#),
    }
}

fn not_a_frame(reason: impl ToString) -> BadLine {
    // Parsers quote what they could not read, and that may be the whole line.
    BadLine::NotAFrame(reason.to_string().chars().take(120).collect())
}

fn read<T: DeserializeOwned>(text: &Value) -> Result<T, BadLine> {
    T::deserialize(text).map_err(not_a_frame)
}

fn read_travelling<T: DeserializeOwned>(text: Value) -> Result<Travelling<T>, BadLine> {
    Ok(Travelling { body: read(&text)?, hops: read(&text["hops"])?, text })
}

fn tagged(kind: &str, body: &impl Serialize) -> Value {
    let mut text = json!(body);
    text["kind"] = kind.into();
    text
}

fn with_hops(mut text: Value) -> String {
    text["hops"] = limits::HOPS.into();
    text.to_string()
}

#[cfg(any(test, feature = "fuzzing"))]
thread_local! {
    /// The simulator forges nothing, and the fuzzer plays a member who signs anything. So on their
    /// threads frames have no signatures, though entries do.
    pub static SKIPS_SIGNATURES: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

fn signed(mut text: Value, identity: &Identity) -> Value {
    #[cfg(test)]
    if SKIPS_SIGNATURES.get() {
        return text;
    }
    text["sig"] = json!(identity.sign(&signed_bytes(&text)));
    text
}

fn check_signature(text: &Value, key: AuthorId) -> Result<(), BadLine> {
    #[cfg(any(test, feature = "fuzzing"))]
    if SKIPS_SIGNATURES.get() {
        return Ok(());
    }
    let signature: Signature = read(&text["sig"])?;
    if key.has_signed(&signed_bytes(text), &signature) { Ok(()) } else { Err(BadLine::Forged) }
}

/// All of a frame but its signature and the hop count, which changes on the way.
fn signed_bytes(text: &Value) -> Vec<u8> {
    let mut text = text.clone();
    if let Some(fields) = text.as_object_mut() {
        fields.remove("sig");
        fields.remove("hops");
    }
    [b"taskchat/1/frame:".as_slice(), &json::canonical(&text)].concat()
}
