//! A Python class as a controller.

use super::host::{Host, kind};
use super::{Desk, describe, flatten};
use iesim_controllers::custom::{Decider, Turn};
use iesim_engine::{ModuleError, Saved};
use iesim_scenarios::PythonClass;
use serde_json::json;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, atomic::AtomicBool};

static EMBEDDING: OnceLock<PathBuf> = OnceLock::new();

/// Says that this process is that Python, with iesim as a package.
pub fn set_interpreter(python: PathBuf) {
    EMBEDDING.get_or_init(|| python);
}

pub fn embedding_interpreter() -> Option<&'static Path> {
    EMBEDDING.get().map(PathBuf::as_path)
}

pub fn interpreter() -> PathBuf {
    let named = std::env::var_os("IESIM_PYTHON").filter(|name| !name.is_empty()).map(PathBuf::from);
    named.or(EMBEDDING.get().cloned()).unwrap_or("python3".into())
}

pub(super) struct PythonController<'a> {
    host: RefCell<Host>,
    desk: Desk<'a>,
    sample: Vec<u8>,
}

impl<'a> PythonController<'a> {
    pub fn start(
        class: &PythonClass,
        turn: &Turn,
        desk: Desk<'a>,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Self, String> {
        let PythonClass { path, source, name, parameters } = class;
        let order = json!({ "path": path.to_string_lossy(), "class": name, "parameters": parameters, "setting": describe(turn, desk.scenario) });
        let mut host = Host::start(&interpreter(), interrupt)?;
        let started = host.exchange(kind::START, &[order.to_string().as_bytes(), b"\n", source].concat());
        started.map_err(|cause| format!("cannot start `{name}` of {}: {cause}", path.display()))?;
        Ok(PythonController { host: host.into(), desk, sample: Vec::new() })
    }
}

impl Decider for PythonController<'_> {
    fn decide(&mut self, turn: &mut Turn) -> Result<(), ModuleError> {
        flatten(turn, &mut self.sample);
        let host = self.host.get_mut();
        let mut reply = host.exchange(kind::TURN, &self.sample)?;
        while reply == kind::QUERY {
            let answer = self.desk.answer(&host.message, turn);
            reply = host.exchange(kind::ANSWER, answer.as_bytes())?;
        }
        Ok(turn.set_all(&host.message)?)
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        let mut host = self.host.borrow_mut();
        host.exchange(kind::SAVE, &[])?;
        Saved::of(&host.message)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.host.get_mut().exchange(kind::RESTORE, &saved.read::<Vec<u8>>()?)?;
        Ok(())
    }
}
