//! Names the build by a hash of all that goes into it, so that results of different builds are never mixed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

/// What a crate's folder gives to the binary.
const PARTS: [&str; 6] = ["Cargo.toml", "src", "library", "weights", "iesim/_host.py", "iesim/_view.py"];

fn main() -> io::Result<()> {
    let (workspace, mut hasher) = (Path::new(".."), DefaultHasher::new());
    let mut sources = vec![workspace.join("Cargo.lock"), workspace.join("Cargo.toml")];
    for entry in fs::read_dir(workspace)? {
        let folder = entry?.path();
        if folder.join("Cargo.toml").exists() {
            sources.extend(PARTS.map(|part| folder.join(part)));
        }
    }
    sources.retain(|source| source.exists());
    sources.sort();
    for source in sources {
        println!("cargo::rerun-if-changed={}", source.display());
        add(&source, &mut hasher)?;
    }
    let compiler = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into())).arg("--version").output()?;
    compiler.stdout.hash(&mut hasher);
    ["TARGET", "OPT_LEVEL", "CARGO_ENCODED_RUSTFLAGS"].map(env::var_os).hash(&mut hasher);
    println!("cargo::rustc-env=IESIM_BUILD={:016x}", hasher.finish());
    Ok(())
}

fn add(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if !path.is_dir() {
        (path, fs::read(path)?).hash(hasher);
        return Ok(());
    }
    let mut paths = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    // Editors keep hidden files, and links to nowhere, beside what they edit.
    paths.retain(|path| path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".")));
    paths.sort();
    paths.iter().try_for_each(|path| add(path, hasher))
}
