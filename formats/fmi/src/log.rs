//! What an FMU logs. It explains a call that fails; the first few warnings of others go to stderr.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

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

/// The environment that an FMU hands back to its logger.
#[repr(C)]
pub(crate) struct Log {
    /// Where logger.c looks for it.
    note: Note,
    /// Those not yet shown, and how many were.
    messages: Mutex<(Vec<String>, usize)>,
}

/// The logger of FMI 3.0.
pub(crate) unsafe extern "C" fn note(
    log: *mut c_void,
    status: c_int,
    _category: *const c_char,
    message: *const c_char,
) {
    // SAFETY: the FMU passes the environment that it was given, and a C string.
    let Some(log) = (unsafe { log.cast::<Log>().as_ref() }).filter(|_| status > 0 && !message.is_null())
    else {
        return;
    };
    let message = unsafe { CStr::from_ptr(message) }.to_string_lossy().trim().to_owned();
    let (waiting, _) = &mut *log.messages.lock().unwrap_or_else(PoisonError::into_inner);
    if waiting.len() == MOST_MESSAGES {
        waiting.remove(0);
    }
    waiting.push(message);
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
    pub fn new() -> Box<Log> {
        Box::new(Log { note, messages: Mutex::default() })
    }

    pub fn environment(&self) -> *mut c_void {
        std::ptr::from_ref(self).cast_mut().cast()
    }

    /// `failure`, with what was logged on the way to it.
    pub fn explain(&self, failure: String) -> String {
        let (waiting, _) = &mut *self.messages.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.drain(..).fold(failure, |text, message| text + "\n" + &message)
    }

    pub fn show_warnings(&self, fmu: &str) {
        let (waiting, shown) = &mut *self.messages.lock().unwrap_or_else(PoisonError::into_inner);
        for message in waiting.drain(..).take(MOST_MESSAGES - *shown) {
            *shown += 1;
            let more = if *shown == MOST_MESSAGES { " (no more of its warnings are shown)" } else { "" };
            let _ = writeln!(io::stderr(), "warning: the FMU of `{fmu}` says: {message}{more}");
        }
    }
}
