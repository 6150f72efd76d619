//! Writing frames as lines, without their line ends.

use serde::Serialize;
use serde_json::{Value, json};

use super::bodies::{Answer, Ask, ForwardTag, Hello, Presence, Signal};
use super::signature::sign;
use crate::entry::Identity;
use crate::limits;

impl Hello {
    pub fn line(&self, identity: &Identity) -> String {
        sign(with_kind("hello", self), identity).to_string()
    }
}

impl Presence {
    pub fn line(&self, identity: &Identity) -> String {
        with_hops(sign(with_kind("presence", self), identity)).to_string()
    }
}

impl Signal {
    pub fn line(&self, identity: &Identity) -> String {
        with_hops(sign(with_kind("signal", self), identity)).to_string()
    }
}

impl Ask {
    pub fn line(&self) -> String {
        with_hops(with_kind("ask", self)).to_string()
    }
}

impl Answer {
    pub fn line(&self) -> String {
        let frame = with_kind("answer", self);
        if self.id.is_some() { with_hops(frame).to_string() } else { frame.to_string() }
    }
}

/// The frame for the entry with this JSON, which is copied in without being parsed.
pub fn entry_line(json: &str) -> String {
    format!(r#"{{"kind":"entry","entry":{json}}}"#)
}

/// The frame for an entry that this node forwards without keeping it.
pub fn unkept_entry_line(json: &str, ForwardTag { id, hops }: ForwardTag) -> String {
    format!(r#"{{"kind":"entry","id":"{id}","hops":{hops},"entry":{json}}}"#)
}

fn with_kind(kind: &str, body: &impl Serialize) -> Value {
    let mut frame = json!(body);
    frame["kind"] = kind.into();
    frame
}

fn with_hops(mut frame: Value) -> Value {
    frame["hops"] = limits::HOPS.into();
    frame
}
