//! Symmetric keys: deriving them, naming them, and sealing bytes under them.
//!
//! One secret serves several purposes by way of [`Key::derive`], which gives an unrelated key for
//! each. Sealing is XChaCha20-Poly1305, whose nonces are long enough to be chosen at random, so the
//! many nodes that share a key need not agree on them.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chacha20poly1305::aead::{Aead, Payload};
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use hkdf::Hkdf;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::entropy::random;

/// Bytes that are written in unpadded base64url.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Base64(pub Vec<u8>);

impl From<Base64> for String {
    fn from(bytes: Base64) -> Self {
        URL_SAFE_NO_PAD.encode(bytes.0)
    }
}

impl TryFrom<String> for Base64 {
    type Error = base64::DecodeError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        URL_SAFE_NO_PAD.decode(text).map(Self)
    }
}

/// A key id: the public name of a [`Key`], which is a hash of it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Kid(pub Base64);

/// What [`Key::seal`] makes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ciphertext {
    nonce: Base64,
    #[serde(rename = "box")]
    bytes: Base64,
}

/// 256 secret bits. Its `Debug` form does not show them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key(pub [u8; 32]);

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(…)")
    }
}

impl Key {
    pub fn random() -> Self {
        Self(random())
    }

    /// HKDF-SHA-256 of this key, with no salt and with `taskchat/1/` and `purpose` as the info.
    pub fn derive(&self, purpose: &str) -> Self {
        let mut derived = [0; 32];
        Hkdf::<Sha256>::new(None, &self.0)
            .expand_multi_info(&[b"taskchat/1/", purpose.as_bytes()], &mut derived)
            .expect("HKDF can give 255 times as many bytes");
        Self(derived)
    }

    pub fn kid(&self) -> Kid {
        let hash = Sha256::new().chain_update("taskchat/1/kid:").chain_update(self.0).finalize();
        Kid(Base64(hash.to_vec()))
    }

    /// `associated_data` is not in the result, but must be the same to open it.
    pub fn seal(&self, plaintext: &[u8], associated_data: &[u8]) -> Ciphertext {
        let nonce: [u8; 24] = random();
        let bytes = XChaCha20Poly1305::new(&self.0.into())
            .encrypt(&nonce.into(), Payload { msg: plaintext, aad: associated_data })
            .expect("only a text of hundreds of gigabytes is too long");
        Ciphertext { nonce: Base64(nonce.into()), bytes: Base64(bytes) }
    }

    /// Gives `None` if the key, the ciphertext or `associated_data` differs from the sealing.
    pub fn open(&self, ciphertext: &Ciphertext, associated_data: &[u8]) -> Option<Vec<u8>> {
        let nonce: [u8; 24] = ciphertext.nonce.0.as_slice().try_into().ok()?;
        let payload = Payload { msg: &ciphertext.bytes.0, aad: associated_data };
        XChaCha20Poly1305::new(&self.0.into()).decrypt(&nonce.into(), payload).ok()
    }
}
