//! Dense networks: inference with derivatives, training and files.
//!
//! Internal to iesim: this API may change in any release.

mod file;
mod mlp;
mod narx;
mod onnx;
pub mod trace;
pub mod train;

pub use file::{FileError, from_safetensors, to_safetensors};
pub use mlp::{Activation, Layer, Mlp};
pub use narx::{Delays, Narx};
pub use onnx::{from_onnx, to_onnx};
