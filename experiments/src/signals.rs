//! Stopping on a signal.

use std::process::ExitStatus;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// `timeout` and batch systems send their one signal both to a process and to its group.
const ECHO: Duration = Duration::from_secs(1);

static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();
static WAS_WARNED: AtomicBool = AtomicBool::new(false);

/// The flag that a signal sets from now on, so that a run can end in good order. A later signal does not wait
/// for that.
pub fn catch_signals() -> Arc<AtomicBool> {
    let install = || {
        let interrupt = Arc::<AtomicBool>::default();
        let (interrupted, mut first) = (interrupt.clone(), None);
        let handler = move || {
            interrupted.store(true, Relaxed);
            if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                std::process::exit(1);
            }
        };
        keeping_nohup(|| drop(ctrlc::set_handler(handler)));
        interrupt
    };
    INTERRUPT.get_or_init(install).clone()
}

/// Does what a signal would: sets the flag, or ends the process if nothing heeds that yet.
pub fn stop() {
    match INTERRUPT.get() {
        Some(interrupt) => interrupt.store(true, Relaxed),
        None => std::process::exit(1),
    }
}

/// As [`catch_signals`], and also for SIGUSR1, by which Slurm warns of a time limit.
pub fn catch_warning() -> Arc<AtomicBool> {
    let interrupt = catch_signals();
    #[cfg(unix)]
    {
        extern "C" fn handler(_: libc::c_int) {
            WAS_WARNED.store(true, Relaxed);
            stop();
        }
        // SAFETY: the flag exists by now, so the handler only loads and stores atomics.
        unsafe { libc::signal(libc::SIGUSR1, handler as *const () as libc::sighandler_t) };
    }
    interrupt
}

/// Makes a write beyond `ulimit -f` fail as on a full disk, where it would end the process without a word.
pub fn survive_file_size_limit() {
    // SAFETY: ignoring a signal runs no code of ours.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN)
    };
}

pub fn was_warned() -> bool {
    WAS_WARNED.load(Relaxed)
}

/// Whether a process ended on a signal that asks for that.
pub fn was_asked_to_stop(status: ExitStatus) -> bool {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGUSR1].contains(&signal);
    }
    status.code() == Some(1)
}

/// Installing takes over interrupts, terminations and hang-ups alike, but a run under `nohup` must outlive its
/// terminal.
#[cfg(unix)]
fn keeping_nohup(install: impl FnOnce()) {
    // SAFETY: ignoring a signal runs no code of ours.
    let ignore_hang_up = || unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    let was_ignored = ignore_hang_up() == libc::SIG_IGN;
    install();
    if was_ignored {
        ignore_hang_up();
    }
}

#[cfg(not(unix))]
fn keeping_nohup(install: impl FnOnce()) {
    install();
}
