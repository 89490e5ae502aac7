//! A running FMU.
//!
//! Every `unsafe` block here calls a function by the signature that the standard gives it, on a live instance.

use crate::library::{Handle, Loaded};
use crate::{Fmu, Version};
use iesim_engine::Time;
use std::cell::Cell;
use std::ffi::c_int;
use std::path::Path;
use std::ptr::null_mut;

const STATUSES: [&str; 6] = ["OK", "Warning", "Discard", "Error", "Fatal", "Pending"];
const WARNING: c_int = 1;
const FATAL: c_int = 4;

type Plain = unsafe extern "C" fn(Handle) -> c_int;

#[derive(Clone, Copy)]
enum Step {
    Two(unsafe extern "C" fn(Handle, f64, f64, c_int) -> c_int),
    Three(unsafe extern "C" fn(Handle, f64, f64, bool, *mut bool, *mut bool, *mut bool, *mut f64) -> c_int),
}

pub struct Instance {
    pub(crate) loaded: Loaded,
    pub(crate) handle: Handle,
    name: String,
    step: Step,
    can_save: bool,
    is_initialised: bool,
    /// The worst status so far.
    status: Cell<c_int>,
}

impl Instance {
    /// `python` is the interpreter for an FMU that is made of Python.
    pub fn new(fmu: &Fmu, name: &str, python: &Path) -> Result<Instance, String> {
        let (loaded, handle) = Loaded::instantiate(fmu, name, python)?;
        let step = match loaded.version {
            Version::Two => Step::Two(unsafe { loaded.function("DoStep") }?),
            Version::Three => Step::Three(unsafe { loaded.function("DoStep") }?),
        };
        let (can_save, status) = (fmu.description.can_save, Cell::new(0));
        Ok(Instance { loaded, handle, name: name.into(), step, can_save, is_initialised: false, status })
    }

    pub(crate) fn check(&self, doing: impl std::fmt::Display, status: c_int) -> Result<(), String> {
        self.status.set(self.status.get().max(status));
        if (0..=WARNING).contains(&status) {
            self.loaded.log.show_warnings(&self.name);
            return Ok(());
        }
        let status = STATUSES.get(status as usize).unwrap_or(&"an unknown status");
        Err(self.loaded.log.explain(format!("its FMU answered {status} when asked to {doing}")))
    }

    /// At time zero. `set_inputs` is called in the mode in which the FMU finds its initial state.
    pub fn initialise(
        &mut self,
        set_inputs: impl FnOnce(&Instance) -> Result<(), String>,
    ) -> Result<(), String> {
        let Instance { loaded, handle, .. } = &*self;
        let check = |status| self.check("initialise", status);
        unsafe {
            if loaded.version == Version::Two {
                type Setup = unsafe extern "C" fn(Handle, c_int, f64, f64, c_int, f64) -> c_int;
                check(loaded.function::<Setup>("SetupExperiment")?(*handle, 0, 0.0, 0.0, 0, 0.0))?;
                check(loaded.function::<Plain>("EnterInitializationMode")?(*handle))?;
            } else {
                type Enter = unsafe extern "C" fn(Handle, bool, f64, f64, bool, f64) -> c_int;
                let enter = loaded.function::<Enter>("EnterInitializationMode")?;
                check(enter(*handle, false, 0.0, 0.0, false, 0.0))?;
            }
            set_inputs(self)?;
            check(loaded.function::<Plain>("ExitInitializationMode")?(*handle))?;
        }
        self.is_initialised = true;
        Ok(())
    }

    pub fn step(&self, from: Time, length: Time) -> Result<(), String> {
        let (from, length, mut wants_end) = (from.seconds(), length.seconds(), false);
        let status = match self.step {
            Step::Two(step) => unsafe { step(self.handle, from, length, 1) },
            Step::Three(step) => unsafe {
                step(self.handle, from, length, true, &mut false, &mut wants_end, &mut false, &mut 0.0)
            },
        };
        self.check("do a step", status)?;
        if wants_end {
            Err(self.loaded.log.explain("its FMU asks to end the simulation".into()))
        } else {
            Ok(())
        }
    }

    /// `name` has `{}` for the word that the two versions spell differently.
    unsafe fn state_function<F: Copy>(&self, name: &str) -> Result<F, String> {
        let name = match self.loaded.version {
            Version::Two => name.replace("{}", "FMUstate").replace("Deserialize", "DeSerialize"),
            Version::Three => name.replace("{}", "FMUState"),
        };
        unsafe { self.loaded.function(&name) }
    }

    pub fn save(&self) -> Result<Vec<u8>, String> {
        if !self.can_save {
            return Err("its FMU cannot serialise its state".into());
        }
        let (mut state, mut size, check) = (null_mut(), 0, |status| self.check("save its state", status));
        type Size = unsafe extern "C" fn(Handle, Handle, *mut usize) -> c_int;
        type Serialise = unsafe extern "C" fn(Handle, Handle, *mut u8, usize) -> c_int;
        unsafe {
            check(self.state_function::<OnState>("Get{}")?(self.handle, &mut state))?;
            check(self.state_function::<Size>("Serialized{}Size")?(self.handle, state, &mut size))?;
            let mut bytes = vec![0; size];
            let serialise = self.state_function::<Serialise>("Serialize{}")?;
            check(serialise(self.handle, state, bytes.as_mut_ptr(), size))?;
            check(self.state_function::<OnState>("Free{}")?(self.handle, &mut state))?;
            Ok(bytes)
        }
    }

    pub fn restore(&mut self, bytes: &[u8]) -> Result<(), String> {
        if !self.is_initialised {
            self.initialise(|_| Ok(()))?;
        }
        let (mut state, check) = (null_mut(), |status| self.check("restore its state", status));
        type Deserialise = unsafe extern "C" fn(Handle, *const u8, usize, *mut Handle) -> c_int;
        type Set = unsafe extern "C" fn(Handle, Handle) -> c_int;
        unsafe {
            let deserialise = self.state_function::<Deserialise>("Deserialize{}")?;
            check(deserialise(self.handle, bytes.as_ptr(), bytes.len(), &mut state))?;
            check(self.state_function::<Set>("Set{}")?(self.handle, state))?;
            check(self.state_function::<OnState>("Free{}")?(self.handle, &mut state))
        }
    }
}

type OnState = unsafe extern "C" fn(Handle, *mut Handle) -> c_int;

impl Drop for Instance {
    fn drop(&mut self) {
        unsafe {
            if self.is_initialised
                && self.status.get() <= WARNING
                && let Ok(terminate) = self.loaded.function::<Plain>("Terminate")
            {
                self.status.set(terminate(self.handle));
            }
            match self.loaded.function::<unsafe extern "C" fn(Handle)>("FreeInstance") {
                // After a fatal error, the standard allows no further call.
                Ok(free) if self.status.get() != FATAL => free(self.handle),
                _ => self.loaded.never_unload(),
            }
        }
    }
}
