//! On Linux, links the C++ library of HiGHS into the program, where the compiler has it as an archive.
//!
//! A process holds only one `libstdc++.so.6`. If we loaded the system's, an IPOPT that needs a newer one of its own, as
//! conda-forge's does, could not be loaded afterwards.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

const ARCHIVE: &str = "libstdc++.a";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var("CARGO_CFG_TARGET_OS")? != "linux" {
        return Ok(());
    }
    let mut compiler = cc::Build::new().cpp(true).try_get_compiler()?.to_command();
    let answer = compiler.arg(format!("-print-file-name={ARCHIVE}")).output()?.stdout;
    // A compiler that lacks the file repeats its bare name.
    let archive = PathBuf::from(String::from_utf8(answer)?.trim());
    if archive.is_absolute() {
        // The linker searches this folder before the one that also holds the shared library.
        let folder = env::var("OUT_DIR")?;
        fs::write(Path::new(&folder).join(ARCHIVE), fs::read(&archive)?)?;
        println!("cargo::rerun-if-changed={}", archive.display());
        println!("cargo::rustc-link-search=native={folder}");
    }
    Ok(())
}
