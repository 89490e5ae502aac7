//! An HDF5 file of arrays that are all known before it is written.

use crate::ResultError;
use crate::unfinished::Unfinished;
use rust_hdf5::H5File;
use std::path::Path;

/// The file itself, or a group in it.
pub struct Group {
    /// Empty for the file.
    pub path: String,
    pub texts: Vec<(String, String)>,
    pub counts: Vec<(&'static str, u64)>,
    pub numbers: Vec<(&'static str, f64)>,
    /// Each with its name and shape. Empty ones are left out.
    pub arrays: Vec<(String, Vec<usize>, Vec<f64>)>,
}

/// A group comes after the one that holds it.
pub fn write(path: &Path, groups: &[Group]) -> Result<(), ResultError> {
    let unfinished = Unfinished::create(path)?;
    let written = groups.iter().try_for_each(|group| group.write(unfinished.file()));
    written.and_then(|()| unfinished.publish()).map_err(|error| ResultError::writing(path, error))
}

impl Group {
    fn write(&self, file: &H5File) -> rust_hdf5::Result<()> {
        macro_rules! describe {
            ($owner:expr) => {{
                let owner = $owner;
                self.texts.iter().try_for_each(|(name, text)| owner.set_attr_string(name, text))?;
                self.counts.iter().try_for_each(|(name, count)| owner.set_attr_numeric(name, count))?;
                self.numbers.iter().try_for_each(|(name, number)| owner.set_attr_numeric(name, number))?;
            }};
        }
        match self.path.as_str() {
            "" => describe!(file),
            path => describe!(file.create_group(path)?),
        }
        for (name, shape, values) in self.arrays.iter().filter(|(.., values)| !values.is_empty()) {
            let path = format!("{}/{name}", self.path);
            file.new_dataset::<f64>()
                .shape(&shape[..])
                .create(path.trim_start_matches('/'))?
                .write_raw(values)?;
        }
        Ok(())
    }
}
