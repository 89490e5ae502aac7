//! The file from which a run continues.
//!
//! An HDF5 file that was never closed cannot be read. So a checkpoint repeats all that went into the result,
//! with the engine's state in between, and a run that continues writes its result anew from that.
//!
//! Every later build must get the rows and the metrics out of it. So the format's number stands for the layout of
//! [`Stamp`], [`Entry`], [`Snapshot`] and the [`Figures`](crate::figures::Figures) with which the recorder's state
//! begins. All other state may change freely.

mod entry;
pub(crate) mod format_1;
mod frames;

pub(crate) use entry::Entry;

use crate::ResultError;
use frames::Kind;
use iesim_engine::{Snapshot, Time};
use iesim_files::Draft;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The file's first line, with its format.
const SIGNATURE: &[u8] = b"iesim checkpoint 2\n";
const SIGNATURE_1: &[u8] = b"iesim checkpoint 1\n";
/// Entries wait in memory up to this size, so that a short run makes no file [bytes].
const BLOCK: usize = 256 << 10;

/// What must be the same for a run to continue to the same bits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    pub build: String,
    /// The resolved YAML, less its paths.
    pub scenario: String,
    /// Of data files and weights, with their names.
    pub hashes: Vec<(String, String)>,
    pub has_signals: bool,
}

/// Writes a checkpoint. The file takes its name, and the place of an older one, at the first [`Journal::save`].
#[derive(Clone)]
pub struct Journal(Rc<RefCell<Writer>>);

struct Writer {
    path: PathBuf,
    stamp: Stamp,
    waiting: Vec<u8>,
    file: Option<(File, Draft)>,
    has_name: bool,
}

impl Journal {
    pub fn new(path: &Path, stamp: Stamp) -> Journal {
        let writer =
            Writer { path: path.to_owned(), stamp, waiting: Vec::new(), file: None, has_name: false };
        Journal(Rc::new(RefCell::new(writer)))
    }

    pub(crate) fn add(&self, entry: &Entry) -> Result<(), ResultError> {
        let writer = &mut *self.0.borrow_mut();
        entry.append_to(&mut writer.waiting);
        if writer.waiting.len() < BLOCK { Ok(()) } else { writer.append(|_, _| Ok(())) }
    }

    /// Adds the state after an instant; without one, the run will start from its beginning. A kill cannot undo
    /// this. With `sync`, nor can a power cut.
    pub fn save(&self, state: Option<(Time, Snapshot)>, sync: bool) -> Result<(), ResultError> {
        let writer = &mut *self.0.borrow_mut();
        let state = state.map(|state| postcard::to_allocvec(&state).expect("plain data"));
        let sync = sync || !writer.has_name;
        writer.append(|file, draft| {
            state.iter().try_for_each(|state| frames::write(file, Kind::State, state))?;
            if sync {
                file.sync_data()?;
            }
            draft.publish()
        })?;
        writer.has_name = true;
        Ok(())
    }
}

impl Writer {
    /// Writes the waiting entries, and what `then` does.
    fn append(
        &mut self,
        then: impl FnOnce(&mut File, &mut Draft) -> io::Result<()>,
    ) -> Result<(), ResultError> {
        let unwritten = |error: io::Error| ResultError::writing(&self.path, error);
        let (file, draft) = match &mut self.file {
            Some(opened) => opened,
            None => {
                let draft = Draft::create(&self.path)?;
                let mut file = File::create(draft.path()).map_err(unwritten)?;
                let stamp = serde_json::to_vec(&self.stamp).expect("plain data");
                file.write_all(SIGNATURE).map_err(unwritten)?;
                frames::write(&mut file, Kind::Stamp, &stamp).map_err(unwritten)?;
                self.file.insert((file, draft))
            }
        };
        frames::write(file, Kind::Entries, &self.waiting).map_err(unwritten)?;
        self.waiting.clear();
        then(file, draft).map_err(unwritten)
    }
}

/// A checkpoint as it was found, up to its last whole state.
pub struct Checkpoint {
    pub stamp: Stamp,
    pub(crate) is_of_format_1: bool,
    path: PathBuf,
    file: File,
    state: Option<Vec<u8>>,
    /// The frames before that state.
    frames: usize,
}

impl Checkpoint {
    /// `None` if there is no such file. The error says why it is of no use.
    pub fn open(path: &Path) -> Result<Option<Checkpoint>, String> {
        let unread = |error: io::Error| format!("it cannot be read: {error}");
        let mut file = match File::open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            opened => opened.map_err(unread)?,
        };
        let mut content = Vec::new();
        (&file).take(SIGNATURE.len() as u64).read_to_end(&mut content).map_err(unread)?;
        let is_of_format_1 = content == SIGNATURE_1;
        if content != SIGNATURE && !is_of_format_1 {
            let is_ours = content.starts_with(b"iesim checkpoint ") && content.len() == SIGNATURE.len();
            return Err(
                if is_ours { "its format is newer than this iesim" } else { "it is no checkpoint" }.into()
            );
        }
        let first = frames::read(&mut file, &mut content).map_err(unread)?;
        let stamp = serde_json::from_slice(&content).ok().filter(|_| first == Some(Kind::Stamp));
        let (stamp, mut state, mut frames) = (stamp.ok_or("it is damaged")?, None, 0);
        for number in 1.. {
            match frames::read(&mut file, &mut content).map_err(unread)? {
                Some(Kind::State) => (state, frames) = (Some(content.clone()), number),
                Some(_) => {}
                None => break,
            }
        }
        Ok(Some(Checkpoint { stamp, is_of_format_1, path: path.to_owned(), file, state, frames }))
    }

    /// The last instant that it holds, and the state after it. Only the build in the stamp can continue from this.
    pub fn state(&self) -> Result<Option<(Time, Snapshot)>, ResultError> {
        self.state.as_deref().map(postcard::from_bytes).transpose().map_err(|cause| self.lost(cause))
    }

    pub(crate) fn replay(
        &self,
        mut write: impl FnMut(Entry) -> Result<(), ResultError>,
    ) -> Result<(), ResultError> {
        let (mut file, mut content) = (&self.file, Vec::new());
        file.seek(SeekFrom::Start(SIGNATURE.len() as u64)).map_err(|cause| self.lost(cause))?;
        for _ in 0..self.frames {
            let kind = frames::read(&mut file, &mut content).map_err(|cause| self.lost(cause))?;
            let is_entries = kind.ok_or_else(|| self.lost("it has changed"))? == Kind::Entries;
            let mut rest = if is_entries { content.as_slice() } else { &[] };
            while !rest.is_empty() {
                let taken =
                    if self.is_of_format_1 { postcard::take_from_bytes(rest) } else { Entry::take(rest) };
                let entry;
                (entry, rest) = taken.map_err(|cause| self.lost(cause))?;
                write(entry.renewed())?;
            }
        }
        Ok(())
    }

    pub(crate) fn lost(&self, cause: impl ToString) -> ResultError {
        ResultError::Checkpoint { path: self.path.clone(), cause: cause.to_string() }
    }
}
