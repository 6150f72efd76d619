//! The one source of random bytes.

#[cfg(test)]
use std::cell::RefCell;
use std::convert::Infallible;

use hpke::rand_core::{TryCryptoRng, TryRng};

#[cfg(test)]
thread_local! {
    /// Takes the place of the system's source on this thread, so that a simulation can be repeated.
    pub static SEEDED: RefCell<Option<fastrand::Rng>> = const { RefCell::new(None) };
}

fn fill(bytes: &mut [u8]) {
    #[cfg(test)]
    if let Some(mut seeded) = SEEDED.take() {
        seeded.fill(bytes);
        SEEDED.set(Some(seeded));
        return;
    }
    getrandom::fill(bytes).expect("Linux and macOS always have a random source");
}

/// Bytes from the operating system's random source.
pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    fill(&mut bytes);
    bytes
}

/// The same source, in the shape that HPKE takes.
pub struct Entropy;

impl TryRng for Entropy {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(u32::from_ne_bytes(random()))
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(u64::from_ne_bytes(random()))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        fill(bytes);
        Ok(())
    }
}

impl TryCryptoRng for Entropy {}
