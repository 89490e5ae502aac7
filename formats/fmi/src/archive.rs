//! An FMU as a file: checked without running any of it, and unpacked for each instance.

use crate::platform::platforms;
use crate::{Description, Refusal};
use iesim_files::{hex, read_in_blocks};
use sha2::{Digest, Sha256};
use std::env::consts::DLL_EXTENSION;
use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};
use zip::ZipArchive;

const DESCRIPTION: &str = "modelDescription.xml";
/// [bytes]
const LARGEST_DESCRIPTION: u64 = 512 << 20;
const LARGEST_UNPACKED: u64 = 16 << 30;

type Archive = ZipArchive<BufReader<File>>;

#[derive(Debug)]
pub struct Fmu {
    pub path: PathBuf,
    pub sha256: String,
    pub description: Description,
    /// Within the archive.
    pub(crate) binary: String,
}

fn unread(error: io::Error) -> Refusal {
    match error.kind() {
        ErrorKind::NotFound => Refusal::new("does not exist", "check the path"),
        ErrorKind::IsADirectory => Refusal::new("is a folder", "name the packed .fmu file"),
        _ => Refusal::new(format!("cannot be read: {error}"), "check its permissions"),
    }
}

fn sha256(path: &Path) -> io::Result<String> {
    if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
        return Err(io::Error::other("it is a device or a pipe"));
    }
    let mut hasher = Sha256::new();
    read_in_blocks(path, |block| hasher.update(block))?;
    Ok(hex(&hasher.finalize()))
}

struct Entry {
    /// With `/` between its parts.
    name: String,
    /// The neighbour that it is a symbolic link to.
    target: Option<String>,
}

/// The archive and its entries, none of which leads out of its folder.
fn open(path: &Path) -> Result<(Archive, Vec<Entry>), Refusal> {
    let file = BufReader::new(File::open(path).map_err(unread)?);
    let (mut archive, mut entries) = (ZipArchive::new(file).map_err(Refusal::damaged)?, Vec::new());
    let mut size = 0_u64;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(Refusal::damaged)?;
        let name = entry.name().map_err(Refusal::damaged)?.replace('\\', "/");
        size = size.saturating_add(entry.size());
        let target = entry.is_symlink().then(|| io::read_to_string(entry.take(4096))).transpose();
        let target = target.map_err(Refusal::damaged)?;
        let has_drive = name.split('/').next().is_some_and(|first| first.ends_with(':'));
        let leads_out = target.as_ref().is_some_and(|target| target.contains(['/', '\\']) || target == "..");
        if name.starts_with('/') || has_drive || name.split('/').any(|part| part == "..") || leads_out {
            let cause = format!("has an entry that points outside its folder: {name:?}");
            return Err(Refusal::new(cause, "do not trust this file; export it again from its model"));
        }
        entries.push(Entry { name: name.trim_start_matches("./").into(), target });
    }
    if size > LARGEST_UNPACKED {
        let cause = format!("unpacks to more than {} GB", LARGEST_UNPACKED >> 30);
        return Err(Refusal::new(cause, "keep large data outside it"));
    }
    Ok((archive, entries))
}

impl Fmu {
    pub fn open(path: &Path) -> Result<Fmu, Refusal> {
        let sha256 = sha256(path).map_err(unread)?;
        let (mut archive, entries) = open(path)?;
        let index = entries.iter().position(|entry| entry.name == DESCRIPTION);
        let index = index.ok_or_else(|| Refusal::damaged(format!("it has no {DESCRIPTION} at its top")))?;
        let (entry, mut xml) = (archive.by_index(index).map_err(Refusal::damaged)?, Vec::new());
        entry.take(LARGEST_DESCRIPTION).read_to_end(&mut xml).map_err(Refusal::damaged)?;
        // Some tools write Latin-1.
        let xml = String::from_utf8(xml)
            .unwrap_or_else(|other| other.as_bytes().iter().map(|&byte| char::from(byte)).collect());
        let description = Description::parse(&xml)?;

        let library = |folder| format!("binaries/{folder}/{}.{DLL_EXTENSION}", description.identifier);
        let binaries: Vec<String> = platforms(description.version).into_iter().map(library).collect();
        let Some(binary) = binaries.iter().find(|binary| entries.iter().any(|entry| entry.name == **binary))
        else {
            let files =
                entries.iter().filter_map(|entry| entry.name.strip_prefix("binaries/")?.split_once('/'));
            let mut platforms: Vec<&str> =
                files.filter(|(_, file)| !file.is_empty()).map(|(name, _)| name).collect();
            platforms.sort_unstable();
            platforms.dedup();
            let found = if platforms.is_empty() { "no platform".into() } else { platforms.join(", ") };
            let cause = format!("has binaries for {found}, but this platform needs {}", binaries[0]);
            let cure = "export it for this platform; `fmpy compile` builds one that carries its sources";
            return Err(Refusal::new(cause, cure));
        };
        Ok(Fmu { path: path.to_owned(), sha256, binary: binary.clone(), description })
    }

    pub(crate) fn unpack(&self, folder: &Path) -> Result<(), String> {
        if sha256(&self.path).map_err(|cause| cause.to_string())? != self.sha256 {
            return Err("it has changed since the scenario was read".into());
        }
        let (mut archive, entries) = open(&self.path).map_err(|refusal| refusal.cause)?;
        for (index, Entry { name, target }) in entries.iter().enumerate() {
            let path = folder.join(name);
            let mut unpack = || {
                if name.is_empty() || name.ends_with('/') {
                    return fs::create_dir_all(&path);
                }
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                let mut options = File::options();
                #[cfg(unix)]
                match target {
                    Some(target) => return std::os::unix::fs::symlink(target, &path),
                    // Some FMUs start programs that they carry.
                    None => std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o700),
                };
                let entry = archive.by_index(index)?;
                let size = entry.size();
                let mut file = options.write(true).create(true).truncate(true).open(&path)?;
                io::copy(&mut entry.take(size + 1), &mut file).map(drop)
            };
            unpack().map_err(|cause| format!("cannot unpack {name}: {cause}"))?;
        }
        Ok(())
    }
}
