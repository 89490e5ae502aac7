//! Lists the files in `weights/`, so that they ship inside the binary.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=weights");
    let mut paths = Vec::new();
    for entry in fs::read_dir("weights")? {
        paths.push(entry?.path().canonicalize()?);
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "safetensors"));
    paths.sort();
    let entries: String = paths.iter().map(|path| format!("include_bytes!({path:?}),")).collect();
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("shipped.rs"), format!("&[{entries}]"))
}
