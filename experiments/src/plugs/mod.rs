//! What users plug into the loop: Python classes, FMUs, and connections between the plant and its controllers.

mod connections;
mod fmu;
mod fmu_commands;
mod host;
mod python;
mod queries;

pub use connections::{Connections, columns};
pub use fmu::FmuOnBus;
pub use fmu_commands::FmuCommands;
pub use python::{embedding_interpreter, interpreter, set_interpreter};
pub use queries::{Desk, describe, flatten};

use iesim_controllers::custom::{Decider, Turn};
use iesim_scenarios::{Code, Replacement};
use std::sync::{Arc, atomic::AtomicBool};

/// Starts the code of a replacement. `None` for a controller that lives in the calling program.
pub fn start<'a>(
    replacement: &'a Replacement,
    turn: &Turn,
    desk: Desk<'a>,
    interrupt: Arc<AtomicBool>,
) -> Result<Option<Box<dyn Decider + 'a>>, String> {
    Ok(match &replacement.code {
        Code::Python(class) => Some(Box::new(python::PythonController::start(class, turn, desk, interrupt)?)),
        Code::Fmu(wired) => Some(Box::new(fmu::FmuController::start(wired, turn, desk.scenario)?)),
        Code::Caller(_) => None,
    })
}
