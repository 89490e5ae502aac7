//! The networks at hand: shipped, read from a folder, or just trained.

use crate::{Job, Purpose, Scale, Training};
use iesim_engine::Time;
use iesim_files::{WriteError, sha256, write_whole};
use iesim_neural::{Activation, FileError, Narx, from_safetensors, to_safetensors};
use iesim_plant_models::{Member, Plant};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::{fs, io};

pub(crate) const SHIPPED: &[&[u8]] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));
const EXTENSION: &str = "safetensors";

#[derive(Debug, thiserror::Error)]
pub enum WeightsError {
    #[error("{}: {cause}", .path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error("{}: {cause}", .path.display())]
    File { path: PathBuf, cause: FileError },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct About {
    pub purpose: Purpose,
    /// What each input was varied over in training; empty if that is not known.
    pub ranges: Vec<[f64; 2]>,
    /// Of each output, running free on noise-free episodes that training has not seen.
    pub nrmse: Vec<f64>,
}

/// One unit's network, in per-unit terms.
#[derive(Clone, Debug)]
pub struct Surrogate {
    pub about: About,
    pub narx: Narx,
}

impl Surrogate {
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Surrogate, FileError> {
        let (narx, about): (Narx, About) = from_safetensors(bytes)?;
        let Purpose { inputs, outputs, scale, .. } = &about.purpose;
        if (narx.inputs(), about.ranges.len(), narx.mlp.outputs())
            != (inputs.len(), inputs.len(), outputs.len())
        {
            let cause = "its layers do not fit the inputs and outputs that it names";
            return Err(FileError::Shape(cause.to_owned()));
        }
        let fits_scheduler =
            narx.mlp.activation == Activation::Relu && narx.delays == about.purpose.hourly_delays();
        if *scale == Scale::Long && !fits_scheduler {
            let cause = "the scheduler needs ReLU layers, and no delay but a building's one past output";
            return Err(FileError::Shape(cause.to_owned()));
        }
        Ok(Surrogate { about, narx })
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        to_safetensors(&self.narx, &self.about)
    }

    pub fn sha256(&self) -> String {
        sha256(self.to_bytes())
    }

    /// Writes the file whole or not at all, even if a process on another machine does so too.
    pub fn save(&self, folder: &Path) -> Result<(), WriteError> {
        write_whole(&self.about.purpose.path_in(folder), self.to_bytes())
    }
}

impl Purpose {
    pub fn file_name(&self) -> String {
        format!("{}.{EXTENSION}", self.name())
    }

    pub fn path_in(&self, folder: &Path) -> PathBuf {
        folder.join(self.file_name())
    }
}

/// The surrogate of each member of a plant on one time scale; none for a unit that stays physics.
pub type Models = Vec<Option<Surrogate>>;

/// Of two networks with one purpose, the later one counts.
#[derive(Clone, Default)]
pub struct Library(Vec<Surrogate>);

impl Library {
    /// The networks of the default units.
    pub fn shipped() -> Library {
        let read = |bytes: &&[u8]| Surrogate::from_bytes(bytes).expect("tests read every shipped file");
        Library(SHIPPED.iter().map(read).collect())
    }

    pub fn extend(&mut self, surrogates: Vec<Surrogate>) {
        self.0.extend(surrogates);
    }

    /// Adds every weights file in `folder`, and returns how many there were.
    pub fn read_folder(&mut self, folder: &Path) -> Result<usize, Vec<WeightsError>> {
        let listed =
            fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> =
            listed.map_err(|cause| vec![WeightsError::Io { path: folder.into(), cause }])?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        paths.sort();
        let (count, mut errors) = (paths.len(), Vec::new());
        for path in paths {
            match fs::read(&path).map(|bytes| Surrogate::from_bytes(&bytes)) {
                Ok(Ok(surrogate)) => self.0.push(surrogate),
                Ok(Err(cause)) => errors.push(WeightsError::File { path, cause }),
                Err(cause) => errors.push(WeightsError::Io { path, cause }),
            }
        }
        if errors.is_empty() { Ok(count) } else { Err(errors) }
    }

    pub fn find(&self, purpose: &Purpose) -> Option<&Surrogate> {
        self.0.iter().rfind(|surrogate| surrogate.about.purpose == *purpose)
    }

    /// Those of `jobs` that are still to be trained.
    pub fn missing(&self, jobs: &[Job]) -> Vec<Job> {
        jobs.iter().filter(|job| self.find(&job.purpose).is_none()).cloned().collect()
    }

    /// `None` if a network is missing.
    pub fn models(&self, plant: &Plant, scale: Scale, step: Time, training: &Training) -> Option<Models> {
        let model = |member: &Member| match Job::of(member, scale, step, training) {
            Some(job) => training.replacement(member, scale).or(self.find(&job.purpose)).cloned().map(Some),
            None => Some(None),
        };
        plant.members().iter().map(model).collect()
    }
}
