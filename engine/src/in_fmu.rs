//! The part of this crate that an exported FMU needs. `formats/fmi/build.rs` compiles it in the place of `lib.rs`.

pub mod elementary;
mod name;
pub mod parameters;
mod time;

pub use name::Name;
pub use time::Time;
