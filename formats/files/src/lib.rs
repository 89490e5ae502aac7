//! Writing a file whole or not at all, and hashing its content.
//!
//! Internal to iesim: this API may change in any release.

mod draft;
mod error;

pub use draft::{Draft, UNFINISHED, is_draft, stream_whole, write_whole};
pub use error::WriteError;

use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

/// Hands a file of any size to `take`, block by block, and returns its length.
pub fn read_in_blocks(path: &Path, mut take: impl FnMut(&[u8])) -> io::Result<usize> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut length = 0;
    while let block @ [_, ..] = reader.fill_buf()? {
        let size = block.len();
        take(block);
        reader.consume(size);
        length += size;
    }
    Ok(length)
}

/// In lower-case hexadecimal digits.
pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex(&Sha256::digest(bytes))
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
