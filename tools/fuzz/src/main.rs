//! libFuzzer on the reader that `READER` names. `tools/fuzz/run.sh` builds and starts it.

#![no_main]

use iesim_fuzz::{READERS, Reader};
use std::path::PathBuf;
use std::sync::LazyLock;

static READER: LazyLock<&Reader> = LazyLock::new(|| {
    let name = std::env::var("READER").unwrap_or_default();
    READERS
        .iter()
        .find(|reader| reader.name == name)
        .unwrap_or_else(|| panic!("READER is none of {:?}", READERS.map(|reader| reader.name)))
});
static SCRATCH: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::var_os("SCRATCH").expect("SCRATCH names a folder").into());

libfuzzer_sys::fuzz_target!(
    init: for (number, sample) in (READER.samples)(&SCRATCH).into_iter().enumerate() {
        std::fs::write(format!("corpus/sample-{number}"), sample).expect("there is a folder `corpus`");
    },
    |bytes: &[u8]| {
        (READER.read)(&SCRATCH, bytes);
    }
);
