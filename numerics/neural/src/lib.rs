//! Neural networks: inference with derivatives, training and files.
//!
//! An [`Mlp`] is what controllers optimise over, with first and second derivatives by its inputs. A [`stack`] of layers
//! is what forecasters and dispatch models learn, by its weights. Both share one Adam and one file of [`weights`].
//!
//! Internal to iesim: this API may change in any release.

mod adam;
mod file;
mod mlp;
mod narx;
mod onnx;
pub mod stack;
pub mod trace;
pub mod train;
pub mod weights;

pub use file::{from_safetensors, to_safetensors};
pub use mlp::{Activation, Layer, Mlp};
pub use narx::{Delays, Narx};
pub use onnx::{from_onnx, to_onnx};
pub use train::scaling::extremes;
pub use weights::FileError;
