//! Import of co-simulation FMUs of FMI 2.0 and 3.0, and export of a plant as one of FMI 2.0.
//!
//! Internal to iesim: this API may change in any release.

mod archive;
mod description;
mod export;
mod instance;
mod library;
mod log;
mod platform;
mod python;
mod values;

pub use archive::Fmu;
pub use description::{Causality, Description, Kind, Variable, Version};
pub use export::{Export, export};
pub use iesim_plant_fmu::Model;
pub use instance::{Instance, Interval};
pub use values::Port;

/// Why a file is no FMU that can run here. The cause completes a sentence that begins with the file's name.
#[derive(Debug)]
pub struct Refusal {
    pub cause: String,
    pub cure: &'static str,
}

impl Refusal {
    fn new(cause: impl Into<String>, cure: &'static str) -> Refusal {
        Refusal { cause: cause.into(), cure }
    }

    fn damaged(cause: impl std::fmt::Display) -> Refusal {
        Refusal::new(format!("is no FMU, or is damaged: {cause}"), "export it again")
    }
}
