//! Writing a file whole or not at all, and hashing its content.
//!
//! Internal to iesim: this API may change in any release.

mod draft;
mod error;

pub use draft::{Draft, UNFINISHED, is_draft, stream_whole, write_whole};
pub use error::WriteError;

use sha2::{Digest, Sha256};

/// In lower-case hexadecimal digits.
pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex(&Sha256::digest(bytes))
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
