//! The functions of FMI 2.0. Every variable is a `Real`.
//!
//! # Safety
//!
//! Each function trusts its pointers to be as the standard demands of a master.

#![allow(non_snake_case, clippy::missing_safety_doc)]

use crate::slave::Slave;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::{ptr, slice};

type Status = c_int;
const OK: Status = 0;
const DISCARD: Status = 2;
const ERROR: Status = 3;
const CO_SIMULATION: c_int = 1;
const LAST_SUCCESSFUL_TIME: c_int = 2;

pub type Logger = unsafe extern "C" fn(*mut c_void, *const c_char, Status, *const c_char, *const c_char, ...);

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Callbacks {
    pub logger: Option<Logger>,
    pub allocate: Option<unsafe extern "C" fn(usize, usize) -> *mut c_void>,
    pub free: Option<unsafe extern "C" fn(*mut c_void)>,
    pub step_finished: Option<unsafe extern "C" fn(*mut c_void, Status)>,
    pub environment: *mut c_void,
}

pub struct Instance {
    name: CString,
    callbacks: Callbacks,
    slave: Slave,
}

type State = *mut Vec<u8>;

fn complain(callbacks: &Callbacks, name: &CStr, cause: &str) {
    // The message is a format, in which `#` also has a meaning.
    let message = CString::new(cause.replace('%', "%%").replace('#', "##")).unwrap_or_default();
    if let Some(logger) = callbacks.logger {
        unsafe {
            logger(callbacks.environment, name.as_ptr(), ERROR, c"logStatusError".as_ptr(), message.as_ptr())
        }
    }
}

unsafe fn attempt(instance: *mut Instance, work: impl FnOnce(&mut Slave) -> Result<(), String>) -> Status {
    let Some(Instance { name, callbacks, slave }) = (unsafe { instance.as_mut() }) else { return ERROR };
    let done =
        catch_unwind(AssertUnwindSafe(|| work(slave))).unwrap_or_else(|_| Err("the FMU crashed".into()));
    done.map_err(|cause| complain(callbacks, name, &cause)).map_or(ERROR, |()| OK)
}

/// From `file:///a%20b`, `file://localhost/a` or `file:/a`.
fn path_of(uri: &[u8]) -> PathBuf {
    let prefixes = [&b"file://localhost"[..], b"file://", b"file:"];
    let mut rest = prefixes.iter().find_map(|prefix| uri.strip_prefix(*prefix)).unwrap_or(uri);
    let mut path = Vec::new();
    while let [first, after @ ..] = rest {
        let digits = after.get(..2).filter(|_| *first == b'%').and_then(|digits| str::from_utf8(digits).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        path.push(escaped.unwrap_or(*first));
        rest = if escaped.is_some() { &after[2..] } else { after };
    }
    let path = String::from_utf8_lossy(&path);
    path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into()
}

macro_rules! export {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $returned:ty)? $body:block)*) => {
        $(#[cfg_attr(in_fmu, unsafe(no_mangle))]
        #[allow(unused_unsafe)]
        pub unsafe extern "C" fn $name($($argument: $type),*) $(-> $returned)? {
            unsafe { $body }
        })*
    };
}

/// Functions that have nothing to do, that are of types without variables, and that the description rules out.
macro_rules! export_trivial {
    (done: $($done:ident),*; empty: $($empty:ident),*; absent: $($absent:ident),*; unasked: $($unasked:ident),*) => {
        export! {
            $(fn $done(instance: *mut Instance) -> Status {
                attempt(instance, |_| Ok(()))
            })*
            $(fn $empty(instance: *mut Instance, _references: *const u32, count: usize, _values: *mut c_void) -> Status {
                attempt(instance, |_| if count == 0 { Ok(()) } else { Err("every variable is a Real".into()) })
            })*
            $(fn $absent(instance: *mut Instance) -> Status {
                attempt(instance, |_| Err(concat!("this FMU has no ", stringify!($absent)).into()))
            })*
            $(fn $unasked(_instance: *mut Instance, _kind: c_int, _value: *mut c_void) -> Status {
                DISCARD
            })*
        }
    };
}

export_trivial! {
    done: fmi2SetDebugLogging, fmi2EnterInitializationMode, fmi2ExitInitializationMode, fmi2Terminate;
    empty: fmi2GetInteger, fmi2GetBoolean, fmi2GetString, fmi2SetInteger, fmi2SetBoolean, fmi2SetString;
    absent: fmi2GetDirectionalDerivative, fmi2SetRealInputDerivatives, fmi2GetRealOutputDerivatives, fmi2CancelStep;
    unasked: fmi2GetStatus, fmi2GetIntegerStatus, fmi2GetBooleanStatus, fmi2GetStringStatus
}

export! {
    fn fmi2GetTypesPlatform() -> *const c_char {
        c"default".as_ptr()
    }

    fn fmi2GetVersion() -> *const c_char {
        c"2.0".as_ptr()
    }

    fn fmi2Instantiate(
        name: *const c_char, kind: c_int, guid: *const c_char, resources: *const c_char,
        callbacks: *const Callbacks, _visible: c_int, _logging: c_int
    ) -> *mut Instance {
        if name.is_null() || guid.is_null() || resources.is_null() || callbacks.is_null() {
            return ptr::null_mut();
        }
        let (name, callbacks) = (CStr::from_ptr(name).to_owned(), *callbacks);
        let guid = CStr::from_ptr(guid).to_string_lossy();
        let opened = match kind {
            CO_SIMULATION => Slave::open(&path_of(CStr::from_ptr(resources).to_bytes()), &guid),
            _ => Err("this FMU is for co-simulation".into()),
        };
        match opened {
            Ok(slave) => Box::into_raw(Box::new(Instance { name, callbacks, slave })),
            Err(cause) => {
                complain(&callbacks, &name, &cause);
                ptr::null_mut()
            }
        }
    }

    fn fmi2FreeInstance(instance: *mut Instance) {
        if !instance.is_null() {
            drop(Box::from_raw(instance));
        }
    }

    fn fmi2SetupExperiment(
        instance: *mut Instance, _has_tolerance: c_int, _tolerance: f64, start: f64, _has_stop: c_int, _stop: f64
    ) -> Status {
        attempt(instance, |slave| slave.start_at(start))
    }

    fn fmi2Reset(instance: *mut Instance) -> Status {
        attempt(instance, Slave::reset)
    }

    fn fmi2GetReal(instance: *mut Instance, references: *const u32, count: usize, values: *mut f64) -> Status {
        attempt(instance, |slave| {
            (0..count).try_for_each(|index| slave.get(*references.add(index)).map(|value| *values.add(index) = value))
        })
    }

    fn fmi2SetReal(instance: *mut Instance, references: *const u32, count: usize, values: *const f64) -> Status {
        attempt(instance, |slave| (0..count).try_for_each(|index| slave.set(*references.add(index), *values.add(index))))
    }

    fn fmi2DoStep(instance: *mut Instance, from: f64, length: f64, _is_final: c_int) -> Status {
        attempt(instance, |slave| slave.step(from, length))
    }

    fn fmi2GetRealStatus(instance: *mut Instance, kind: c_int, value: *mut f64) -> Status {
        match instance.as_ref().filter(|_| kind == LAST_SUCCESSFUL_TIME) {
            Some(instance) => *value = instance.slave.seconds(),
            None => return DISCARD,
        }
        OK
    }

    fn fmi2GetFMUstate(instance: *mut Instance, state: *mut State) -> Status {
        attempt(instance, |slave| {
            match (*state).as_mut() {
                Some(earlier) => *earlier = slave.save(),
                None => *state = Box::into_raw(Box::new(slave.save())),
            }
            Ok(())
        })
    }

    fn fmi2SetFMUstate(instance: *mut Instance, state: State) -> Status {
        attempt(instance, |slave| slave.restore(state.as_ref().ok_or("the state is null")?))
    }

    fn fmi2FreeFMUstate(_instance: *mut Instance, state: *mut State) -> Status {
        if !state.is_null() && !(*state).is_null() {
            drop(Box::from_raw(ptr::replace(state, ptr::null_mut())));
        }
        OK
    }

    fn fmi2SerializedFMUstateSize(instance: *mut Instance, state: State, size: *mut usize) -> Status {
        attempt(instance, |_| state.as_ref().map(|state| *size = state.len()).ok_or("the state is null".into()))
    }

    fn fmi2SerializeFMUstate(instance: *mut Instance, state: State, bytes: *mut u8, size: usize) -> Status {
        attempt(instance, |_| {
            let state = state.as_ref().filter(|state| state.len() <= size).ok_or("the state does not fit")?;
            ptr::copy_nonoverlapping(state.as_ptr(), bytes, state.len());
            Ok(())
        })
    }

    fn fmi2DeSerializeFMUstate(_instance: *mut Instance, bytes: *const u8, size: usize, state: *mut State) -> Status {
        *state = Box::into_raw(Box::new(slice::from_raw_parts(bytes, size).to_vec()));
        OK
    }
}
