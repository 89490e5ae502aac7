//! Tells other processes that a file is being made.
//!
//! A claim is a small file beside the one that it is for. It needs no file locks, because a shared disk may have
//! none, or may grant the same lock on every machine. Creating a file that must not exist yet works on all of them.

use crate::draft::destination;
use crate::process::Process;
use crate::{UNFINISHED, WriteError, locked};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

/// A holder renews the time of its claims this often, which shows other machines that it is alive.
const HEARTBEAT: Duration = Duration::from_secs(1);
/// A claim that is not renewed while we watch it for so long is abandoned.
const SILENCE: Duration = Duration::from_secs(10);
/// An older claim is abandoned without being watched. No two clocks of a cluster differ by so much.
const OLD_AGE: Duration = Duration::from_secs(3600);
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// The marker files of this process's claims, with what it wrote into each.
static HELD: Mutex<BTreeMap<PathBuf, String>> = Mutex::new(BTreeMap::new());
/// The holder that was last watched in vain, so that its other claims need not be watched too.
static SILENT: Mutex<Option<String>> = Mutex::new(None);

/// Lasts until it is dropped, or its process ends.
#[must_use]
pub struct Claim {
    marker: PathBuf,
    signature: String,
}

/// The outcome of asking for a claim.
pub enum Claimed {
    Ours(Claim),
    /// By the process that the text names, such as `process 4711 on node3`.
    Taken(String),
}

impl Claim {
    /// Takes over a claim whose holder has died. Finding that out takes ten seconds if it was on another machine.
    pub fn take(path: &Path) -> Result<Claimed, WriteError> {
        take_marker(&marker_of(&destination(path)?)).map_err(|error| WriteError::of(path, error))
    }

    /// Waits for another holder for as long as `keeps_waiting` says.
    pub fn wait_for(path: &Path, keeps_waiting: impl Fn() -> bool) -> Result<Claimed, WriteError> {
        loop {
            match Claim::take(path)? {
                Claimed::Taken(_) if keeps_waiting() => thread::sleep(BETWEEN_LOOKS),
                claimed => return Ok(claimed),
            }
        }
    }

    /// The living process that has claimed `path`, if there is one.
    pub fn holder(path: &Path) -> Option<String> {
        let marker = marker_of(&destination(path).ok()?);
        let found = Marker::read(&marker).ok()?;
        found.is_alive(&marker).then(|| found.holder())
    }

    /// False if another machine has taken this process for dead, as it may when the process was suspended.
    pub fn is_held(&self) -> bool {
        Marker::read(&self.marker).is_ok_and(|found| found.signature == self.signature)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        locked(&HELD).remove(&self.marker);
        if self.is_held() {
            // One that stays is taken over by the next process.
            let _ = fs::remove_file(&self.marker);
        }
    }
}

fn marker_of(path: &Path) -> PathBuf {
    path.with_added_extension(format!("claim.{UNFINISHED}"))
}

fn take_marker(marker: &Path) -> io::Result<Claimed> {
    loop {
        match File::create_new(marker) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => return sign(created?, marker).map(Claimed::Ours),
        }
        let found = match Marker::read(marker) {
            // It was given up just now, unless it is a link that leads nowhere.
            Err(error) if error.kind() == ErrorKind::NotFound && !marker.is_symlink() => continue,
            found => found?,
        };
        if found.is_alive(marker) {
            return Ok(Claimed::Taken(found.holder()));
        }
        // Of two processes that find it abandoned, the later must not remove the earlier's new claim.
        match take_marker(&marker.with_added_extension(UNFINISHED))? {
            Claimed::Ours(_turn) if Marker::read(marker).is_ok_and(|now| now == found) => {
                fs::remove_file(marker)?
            }
            Claimed::Ours(_) => {}
            taken => return Ok(taken),
        }
    }
}

fn sign(mut file: File, marker: &Path) -> io::Result<Claim> {
    let signature = Process::own().to_string();
    if let Err(error) = file.write_all(signature.as_bytes()) {
        let _ = fs::remove_file(marker);
        return Err(error);
    }
    locked(&HELD).insert(marker.to_owned(), signature.clone());
    static STARTED: Once = Once::new();
    // Without a thread, the claim still counts on this machine.
    STARTED.call_once(|| drop(thread::Builder::new().spawn(keep_renewing)));
    Ok(Claim { marker: marker.to_owned(), signature })
}

fn keep_renewing() {
    loop {
        thread::sleep(HEARTBEAT);
        for (marker, signature) in locked(&HELD).iter() {
            if Marker::read(marker).is_ok_and(|found| found.signature == *signature) {
                let opened = File::options().write(true).open(marker);
                let _ = opened.and_then(|file| file.set_modified(SystemTime::now()));
            }
        }
    }
}

/// A claim's file at one moment.
#[derive(PartialEq)]
struct Marker {
    signature: String,
    renewed: SystemTime,
}

impl Marker {
    /// Opening the file makes an NFS client ask its server, where it would otherwise answer from memory.
    fn read(path: &Path) -> io::Result<Marker> {
        let mut file = File::open(path)?;
        let mut bytes = Vec::new();
        io::copy(&mut file, &mut bytes)?;
        Ok(Marker {
            signature: String::from_utf8_lossy(&bytes).into(),
            renewed: file.metadata()?.modified()?,
        })
    }

    fn holder(&self) -> String {
        Process::parse(&self.signature).map_or("another process".into(), |process| process.name())
    }

    fn is_alive(&self, path: &Path) -> bool {
        if let Some(is_alive) = Process::parse(&self.signature).and_then(|process| process.is_alive()) {
            return is_alive;
        }
        let is_old = self.renewed.elapsed().is_ok_and(|age| age > OLD_AGE);
        if is_old || locked(&SILENT).as_ref() == Some(&self.signature) {
            return false;
        }
        let clock = Instant::now();
        while clock.elapsed() < SILENCE {
            thread::sleep(BETWEEN_LOOKS);
            match Marker::read(path) {
                Ok(now) if now == *self => {}
                now => return now.is_ok(),
            }
        }
        // A new claim is empty for a moment, whoever makes it.
        *locked(&SILENT) = Some(self.signature.clone()).filter(|signature| !signature.is_empty());
        false
    }
}
