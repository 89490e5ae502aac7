//! IPOPT's C interface, loaded at run time so that the binary also starts where it is absent.

use libloading::Library;
use std::ffi::{c_char, c_int, c_void};
use std::path::Path;

/// `int` up to IPOPT 3.13 and `bool` since. A zero or one returned as `int` reads right as either, and the
/// flags that IPOPT passes in are never read.
pub(super) type Flag = c_int;
pub(super) type Handle = *mut c_void;
/// What IPOPT hands on to every callback.
pub(super) type Data = *mut c_void;

pub(super) type Values = unsafe extern "C" fn(c_int, *const f64, Flag, *mut f64, Data) -> Flag;
pub(super) type Rows = unsafe extern "C" fn(c_int, *const f64, Flag, c_int, *mut f64, Data) -> Flag;
#[rustfmt::skip]
pub(super) type Jacobian =
    unsafe extern "C" fn(c_int, *const f64, Flag, c_int, c_int, *mut c_int, *mut c_int, *mut f64, Data) -> Flag;
#[rustfmt::skip]
pub(super) type Hessian = unsafe extern "C" fn(
    c_int, *const f64, Flag, f64, c_int, *const f64, Flag, c_int, *mut c_int, *mut c_int, *mut f64, Data,
) -> Flag;
pub(super) type Progress =
    unsafe extern "C" fn(c_int, c_int, f64, f64, f64, f64, f64, f64, f64, f64, c_int, Data) -> Flag;
#[rustfmt::skip]
type Create = unsafe extern "C" fn(
    c_int, *const f64, *const f64, c_int, *const f64, *const f64, c_int, c_int, c_int,
    Values, Rows, Values, Jacobian, Hessian,
) -> Handle;
type Solve =
    unsafe extern "C" fn(Handle, *mut f64, *mut f64, *mut f64, *mut f64, *mut f64, *mut f64, Data) -> c_int;
/// Returns a [`Flag`], of which the lowest byte is valid in every version.
type SetOption<T> = unsafe extern "C" fn(Handle, *const c_char, T) -> u8;

pub(super) struct Api {
    pub create: Create,
    pub free: unsafe extern "C" fn(Handle),
    pub solve: Solve,
    pub set_text: SetOption<*const c_char>,
    pub set_number: SetOption<f64>,
    pub set_integer: SetOption<c_int>,
    pub set_progress: unsafe extern "C" fn(Handle, Progress) -> u8,
    open_mp: Option<OpenMp>,
    _library: Library,
}

/// The number of threads on which OpenMP does the calling thread's work.
struct OpenMp {
    get: unsafe extern "C" fn() -> c_int,
    set: unsafe extern "C" fn(c_int),
}

impl OpenMp {
    /// It is there if IPOPT or a library that it needs was built with it.
    fn of(library: &Library) -> Option<OpenMp> {
        // SAFETY: the signatures are those of omp.h.
        unsafe {
            Some(OpenMp {
                get: *library.get(c"omp_get_max_threads").ok()?,
                set: *library.get(c"omp_set_num_threads").ok()?,
            })
        }
    }
}

impl Api {
    /// On several threads, conda-forge's build gives other last digits in each run, and is slower on our small problems.
    pub fn on_one_thread<R>(&self, work: impl FnOnce() -> R) -> R {
        let Some(OpenMp { get, set }) = self.open_mp else { return work() };
        // SAFETY: the library is still loaded, and these touch only a setting of this thread.
        let before = unsafe { get() };
        unsafe { set(1) };
        let result = work();
        unsafe { set(before) };
        result
    }

    pub fn open(path: &Path) -> Result<Api, libloading::Error> {
        // SAFETY: the signatures are those of IpStdCInterface.h, and the library lives as long as they do.
        unsafe {
            let library = Library::new(path)?;
            Ok(Api {
                create: *library.get(c"CreateIpoptProblem")?,
                free: *library.get(c"FreeIpoptProblem")?,
                solve: *library.get(c"IpoptSolve")?,
                set_text: *library.get(c"AddIpoptStrOption")?,
                set_number: *library.get(c"AddIpoptNumOption")?,
                set_integer: *library.get(c"AddIpoptIntOption")?,
                set_progress: *library.get(c"SetIntermediateCallback")?,
                open_mp: OpenMp::of(&library),
                _library: library,
            })
        }
    }
}
