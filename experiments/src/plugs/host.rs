//! A Python process that holds a user's controller, and the messages to and from it.
//!
//! With a process each, the binary needs no Python to be built, runs share no lock, and a crash costs one run.

use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

const VIEW: &str = include_str!("../../../python/iesim/_view.py");
const HOST: &str = include_str!("../../../python/iesim/_host.py");
/// How long a controller may take to finish, once the run is over or interrupted.
const PATIENCE: Duration = Duration::from_secs(3);

/// As `_host.py` has them.
pub(super) mod kind {
    pub const START: u8 = b'C';
    pub const TURN: u8 = b'T';
    pub const SAVE: u8 = b'S';
    pub const RESTORE: u8 = b'R';
    pub const ANSWER: u8 = b'A';
    pub const QUERY: u8 = b'Q';
    pub const ERROR: u8 = b'E';
}

pub(super) struct Host {
    child: Child,
    output: BufReader<ChildStdout>,
    interrupt: Arc<AtomicBool>,
    /// The last one received.
    pub message: Vec<u8>,
}

impl Host {
    pub fn start(python: &Path, interrupt: Arc<AtomicBool>) -> Result<Host, String> {
        // The package need not be installed, so its two modules come along.
        let program = "import sys, types\n\
            sys.path[:] = filter(None, sys.path)\n\
            for name, text in zip(['_iesim_view', '_iesim_host'], sys.argv[1:]):\n \
            module = sys.modules[name] = types.ModuleType(name)\n \
            exec(compile(text, '<iesim>', 'exec'), vars(module))\n\
            module.serve()";
        let mut command = Command::new(python);
        command.args(["-B", "-c", program, VIEW, HOST]).stdin(Stdio::piped()).stdout(Stdio::piped());
        // Otherwise the order of a set differs from run to run.
        command.env("PYTHONHASHSEED", std::env::var_os("PYTHONHASHSEED").unwrap_or("0".into()));
        // A terminal's Ctrl-C is for us, who save the controller before we stop.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().map_err(|cause| {
            format!("cannot start {}: {cause}; name a Python in IESIM_PYTHON", python.display())
        })?;
        let output = BufReader::new(child.stdout.take().ok_or("Python has no output")?);
        Ok(Host { child, output, interrupt, message: Vec::new() })
    }

    /// Returns the kind of the reply, which is an answer or a query.
    pub fn exchange(&mut self, kind: u8, content: &[u8]) -> Result<u8, String> {
        match self.send(kind, content).and_then(|()| self.receive()) {
            Ok(kind::ERROR) => Err(String::from_utf8_lossy(&self.message).trim_end().into()),
            Ok(kind) => Ok(kind),
            Err(cause) if cause.kind() == io::ErrorKind::TimedOut => Err("it was interrupted".into()),
            Err(_) => Err(format!("its Python process has ended ({})", self.end())),
        }
    }

    fn send(&mut self, kind: u8, content: &[u8]) -> io::Result<()> {
        self.message.clear();
        self.message.extend([kind].iter().chain(&(content.len() as u64).to_le_bytes()).chain(content));
        self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(&self.message)
    }

    fn receive(&mut self) -> io::Result<u8> {
        let mut interrupted = None;
        while !self.has_output() {
            if self.interrupt.load(Relaxed)
                && interrupted.get_or_insert_with(Instant::now).elapsed() > PATIENCE
            {
                let _ = self.child.kill();
                return Err(io::ErrorKind::TimedOut.into());
            }
        }
        let mut head = [0; 9];
        self.output.read_exact(&mut head)?;
        let [kind, length @ ..] = head;
        self.message.clear();
        let length = u64::from_le_bytes(length);
        match (&mut self.output).take(length).read_to_end(&mut self.message)? as u64 == length {
            true => Ok(kind),
            false => Err(io::ErrorKind::UnexpectedEof.into()),
        }
    }

    /// Waits a moment for it.
    #[cfg(unix)]
    fn has_output(&self) -> bool {
        let mut pipe = libc::pollfd {
            fd: std::os::fd::AsRawFd::as_raw_fd(self.output.get_ref()),
            events: libc::POLLIN,
            revents: 0,
        };
        // SAFETY: the pointer is to one entry, whose descriptor is open.
        unsafe { libc::poll(&mut pipe, 1, 100) > 0 }
    }

    #[cfg(not(unix))]
    fn has_output(&self) -> bool {
        true
    }

    /// Closing its input asks it to, which lets the controller flush its own files.
    fn end(&mut self) -> String {
        let (clock, _) = (Instant::now(), self.child.stdin.take().map(drop));
        while matches!(self.child.try_wait(), Ok(None)) && clock.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
        let _ = self.child.kill();
        self.child.wait().map_or_else(|cause| cause.to_string(), |status| status.to_string())
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.end();
    }
}
