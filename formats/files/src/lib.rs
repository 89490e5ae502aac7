//! Writing a file whole or not at all, keeping two writers apart, and hashing content.
//!
//! Internal to iesim: this API may change in any release.

mod cells;
mod checked;
mod claim;
mod draft;
mod error;
mod no_replace;
mod process;

pub use cells::{original_text, spreadsheet_text};
pub use checked::{read_checked, write_checked};
pub use claim::{Claim, Claimed};
pub use draft::{Draft, UNFINISHED, is_draft, stream_whole, write_whole};
pub use error::WriteError;
pub use no_replace::NoReplace;

use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// For data that a panic in another thread cannot leave half changed.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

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
