//! Compiles the library that goes into exported FMUs, and the logger for imported ones.
//!
//! Cargo cannot hand one crate's shared library to another. So this calls rustc itself, on the same sources of the
//! plant as the rest of iesim, but with `--cfg in_fmu`, which leaves out all that needs an outside crate.

use std::env;
use std::error::Error;
use std::path::Path;
use std::process::Command;

/// Each needs only those before it.
const CRATES: [(&str, &str, &str); 3] = [
    ("iesim_engine", "../../engine/src", "in_fmu.rs"),
    ("iesim_plant_models", "../../plant-models/src", "lib.rs"),
    ("plant", "../plant-fmu/src", "lib.rs"),
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/logger.c");
    cc::Build::new().file("src/logger.c").try_compile("iesim_fmi_logger")?;

    let (out, mut earlier) = (env::var("OUT_DIR")?, Vec::new());
    for (index, (name, folder, root)) in CRATES.into_iter().enumerate() {
        println!("cargo::rerun-if-changed={folder}");
        let mut rustc = Command::new(env::var("RUSTC")?);
        rustc.arg(Path::new(folder).join(root));
        rustc.args(["--crate-name", name, "--target", &env::var("TARGET")?]);
        rustc.args(["--edition=2024", "--cfg=in_fmu", "--cap-lints=allow", "-Copt-level=3", "-L", &out]);
        rustc.args(&earlier).args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
        if index + 1 < CRATES.len() {
            rustc.args(["--crate-type=rlib", "--out-dir", &out]);
        } else {
            rustc.args(["--crate-type=cdylib", "-Cstrip=symbols", "-o", &format!("{out}/plant.library")]);
        }
        if !rustc.status()?.success() {
            let cause =
                format!("{folder} does not compile with --cfg in_fmu, where it may use no outside crate");
            return Err(cause.into());
        }
        earlier.push(format!("--extern={name}"));
    }
    Ok(())
}
