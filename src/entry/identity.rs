//! A secret seed and all that follows from it: signing, opening boxes, and keys shared with others.

use std::cell::Cell;

use ed25519_dalek::{Signer, SigningKey, VerifyingKey};
use hpke::aead::ChaCha20Poly1305;
use hpke::kdf::HkdfSha256;
use hpke::kem::X25519HkdfSha256;
use hpke::{Deserializable, OpModeR, OpModeS, Serializable};
use x25519_dalek::{PublicKey, StaticSecret};

use super::entropy::Entropy;
use super::key::{Base64, Key};
use super::{AuthorId, EntryId, Nonce, RoomId, Signature, hex_type};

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
        let shared = shared.was_contributory().then(|| Key(shared.to_bytes()))?;
        let pair = format!("{}:{}", peer.min(self.author()), peer.max(self.author()));
        let room = RoomId::Hash(EntryId(shared.derive(&format!("direct-room:{pair}")).0));
        Some((room, shared.derive(&format!("direct-key:{pair}"))))
    }

    /// The keys of `room` that [`BoxKey::box_keys`] put in `boxed`: none if it is not for this one.
    pub fn unbox_keys(&self, room: RoomId, boxed: &Base64) -> Vec<Key> {
        let open = || {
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
        };
        open().unwrap_or_default().as_chunks().0.iter().copied().map(Key).collect()
    }
}

impl BoxKey {
    /// Boxes `keys` of `room` by HPKE, unless this key is a degenerate one.
    pub fn box_keys(&self, room: RoomId, keys: &[Key]) -> Option<Base64> {
        let plain: Vec<u8> = keys.iter().flat_map(|key| key.0).collect();
        let (encapsulated, ciphertext) =
            hpke::single_shot_seal_with_rng::<ChaCha20Poly1305, HkdfSha256, X25519HkdfSha256>(
                &OpModeS::Base,
                &Deserializable::from_bytes(&self.0).ok()?,
                box_info(room).as_bytes(),
                &plain,
                &[],
                &mut Entropy,
            )
            .ok()?;
        Some(Base64([encapsulated.to_bytes().as_slice(), &ciphertext].concat()))
    }
}

fn box_info(room: RoomId) -> String {
    format!("taskchat/1/keys:{room}")
}

thread_local! {
    /// Unpacking a key is a tenth of a check, and entries come in runs by one author.
    static LAST_SIGNER: Cell<Option<VerifyingKey>> = const { Cell::new(None) };
}

impl AuthorId {
    /// A key that can sign nothing.
    pub(crate) const NOBODY: Self = Self([0; 32]);

    /// Checks strictly and singly, because laxer checks disagree about edge cases.
    pub(crate) fn has_signed(&self, message: &[u8], signature: &Signature) -> bool {
        let signature = ed25519_dalek::Signature::from_bytes(&signature.0);
        let last = LAST_SIGNER.get().filter(|key| *key.as_bytes() == self.0);
        let key = last.or_else(|| VerifyingKey::from_bytes(&self.0).ok());
        LAST_SIGNER.set(key);
        key.is_some_and(|key| key.verify_strict(message, &signature).is_ok())
    }

    /// The whole key in groups of four digits, for two people to compare.
    pub(crate) fn fingerprint(&self) -> String {
        self.0.chunks(2).map(hex::encode).collect::<Vec<_>>().join(" ")
    }
}
