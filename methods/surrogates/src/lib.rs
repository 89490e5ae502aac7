//! Per-unit networks, their training, and their assembly into a model of a plant.
//!
//! Internal to iesim: this API may change in any release.

mod accuracy;
mod cache;
mod exchange;
mod excitation;
mod experiment;
mod fingerprint;
mod history;
mod hybrid;
mod library;
mod measured;
mod purpose;
mod recipe;
mod training;
mod validation;

pub use accuracy::Trace;
pub use cache::Cache;
pub use exchange::{Declared, Imported, Refusal};
pub use experiment::samples;
pub use history::History;
pub use hybrid::{Hybrid, Number};
pub use library::{About, Library, Models, Surrogate, WeightsError};
pub use measured::{Lesson, Log};
pub use purpose::{Job, Purpose, Scale};
pub use recipe::{Adjustments, NetworkSettings, Preset, Recipe, Training};
pub use training::{train, training_effort};
pub use validation::{Assembled, Findings, Trial};
