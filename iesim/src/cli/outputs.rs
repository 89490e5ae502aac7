//! Makes sure that a command may write its files, and that no other command is writing them.

use super::tell;
use iesim_config::Fault;
use iesim_experiments::Error;
use iesim_files::{Claim, Claimed, NoReplace};
use std::path::{Path, PathBuf};

/// What `--out` is to hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Hdf5,
    Html,
    Csv,
    Fmu,
}

/// Endings that promise a format. Any other, such as `.dat`, is the user's own affair.
const KNOWN_ENDINGS: &str = "h5 hdf5 hdf nc nc4 html htm csv tsv txt fmu zip gz bz2 xz zst tar 7z svg png jpg jpeg gif \
    webp tif tiff eps pdf json jsonl yaml yml toml xml md tex xlsx xls ods docx pptx parquet feather arrow mat npy npz \
    pkl sqlite db onnx safetensors";

impl Format {
    fn name(self) -> &'static str {
        match self {
            Format::Hdf5 => "an HDF5 file",
            Format::Html => "an HTML page",
            Format::Csv => "a CSV table",
            Format::Fmu => "an FMU",
        }
    }

    /// Those that are true of it, the usual one first.
    fn endings(self) -> &'static [&'static str] {
        match self {
            Format::Hdf5 => &["h5", "hdf5", "hdf", "nc", "nc4"],
            Format::Html => &["html", "htm", "txt"],
            Format::Csv => &["csv", "txt"],
            Format::Fmu => &["fmu", "zip"],
        }
    }

    /// Refuses a name that promises another format, and without `force` a file that exists.
    pub fn check(self, out: &Path, force: bool) -> Result<(), Error> {
        let Some(ending) = known_ending(out).filter(|ending| !self.endings().contains(ending)) else {
            return refuse_to_overwrite(out, force);
        };
        let cause = format!("this command writes {}, but the name ends in `.{ending}`", self.name());
        let mut help = format!("end it in `.{}`", self.endings()[0]);
        if self == Format::Hdf5 {
            help += "; from that file, `iesim export` makes a CSV table and `iesim report` a page of plots";
        }
        Err(Error::bad_path(out, cause, &help))
    }
}

fn known_ending(path: &Path) -> Option<&'static str> {
    let ending = path.extension()?;
    KNOWN_ENDINGS.split_whitespace().find(|known| ending.eq_ignore_ascii_case(known))
}

/// Keeps other commands from a command's files, until it is dropped.
#[must_use]
#[derive(Default)]
pub(super) struct Reserved {
    claims: Vec<Claim>,
    protected: Vec<NoReplace>,
}

impl Reserved {
    /// Without `force`, refuses a file that exists or that another command is writing.
    pub fn file(path: &Path, format: Format, force: bool) -> Result<Reserved, Error> {
        format.check(path, force)?;
        let mut reserved = Reserved::default();
        reserved.add(path, force)?;
        Ok(reserved)
    }

    /// The same for several files in a folder, which is created if need be.
    pub fn in_folder(
        folder: &Path,
        names: impl IntoIterator<Item = impl AsRef<Path>>,
        force: bool,
    ) -> Result<Reserved, Error> {
        create_out_folder(folder)?;
        let mut reserved = Reserved::default();
        for name in names {
            reserved.add(&folder.join(name), force)?;
        }
        Ok(reserved)
    }

    fn add(&mut self, path: &Path, force: bool) -> Result<(), Error> {
        self.claim(path, force)?;
        refuse_to_overwrite(path, force)?;
        if force { Ok(()) } else { self.never_replace(path) }
    }

    /// Without `force`, refuses a file that another command is writing.
    pub fn claim(&mut self, path: &Path, force: bool) -> Result<(), Error> {
        match Claim::take(path)? {
            Claimed::Ours(claim) => self.claims.push(claim),
            Claimed::Taken(_) if force => {}
            Claimed::Taken(holder) => return Err(Error::being_written(path, &holder)),
        }
        Ok(())
    }

    /// For a file that another program might still write before we do.
    pub fn never_replace(&mut self, path: &Path) -> Result<(), Error> {
        self.protected.push(NoReplace::of(path)?);
        Ok(())
    }
}

pub(super) fn refuse_to_overwrite(path: &Path, force: bool) -> Result<(), Error> {
    match force || path.symlink_metadata().is_err() {
        true => Ok(()),
        false => Err(Error::bad_path(path, "it exists already", "choose another name, or add --force")),
    }
}

/// Not even `--force` replaces a file that is to be read.
pub(super) fn protect_inputs<'a>(
    out: &Path,
    mut inputs: impl Iterator<Item = &'a Path>,
) -> Result<(), Error> {
    let is_read = |out: PathBuf| inputs.any(|input| input.canonicalize().is_ok_and(|input| input == out));
    if out.canonicalize().is_ok_and(is_read) {
        return Err(Error::bad_path(out, "--out names a result that is to be read", "choose another name"));
    }
    Ok(())
}

/// Only a warning, because a script may well name each folder after the file that it is made from.
pub(super) fn warn_if_named_as_file(folder: &Path) {
    if let Some(ending) = known_ending(folder).filter(|_| !folder.exists()) {
        let cause = format!("this becomes a folder of several files, although its name ends in `.{ending}`");
        tell(Fault::warning(folder.display(), cause, "the command's --help says what the folder holds"));
    }
}

pub(super) fn create_out_folder(folder: &Path) -> Result<(), Error> {
    warn_if_named_as_file(folder);
    create_folder(folder)
}

pub(super) fn create_folder(folder: &Path) -> Result<(), Error> {
    let refused = |cause| format!("cannot create this folder: {cause}");
    std::fs::create_dir_all(folder)
        .map_err(|cause| Error::bad_path(folder, refused(cause), "choose a place that you may write to"))
}
