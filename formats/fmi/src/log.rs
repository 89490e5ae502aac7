//! What an FMU logs. It explains a call that fails; the first few warnings of others go to stderr.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Of one call, and of all that succeed.
const MOST_MESSAGES: usize = 10;

pub(crate) type Note = unsafe extern "C" fn(*mut c_void, c_int, *const c_char, *const c_char);

unsafe extern "C" {
    pub(crate) fn iesim_fmi2_log(
        _: *mut c_void,
        _: *const c_char,
        _: c_int,
        _: *const c_char,
        _: *const c_char,
        ...
    );
}

thread_local! {
    /// Messages that came without their environment, as all of EnergyPlus's do. They belong to the FMU that this
    /// thread is calling.
    static UNADDRESSED: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// The environment that an FMU hands back to its logger.
#[derive(Default)]
pub(crate) struct Log(Mutex<Messages>);

#[derive(Default)]
struct Messages {
    waiting: Vec<String>,
    shown: usize,
}

fn keep_latest(messages: &mut Vec<String>, message: String) {
    if messages.len() == MOST_MESSAGES {
        messages.remove(0);
    }
    messages.push(message);
}

/// The logger of FMI 3.0, which logger.c also calls. It keeps warnings and worse.
#[unsafe(export_name = "iesim_fmi_note")]
pub(crate) unsafe extern "C" fn note(
    log: *mut c_void,
    status: c_int,
    _category: *const c_char,
    message: *const c_char,
) {
    if status <= 0 || message.is_null() {
        return;
    }
    // SAFETY: the FMU passes a C string, and the environment that it was given or none.
    let message = unsafe { CStr::from_ptr(message) }.to_string_lossy().trim().to_owned();
    match unsafe { log.cast::<Log>().as_ref() } {
        Some(log) => keep_latest(&mut log.messages().waiting, message),
        None => _ = UNADDRESSED.try_with(|messages| keep_latest(&mut messages.borrow_mut(), message)),
    }
}

/// A logger of FMI 2.0 for FMUs that pass plain text where a format belongs.
pub(crate) unsafe extern "C" fn note_verbatim(
    log: *mut c_void,
    _name: *const c_char,
    status: c_int,
    category: *const c_char,
    message: *const c_char,
) {
    // SAFETY: as there.
    unsafe { note(log, status, category, message) }
}

impl Log {
    fn messages(&self) -> MutexGuard<'_, Messages> {
        let mut messages = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for message in UNADDRESSED.try_with(RefCell::take).unwrap_or_default() {
            keep_latest(&mut messages.waiting, message);
        }
        messages
    }

    pub fn environment(&self) -> *mut c_void {
        std::ptr::from_ref(self).cast_mut().cast()
    }

    /// `failure`, with what was logged on the way to it.
    pub fn explain(&self, failure: String) -> String {
        self.messages().waiting.drain(..).fold(failure, |text, message| text + "\n" + &message)
    }

    pub fn show_warnings(&self, fmu: &str) {
        let Messages { waiting, shown } = &mut *self.messages();
        for message in waiting.drain(..).take(MOST_MESSAGES - *shown) {
            *shown += 1;
            let more = if *shown == MOST_MESSAGES { " (no more of its warnings are shown)" } else { "" };
            let _ = writeln!(io::stderr(), "warning: the FMU of `{fmu}` says: {message}{more}");
        }
    }
}
