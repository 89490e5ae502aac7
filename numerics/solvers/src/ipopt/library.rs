//! IPOPT's C interface, loaded at run time so that the binary also starts where it is absent.

use libloading::Library;
use std::ffi::{OsString, c_char, c_int, c_void};
use std::sync::OnceLock;

/// Names the library to load, in place of the search.
const VARIABLE: &str = "IESIM_IPOPT";
const NAMES: [&str; 5] =
    ["libipopt.so.3", "libipopt.so.1", "libipopt.so", "libipopt.3.dylib", "libipopt.dylib"];

#[derive(Clone, Debug, thiserror::Error)]
#[error("the IPOPT library could not be loaded ({0})")]
pub struct IpoptMissing(String);

impl IpoptMissing {
    pub const CURE: &str = "install it (Debian or Ubuntu: `apt-get install coinor-libipopt-dev`; conda: `conda \
        install -c conda-forge ipopt`), name its file in the variable IESIM_IPOPT, or use `control.solver: sqp`";
}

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
    _library: Library,
}

impl Api {
    pub fn get() -> Result<&'static Api, IpoptMissing> {
        static API: OnceLock<Result<Api, IpoptMissing>> = OnceLock::new();
        let search = || match std::env::var_os(VARIABLE) {
            Some(path) => {
                Api::open(&path).map_err(|_| IpoptMissing(format!("{VARIABLE} names {}", path.display())))
            }
            None => (NAMES.iter().find_map(|name| Api::open(&name.into()).ok()))
                .ok_or_else(|| IpoptMissing(format!("tried {}", NAMES.join(", ")))),
        };
        API.get_or_init(search).as_ref().map_err(Clone::clone)
    }

    fn open(path: &OsString) -> Result<Api, libloading::Error> {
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
                _library: library,
            })
        }
    }
}
