//! A secret seed and all that follows from it: signing, opening boxes, and keys shared with others.
//!
//! A profile keeps one secret of 32 bytes. It is the seed of the Ed25519 key that signs, whose
//! public half is the [`AuthorId`]. Every other key is derived, by [`Key::derive`] with a purpose
//! of its own:
//!
//! | key | derived from | purpose |
//! | --- | --- | --- |
//! | the X25519 secret behind the [`BoxKey`] | the seed | `box` |
//! | the first key of a private task | its creator's seed | `first-key:NONCE` |
//! | the id of a direct room | the pair's X25519 secret | `direct-room:KEY:KEY` |
//! | the key of a direct room | the pair's X25519 secret | `direct-key:KEY:KEY` |
//!
//! A room's keys reach another member *boxed*: encrypted to their box key by HPKE (RFC 9180), and
//! bound to that room. The boxes are in the logs, so the seed and the logs together give every key
//! that a profile has.

use std::cell::Cell;

use ed25519_dalek::{Signer, SigningKey, VerifyingKey};
use hpke::aead::ChaCha20Poly1305;
use hpke::kdf::HkdfSha256;
use hpke::kem::X25519HkdfSha256;
use hpke::{Deserializable, OpModeR, OpModeS, Serializable};
use x25519_dalek::{PublicKey, StaticSecret};

use super::entropy::Entropy;
use super::ids::{AuthorId, EntryId, Nonce, RoomId, Signature, hex_type};
use super::key::{Base64, Key};

hex_type!(
    /// An X25519 public key, to which room keys are boxed.
    BoxKey, 32
);

/// The secret half of an [`AuthorId`]. An invitation has one too, for itself alone.
#[derive(Clone)]
pub struct Identity(SigningKey);

impl Identity {
    pub fn from_seed(seed: [u8; 32]) -> Self {
        Self(SigningKey::from_bytes(&seed))
    }

    pub fn author(&self) -> AuthorId {
        AuthorId(self.0.verifying_key().to_bytes())
    }

    pub fn sign(&self, message: &[u8]) -> Signature {
        Signature(self.0.sign(message).to_bytes())
    }

    fn derive(&self, purpose: &str) -> Key {
        Key(self.0.to_bytes()).derive(purpose)
    }

    fn box_secret(&self) -> StaticSecret {
        self.derive("box").0.into()
    }

    pub fn box_key(&self) -> BoxKey {
        BoxKey(PublicKey::from(&self.box_secret()).to_bytes())
    }

    /// The key of a room whose m0 has `nonce`. It is derived, so that no backup can lack it.
    pub fn first_key(&self, nonce: Nonce) -> Key {
        self.derive(&format!("first-key:{nonce}"))
    }

    /// The room and key of the direct messages with `peer`, unless `box_key` is a degenerate one.
    ///
    /// Both authors go into them, so copying someone's box key leads to no room of theirs.
    pub fn direct_room(&self, peer: AuthorId, box_key: BoxKey) -> Option<(RoomId, Key)> {
        let shared = self.box_secret().diffie_hellman(&box_key.0.into());
        if !shared.was_contributory() {
            return None;
        }
        let shared = Key(shared.to_bytes());
        let pair = format!("{}:{}", peer.min(self.author()), peer.max(self.author()));
        let room = RoomId::Hash(EntryId(shared.derive(&format!("direct-room:{pair}")).0));
        Some((room, shared.derive(&format!("direct-key:{pair}"))))
    }

    /// The keys of `room` that [`BoxKey::box_keys`] put in `boxed`: none if it is not for this one.
    pub fn unbox_keys(&self, room: RoomId, boxed: &Base64) -> Vec<Key> {
        let plaintext = self.open_box(room, boxed).unwrap_or_default();
        let (keys, _incomplete) = plaintext.as_chunks();
        keys.iter().copied().map(Key).collect()
    }

    fn open_box(&self, room: RoomId, boxed: &Base64) -> Option<Vec<u8>> {
        let (encapsulated, ciphertext) = boxed.0.split_at_checked(size_of::<BoxKey>())?;
        hpke::single_shot_open::<ChaCha20Poly1305, HkdfSha256, X25519HkdfSha256>(
            &OpModeR::Base,
            &Deserializable::from_bytes(self.box_secret().as_bytes()).ok()?,
            &Deserializable::from_bytes(encapsulated).ok()?,
            box_info(room).as_bytes(),
            ciphertext,
            &[],
        )
        .ok()
    }
}

impl BoxKey {
    /// Boxes `keys` of `room` by HPKE, unless this key is a degenerate one.
    pub fn box_keys(&self, room: RoomId, keys: &[Key]) -> Option<Base64> {
        let plaintext: Vec<u8> = keys.iter().flat_map(|key| key.0).collect();
        let (encapsulated, ciphertext) =
            hpke::single_shot_seal_with_rng::<ChaCha20Poly1305, HkdfSha256, X25519HkdfSha256>(
                &OpModeS::Base,
                &Deserializable::from_bytes(&self.0).ok()?,
                box_info(room).as_bytes(),
                &plaintext,
                &[],
                &mut Entropy,
            )
            .ok()?;
        Some(Base64([encapsulated.to_bytes().as_slice(), &ciphertext].concat()))
    }
}

/// HPKE's `info`, which keeps a box from opening for any other room.
fn box_info(room: RoomId) -> String {
    format!("taskchat/1/keys:{room}")
}

thread_local! {
    /// The key that was last used to check a signature. Decompressing a key takes a tenth of the
    /// time of a check, and entries come in runs by one author.
    static LAST_SIGNER: Cell<Option<VerifyingKey>> = const { Cell::new(None) };
}

impl AuthorId {
    /// A key that can sign nothing.
    pub(crate) const NOBODY: Self = Self([0; 32]);

    /// Checks one signature by the strict rules. Laxer rules and checks in batches disagree about
    /// edge cases, and all nodes must agree on what is valid.
    pub(crate) fn has_signed(&self, message: &[u8], signature: &Signature) -> bool {
        let signature = ed25519_dalek::Signature::from_bytes(&signature.0);
        let last = LAST_SIGNER.get().filter(|key| *key.as_bytes() == self.0);
        let key = last.or_else(|| VerifyingKey::from_bytes(&self.0).ok());
        LAST_SIGNER.set(key);
        key.is_some_and(|key| key.verify_strict(message, &signature).is_ok())
    }

    /// The whole key in groups of four digits, for two people to compare.
    pub(crate) fn fingerprint(&self) -> String {
        let groups: Vec<String> = self.0.chunks(2).map(hex::encode).collect();
        groups.join(" ")
    }
}
