//! An FMU's description, as a scenario wires it. None of its code is run.

use crate::write;
use std::env::consts::{ARCH, DLL_EXTENSION, OS};
use std::io::{Cursor, Write};
use std::path::Path;
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

const SCENARIO: &str = "control: {scheme: open_loop}
plant:
  battery: {type: battery}
  own: {type: fmu, file: own.fmu, parameters: {k: 1}, inputs: {u: battery.soc}, outputs: {power: y}}";

pub fn description(folder: &Path, bytes: &[u8]) -> bool {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let binary = format!("binaries/{ARCH}-{}/m.{DLL_EXTENSION}", OS.replace("macos", "darwin"));
    for (name, content) in [("modelDescription.xml", bytes), (&binary, b"")] {
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        archive.start_file(name, stored).expect("it is in memory");
        archive.write_all(content).expect("it is in memory");
    }
    write(folder, "own.fmu", archive.finish().expect("it is in memory").into_inner());
    iesim_scenarios::load(&write(folder, "scenario.yaml", SCENARIO).to_string_lossy(), &[]).is_ok()
}
