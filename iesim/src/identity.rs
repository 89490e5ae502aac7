//! Hashes that tell runs, builds and machines apart.

use sha2::{Digest, Sha256};
use std::hint::black_box;

/// The version, and a hash of the sources, the compiler and its flags.
pub(crate) const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("IESIM_BUILD"));

/// The first 128 bits of a SHA-256.
pub(crate) fn digest(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> u128 {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.as_ref().len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..16].iter().fold(0, |number, &byte| number << 8 | u128::from(byte))
}

/// [`BUILD`], and how this machine's mathematics library rounds, which is no part of the binary.
pub(crate) fn arithmetic() -> String {
    let sample = |index: u32| {
        let x = black_box(f64::from(index) / 97.0);
        [(-x).exp(), x.ln(), x.powf(0.8), (x / 8.0).tanh(), x.sin(), x.cos()].map(f64::to_bits)
    };
    let mixed =
        (1..4096).flat_map(sample).fold(0_u64, |mixed, bits| mixed.wrapping_mul(0x100_0000_01b3) ^ bits);
    format!("{BUILD}, mathematics {mixed:016x}")
}
