//! Hashes that tell runs, builds and machines apart.

use iesim_files::read_in_blocks;
use sha2::{Digest, Sha256};
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

static BUILD: OnceLock<String> = OnceLock::new();

/// The version, and a checksum of the file that holds this code. Results of different builds are told apart by it.
pub fn build() -> &'static str {
    BUILD.get_or_init(|| {
        // On Linux this stays the running program, even after a new build has taken its name.
        let running = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
        name_of_build(&running.or(std::env::current_exe().ok()).unwrap_or_default())
    })
}

/// For code that runs within another program, as the Python package does. It is read at once, since an update may
/// replace it.
pub fn set_library_file(file: PathBuf) {
    BUILD.get_or_init(|| name_of_build(&file));
}

/// By the file's length and CRC-32, which takes a few milliseconds where SHA-256 may take a hundred.
fn name_of_build(file: &Path) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let mut hasher = crc32fast::Hasher::new();
    match read_in_blocks(file, |block| hasher.update(block)) {
        Ok(length) => format!("{version}+{length:08x}{:08x}", hasher.finalize()),
        // A program that may be run but not read is known by its version alone.
        Err(_) => version.to_owned(),
    }
}

/// The first 128 bits of a SHA-256.
pub fn digest(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> u128 {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.as_ref().len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..16].iter().fold(0, |number, &byte| number << 8 | u128::from(byte))
}

/// All that decides the bits of a run, beside its scenario.
pub fn arithmetic() -> String {
    format!("{}, mathematics {}", build(), mathematics())
}

/// A hash of how this machine's mathematics library rounds. Only `diffsol`, IPOPT, HiGHS and the user's code call it.
pub fn mathematics() -> String {
    let sample = |index: u32| {
        let x = black_box(f64::from(index) / 97.0);
        [(-x).exp(), x.ln(), x.powf(0.8), (x / 8.0).tanh(), x.sin(), x.cos()].map(f64::to_bits)
    };
    let mixed =
        (1..4096).flat_map(sample).fold(0_u64, |mixed, bits| mixed.wrapping_mul(0x100_0000_01b3) ^ bits);
    format!("{mixed:016x}")
}
