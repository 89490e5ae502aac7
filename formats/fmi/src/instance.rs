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
const DISCARD: c_int = 2;
const FATAL: c_int = 4;
/// What FMI 2.0 can be asked after a discarded step.
const LAST_SUCCESSFUL_TIME: c_int = 2;
const TERMINATED: c_int = 3;
/// By how much an FMU's own clock may differ from ours [s].
const SLACK: f64 = 1e-6;

type Plain = unsafe extern "C" fn(Handle) -> c_int;

#[derive(Clone, Copy)]
enum Step {
    Two(unsafe extern "C" fn(Handle, f64, f64, c_int) -> c_int),
    Three(unsafe extern "C" fn(Handle, f64, f64, bool, *mut bool, *mut bool, *mut bool, *mut f64) -> c_int),
}

/// The time that an FMU is to simulate, on its own clock.
#[derive(Clone, Copy)]
pub struct Interval {
    pub start: Time,
    /// Where its last step ends.
    pub stop: Time,
    /// The length of a whole step.
    pub period: Time,
}

impl Interval {
    /// An FMU refuses a step whose start and length add up to more than this, if only by rounding.
    fn stop_seconds(self) -> f64 {
        self.stop.seconds().max((self.stop - self.period).seconds() + self.period.seconds())
    }
}

pub struct Instance {
    pub(crate) loaded: Loaded,
    pub(crate) handle: Handle,
    name: String,
    interval: Interval,
    step: Step,
    can_save: bool,
    is_initialised: bool,
    /// The worst status so far.
    status: Cell<c_int>,
}

impl Instance {
    /// `python` is the interpreter for an FMU that is made of Python.
    pub fn new(fmu: &Fmu, name: &str, interval: Interval, python: &Path) -> Result<Instance, String> {
        let (loaded, handle) = Loaded::instantiate(fmu, name, python)?;
        let step = match loaded.version {
            Version::Two => Step::Two(unsafe { loaded.function("DoStep") }?),
            Version::Three => Step::Three(unsafe { loaded.function("DoStep") }?),
        };
        let (can_save, status) = (fmu.description.can_save, Cell::new(0));
        Ok(Instance {
            loaded,
            handle,
            name: name.into(),
            interval,
            step,
            can_save,
            is_initialised: false,
            status,
        })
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

    pub fn is_initialised(&self) -> bool {
        self.is_initialised
    }

    /// `set_inputs` is called in the mode in which the FMU finds its initial state.
    pub fn initialise(
        &mut self,
        set_inputs: impl FnOnce(&Instance) -> Result<(), String>,
    ) -> Result<(), String> {
        let Instance { loaded, handle, .. } = &*self;
        let (start, stop) = (self.interval.start.seconds(), self.interval.stop_seconds());
        let check = |status| self.check("initialise", status);
        unsafe {
            if loaded.version == Version::Two {
                type Setup = unsafe extern "C" fn(Handle, c_int, f64, f64, c_int, f64) -> c_int;
                check(loaded.function::<Setup>("SetupExperiment")?(*handle, 0, 0.0, start, 1, stop))?;
                check(loaded.function::<Plain>("EnterInitializationMode")?(*handle))?;
            } else {
                type Enter = unsafe extern "C" fn(Handle, bool, f64, f64, bool, f64) -> c_int;
                let enter = loaded.function::<Enter>("EnterInitializationMode")?;
                check(enter(*handle, false, 0.0, start, true, stop))?;
            }
            set_inputs(self)?;
            check(loaded.function::<Plain>("ExitInitializationMode")?(*handle))?;
        }
        self.is_initialised = true;
        Ok(())
    }

    pub fn step(&self, from: Time, length: Time) -> Result<(), String> {
        let (status, end) = self.attempt_step(from.seconds(), length.seconds());
        let Some(end) = end.filter(|_| status <= DISCARD) else { return self.check("do a step", status) };
        let stop = self.interval.stop;
        if from + length >= stop && end >= stop.seconds() - SLACK {
            // It has done all that it was to do.
            return self.check("do a step", status.min(WARNING));
        }
        let when = if end.is_finite() { format!(" at {end} s of its time") } else { String::new() };
        Err(self.loaded.log.explain(format!("its FMU asks to end the simulation{when}")))
    }

    /// Returns the status and, if the FMU asks to end the simulation, the time at which. That is NaN if it does not say.
    fn attempt_step(&self, from: f64, length: f64) -> (c_int, Option<f64>) {
        match self.step {
            Step::Two(step) => {
                let status = unsafe { step(self.handle, from, length, 1) };
                let wants_end = status == DISCARD
                    && unsafe { self.inquire::<c_int>("Boolean", TERMINATED) }.unwrap_or(0) != 0;
                let end = || unsafe { self.inquire("Real", LAST_SUCCESSFUL_TIME) }.unwrap_or(f64::NAN);
                (status, wants_end.then(end))
            }
            Step::Three(step) => {
                let (mut wants_end, mut end) = (false, f64::NAN);
                let status = unsafe {
                    step(self.handle, from, length, true, &mut false, &mut wants_end, &mut false, &mut end)
                };
                (status, wants_end.then_some(end))
            }
        }
    }

    /// `T` must be the type that FMI 2.0 calls `type_name`. An FMU need not answer.
    unsafe fn inquire<T: Default>(&self, type_name: &str, what: c_int) -> Option<T> {
        let mut value = T::default();
        let get: unsafe extern "C" fn(Handle, c_int, *mut T) -> c_int =
            unsafe { self.loaded.function(&format!("Get{type_name}Status")) }.ok()?;
        let status = unsafe { get(self.handle, what, &mut value) };
        self.status.set(self.status.get().max(status));
        (status <= WARNING).then_some(value)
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

    /// It must have been initialised.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<(), String> {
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
                && self.status.get() <= DISCARD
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
