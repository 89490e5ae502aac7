//! A part of a snapshot.

use crate::ModuleError;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

/// A value as bytes. Unlike JSON it keeps the bits of every number, NaN and infinity included.
#[derive(Serialize, Deserialize)]
pub struct Saved(Vec<u8>);

impl Saved {
    pub fn of(value: &impl Serialize) -> Result<Saved, ModuleError> {
        Ok(Saved(postcard::to_allocvec(value)?))
    }

    pub fn read<T: DeserializeOwned>(&self) -> Result<T, ModuleError> {
        Ok(postcard::from_bytes(&self.0)?)
    }
}
