//! Per-unit networks, their training, and their assembly into a model of a plant.
//!
//! Internal to iesim: this API may change in any release.

mod experiment;
mod history;
mod hybrid;
mod library;
mod purpose;
mod training;

pub use history::History;
pub use hybrid::Hybrid;
pub use library::{About, Library, Models, Surrogate, WeightsError};
pub use purpose::{Job, Purpose, Scale};
pub use training::{train, training_effort};
