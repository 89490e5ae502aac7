//! The code inside an exported FMU: the plant behind the C interface of FMI 2.0 for co-simulation.
//!
//! `formats/fmi/build.rs` compiles it with `--cfg in_fmu` into a library that needs no outside crate. The exporter also
//! uses it as an ordinary crate, for the [`Model`] that both must agree on.
//!
//! Internal to iesim: this API may change in any release.

pub mod api;
mod model;
mod slave;

pub use model::{GUID_FILE, Model, PLANT_FILE, SERIES_FILE, Variable};
