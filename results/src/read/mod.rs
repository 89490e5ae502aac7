//! Reads result files.

mod error;
mod open;
mod overview;
mod plans;
mod solves;

pub use error::{ReadError, Unreadable};
pub use overview::Overview;

use rust_hdf5::{H5Attribute, H5File, ReadNumeric};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The groups that every run has. They come before the units.
const COMMON_GROUPS: [&str; 2] = ["inputs", "grid"];

/// An open result file, which is whole and of a format that we know.
pub struct Reader {
    pub overview: Overview,
    path: PathBuf,
    file: H5File,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Reader, ReadError> {
        let read = |file| Ok(Reader { overview: Overview::read(&file)?, path: path.to_owned(), file });
        open::open(path).and_then(read).map_err(|why| ReadError { path: path.to_owned(), why })
    }

    /// A text attribute of the root, if it is there.
    pub fn attribute(&self, name: &str) -> Option<String> {
        text(self.file.attr(name)).ok()
    }

    fn at<T>(&self, place: &str, read: impl FnOnce() -> Result<T, Unreadable>) -> Result<T, ReadError> {
        read().map_err(|why| match why {
            Unreadable::Damaged(cause) => self.damaged(place, &cause),
            why => ReadError { path: self.path.clone(), why },
        })
    }

    fn damaged(&self, place: &str, cause: &str) -> ReadError {
        ReadError { path: self.path.clone(), why: Unreadable::Damaged(format!("/{place}: {cause}")) }
    }

    /// The groups in `group`, sorted.
    pub(crate) fn groups(&self, group: &str) -> Result<Vec<String>, ReadError> {
        self.at(group, || {
            let parent = self.file.root_group().group(group)?;
            // Listing links, not groups, keeps a damaged group from passing for an absent one.
            let mut names = parent.link_names()?;
            names.iter().try_for_each(|name| parent.group(name).map(drop))?;
            names.sort();
            Ok(names)
        })
    }

    /// The group and name of every signal: inputs, grid, then the units by name.
    pub fn signals(&self) -> Result<Vec<(String, String)>, ReadError> {
        let mut groups = self.groups("signals")?;
        groups.retain(|group| !COMMON_GROUPS.contains(&group.as_str()));
        let mut signals = Vec::new();
        for group in COMMON_GROUPS.map(String::from).into_iter().chain(groups) {
            let place = format!("signals/{group}");
            let mut names = self.at(&place, || Ok(self.file.root_group().group(&place)?.link_names()?))?;
            names.sort();
            signals.extend(names.into_iter().map(|name| (group.clone(), name)));
        }
        Ok(signals)
    }

    pub fn unit(&self, dataset: &str) -> Result<String, ReadError> {
        self.at(dataset, || text(self.file.dataset(dataset)?.attr("unit")))
    }

    /// A whole dataset.
    fn list<T: ReadNumeric>(&self, dataset: &str) -> Result<Vec<T>, ReadError> {
        self.at(dataset, || Ok(self.file.dataset(dataset)?.read_numeric_as()?))
    }

    /// Some rows of `/time` or of a signal.
    pub fn rows(&self, dataset: &str, rows: Range<usize>) -> Result<Vec<f64>, ReadError> {
        self.at(dataset, || {
            let dataset = self.file.dataset(dataset)?;
            if dataset.shape() != [self.overview.rows] {
                return Err(Unreadable::Damaged("it is not as long as /time".into()));
            }
            let values: Vec<f64> = dataset.read_numeric_slice_as(&[rows.start], &[rows.len()])?;
            match values.iter().all(|value| value.is_finite()) {
                true => Ok(values),
                false => Err(Unreadable::Damaged("it holds a value that is not a finite number".into())),
            }
        })
    }
}

fn text(attribute: rust_hdf5::Result<H5Attribute>) -> Result<String, Unreadable> {
    Ok(attribute?.read_string()?)
}

fn number<T: ReadNumeric + Copy>(attribute: rust_hdf5::Result<H5Attribute>) -> Result<T, Unreadable> {
    let attribute = attribute?;
    match attribute.read_numeric_as()?.as_slice() {
        &[value] => Ok(value),
        _ => Err(Unreadable::Damaged(format!("the attribute `{}` is not one number", attribute.name()))),
    }
}
