//! The router's only source of randomness.

use sha2::{Digest as _, Sha256};

use crate::entry::Nonce;

/// Nonces that only the holder of the seed can foresee: each is a hash of the seed and a counter.
/// The same seed gives the same nonces, which lets the simulator repeat a history.
pub struct Nonces {
    seed: [u8; 32],
    drawn: u64,
}

impl Nonces {
    pub fn new(seed: [u8; 32]) -> Self {
        Self { seed, drawn: 0 }
    }

    pub fn draw(&mut self) -> Nonce {
        self.drawn += 1;
        let hash =
            Sha256::new().chain_update(self.seed).chain_update(self.drawn.to_be_bytes()).finalize();
        Nonce(std::array::from_fn(|index| hash[index]))
    }
}
