//! WebRTC signalling: how two nodes exchange an offer and an answer over the links that they have.
//!
//! A session description lists a machine's addresses, and the frame that brings it is flooded. So
//! it is sealed under a key that only the two peers can derive, and is bound to the run it is for.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::frame::{RunId, Signal};
use crate::entry::{AuthorId, BoxKey, Identity, Key, Nonce};

/// What a signal has in its box: a session description, with all its candidates.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SessionDescription {
    Offer(String),
    Answer(String),
}

/// A run that takes signals, and the key that this node shares with it.
pub struct SignalRecipient {
    run: RunId,
    shared_key: Key,
}

impl SignalRecipient {
    /// Gives `None` if no shared key follows from `box_key`.
    pub fn new(identity: &Identity, run: RunId, peer: AuthorId, box_key: BoxKey) -> Option<Self> {
        Some(Self { run, shared_key: shared_key(identity, peer, box_key)? })
    }

    pub fn seal(&self, description: &SessionDescription, id: Nonce, sender: &Identity) -> Signal {
        let plaintext = json!(description).to_string();
        Signal {
            id,
            key: sender.author(),
            box_key: sender.box_key(),
            to: self.run,
            ciphertext: self.shared_key.seal(plaintext.as_bytes(), &self.run.0),
        }
    }
}

/// Gives `None` unless `signal` holds a description that was sealed for `identity`.
pub fn open(signal: &Signal, identity: &Identity) -> Option<SessionDescription> {
    let key = shared_key(identity, signal.key, signal.box_key)?;
    let plaintext = key.open(&signal.ciphertext, &signal.to.0)?;
    serde_json::from_slice(&plaintext).ok()
}

fn shared_key(identity: &Identity, peer: AuthorId, box_key: BoxKey) -> Option<Key> {
    let (_, room_key) = identity.direct_room(peer, box_key)?;
    Some(room_key.derive("signal"))
}
