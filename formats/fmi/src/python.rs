//! FMUs made by pythonfmu and pythonfmu3, which expect their process to hold a Python interpreter.

use std::path::Path;

/// The module that such an FMU will import, if it is one.
pub(crate) fn module_in(resources: &Path) -> Option<String> {
    let module = std::fs::read_to_string(resources.join("slavemodule.txt")).ok()?;
    Some(module.trim().to_owned())
}

/// Elsewhere their libraries name Python's themselves.
#[cfg(not(unix))]
pub(crate) fn prepare(_module: &str, _python: &Path) -> Result<(), String> {
    Ok(())
}

#[cfg(unix)]
pub(crate) use unix::prepare;

#[cfg(unix)]
mod unix {
    use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};
    use std::ffi::{CStr, CString, c_char, c_int, c_void};
    use std::path::Path;
    use std::process::{Command, Stdio};
    use std::ptr::null_mut;

    const ASK: &str = "import os, sys, sysconfig; print(sys.executable); \
        print(os.path.join(*map(sysconfig.get_config_var, ['LIBDIR', 'INSTSONAME'])))";

    type Run = unsafe extern "C" fn(*const c_char, *mut c_void) -> c_int;
    type Widen = unsafe extern "C" fn(*const c_char, *mut usize) -> *mut c_void;

    unsafe fn function<F: Copy>(library: &Library, name: &CStr) -> Result<F, String> {
        unsafe { library.get::<F>(name) }.map(|found| *found).map_err(|error| error.to_string())
    }

    /// Starts `python` in this process unless one runs here, and has it forget another FMU's `module` of that name.
    /// The caller must let one thread in at a time.
    pub(crate) fn prepare(module: &str, python: &Path) -> Result<(), String> {
        let process = Library::this();
        let forget =
            CString::new(format!("__import__('sys').modules.pop({module:?}, None)")).unwrap_or_default();
        // SAFETY: the signatures are those of Python's stable ABI, and its library is never unloaded.
        unsafe {
            if process.get::<*const c_void>(c"Py_IsInitialized").is_err() {
                start(python)?;
            }
            let lock: unsafe extern "C" fn() -> c_int = function(&process, c"PyGILState_Ensure")?;
            let unlock: unsafe extern "C" fn(c_int) = function(&process, c"PyGILState_Release")?;
            let run: Run = function(&process, c"PyRun_SimpleStringFlags")?;
            let state = lock();
            run(forget.as_ptr(), null_mut());
            unlock(state);
        }
        Ok(())
    }

    /// Left to itself, the FMU would start an interpreter without the user's packages, and end it under other FMUs.
    unsafe fn start(python: &Path) -> Result<(), String> {
        let lacking = |cause: String| {
            format!(
                "it needs Python's shared library, and {} has none to offer ({cause}); run the `iesim` command of \
                 the Python package, or name another Python in IESIM_PYTHON",
                python.display()
            )
        };
        let answer = Command::new(python).args(["-I", "-c", ASK]).stdin(Stdio::null()).output();
        let answer =
            String::from_utf8_lossy(&answer.map_err(|cause| lacking(cause.to_string()))?.stdout).into_owned();
        let (program, path) =
            answer.trim().split_once('\n').ok_or_else(|| lacking("it does not answer".into()))?;
        let program = CString::new(program).unwrap_or_default();
        // SAFETY: as above.
        unsafe {
            let library = Library::open(Some(path), RTLD_NOW | RTLD_GLOBAL);
            let library = Box::leak(Box::new(library.map_err(|_| lacking(format!("cannot load {path}")))?));
            let name: unsafe extern "C" fn(*mut c_void) = function(library, c"Py_SetProgramName")?;
            let widen: Widen = function(library, c"Py_DecodeLocale")?;
            name(widen(program.as_ptr(), null_mut()));
            // Without its signal handlers.
            function::<unsafe extern "C" fn(c_int)>(library, c"Py_InitializeEx")?(0);
            // It is never ended, so nothing else would flush what an FMU prints.
            let run: Run = function(library, c"PyRun_SimpleStringFlags")?;
            run(c"import sys; sys.stdout = sys.stderr".as_ptr(), null_mut());
            function::<unsafe extern "C" fn() -> *mut c_void>(library, c"PyEval_SaveThread")?();
        }
        Ok(())
    }
}
