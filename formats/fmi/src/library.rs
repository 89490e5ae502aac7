//! An FMU's shared library, loaded from a folder of its own so that no two instances share a global variable.

use crate::log::{Log, Note, iesim_fmi2_log, note, note_verbatim};
use crate::{Fmu, Version, python};
use iesim_plant_fmu::api::{Callbacks, Logger};
use libloading::Library;
use std::error::Error;
use std::ffi::{CString, c_char, c_int, c_void};
use std::path::Path;
use std::ptr::null;
use std::sync::{Arc, Mutex, PoisonError};
use tempfile::TempDir;

pub(crate) type Handle = *mut c_void;
type Text = *const c_char;
type Instantiate2 = unsafe extern "C" fn(Text, c_int, Text, Text, *const Callbacks, c_int, c_int) -> Handle;
#[rustfmt::skip]
type Instantiate3 =
    unsafe extern "C" fn(Text, Text, Text, bool, bool, bool, bool, *const u32, usize, Handle, Note, *const c_void) -> Handle;

const CO_SIMULATION: c_int = 1;
/// With logging off, an FMU may keep even its errors to itself.
const LOGGING_ON: bool = true;

/// FMUs made of Python import by a search path that the whole process shares.
static STARTING: Mutex<()> = Mutex::new(());

pub(crate) struct Loaded {
    /// It comes first so that it is unloaded while its logger and its folder still exist.
    library: Arc<Library>,
    pub version: Version,
    pub log: Box<Log>,
    /// An FMU may keep its pointers to these.
    callbacks: Box<Callbacks>,
    texts: [CString; 3],
    _folder: TempDir,
}

fn uri(path: &Path) -> String {
    let path = path.to_string_lossy().replace('\\', "/");
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>())
}

impl Loaded {
    /// With a new instance. This runs the FMU's code.
    pub fn instantiate(fmu: &Fmu, name: &str, python: &Path) -> Result<(Loaded, Handle), String> {
        let folder = tempfile::Builder::new().prefix("iesim-fmu-").tempdir();
        let folder = folder.map_err(|cause| format!("there is no room to unpack it: {cause}; set TMPDIR"))?;
        fmu.unpack(folder.path())?;
        let (resources, version) = (folder.path().join("resources"), fmu.description.version);
        let module = python::module_in(&resources);
        let _turn = STARTING.lock().unwrap_or_else(PoisonError::into_inner);
        module.iter().try_for_each(|module| python::prepare(module, python))?;
        // SAFETY: none; a scenario that names an FMU trusts it.
        let library = unsafe { Library::new(folder.path().join(&fmu.binary)) }.map_err(|error| {
            format!("its library does not load on this platform: {}", error.source().unwrap_or(&error))
        })?;

        let log = Box::<Log>::default();
        type Verbatim = unsafe extern "C" fn(Handle, Text, c_int, Text, Text);
        // SAFETY: a C function may ignore arguments that follow its own.
        let verbatim = unsafe { std::mem::transmute::<Verbatim, Logger>(note_verbatim) };
        let callbacks = Box::new(Callbacks {
            logger: Some(if module.is_some() { verbatim } else { iesim_fmi2_log }),
            allocate: Some(libc::calloc),
            free: Some(libc::free),
            step_finished: None,
            environment: log.environment(),
        });
        let place =
            if version == Version::Two { uri(&resources) } else { resources.join("").display().to_string() };
        let texts = [name, &fmu.description.token, &place].map(|text| CString::new(text).unwrap_or_default());
        let loaded = Loaded { library: Arc::new(library), version, log, callbacks, texts, _folder: folder };
        if module.is_some() {
            // Python keeps pointers into the libraries of its FMUs.
            loaded.never_unload();
        }

        let [name, token, place] = loaded.texts.each_ref().map(|text| text.as_ptr());
        // SAFETY: the signatures are the standard's, and what the pointers lead to outlives the instance.
        let handle = unsafe {
            match version {
                Version::Two => loaded.function::<Instantiate2>("Instantiate")?(
                    name,
                    CO_SIMULATION,
                    token,
                    place,
                    &*loaded.callbacks,
                    0,
                    LOGGING_ON.into(),
                ),
                Version::Three => {
                    let call = loaded.function::<Instantiate3>("InstantiateCoSimulation")?;
                    let log = loaded.log.environment();
                    call(name, token, place, false, LOGGING_ON, false, false, null(), 0, log, note, null())
                }
            }
        };
        if handle.is_null() {
            Err(loaded.log.explain("it refuses to be instantiated".into()))
        } else {
            Ok((loaded, handle))
        }
    }

    /// By its name without `fmi2` or `fmi3`.
    ///
    /// # Safety
    ///
    /// `F` must be its type, and it must not be called once this is dropped.
    pub unsafe fn function<F: Copy>(&self, name: &str) -> Result<F, String> {
        let name = format!("fmi{}{name}", if self.version == Version::Two { 2 } else { 3 });
        let found = unsafe { self.library.get::<F>(name.as_str()) };
        found.map(|function| *function).map_err(|_| format!("its library has no function {name}"))
    }

    /// After a fatal error its threads may still run.
    pub fn never_unload(&self) {
        std::mem::forget(Arc::clone(&self.library));
    }
}
