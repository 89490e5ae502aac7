//! Every reader of files, with sound samples to damage. Whatever it is fed, a reader must return.

mod binary;
mod dispatch;
mod fmu;
mod tables;
mod yaml;

use std::path::{Path, PathBuf};

pub struct Reader {
    pub name: &'static str,
    /// Both work in a scratch folder. `read` says whether the bytes were accepted.
    pub samples: fn(&Path) -> Vec<Vec<u8>>,
    pub read: fn(&Path, &[u8]) -> bool,
}

pub const READERS: [Reader; 18] = [
    Reader { name: "table", samples: |_| split(tables::TABLES), read: tables::table },
    Reader { name: "archive", samples: |_| split(tables::TABLES), read: tables::archive },
    Reader {
        name: "weather",
        samples: |_| split(include_str!("../samples/weather.txt")),
        read: tables::weather,
    },
    Reader {
        name: "workbook",
        samples: |_| split(include_str!("../samples/workbooks.txt")),
        read: tables::workbook,
    },
    Reader { name: "log", samples: |_| split(include_str!("../samples/logs.txt")), read: tables::log },
    Reader { name: "scenario", samples: yaml::scenarios, read: yaml::scenario },
    Reader {
        name: "expression",
        samples: |_| split(include_str!("../samples/expressions.txt")),
        read: yaml::expression,
    },
    Reader { name: "sweep", samples: |_| split(include_str!("../samples/sweeps.txt")), read: yaml::sweep },
    Reader { name: "suite", samples: |_| split(include_str!("../samples/suites.txt")), read: yaml::suite },
    Reader { name: "weights", samples: binary::shipped_weights, read: binary::weights },
    Reader { name: "forecaster", samples: binary::forecasters, read: binary::forecaster },
    Reader { name: "onnx", samples: binary::onnx_files, read: binary::onnx },
    Reader { name: "result", samples: binary::results, read: binary::result },
    Reader { name: "checkpoint", samples: binary::checkpoints, read: binary::checkpoint },
    Reader {
        name: "fmu",
        samples: |_| split(include_str!("../samples/descriptions.txt")),
        read: fmu::description,
    },
    Reader { name: "case", samples: |_| split(include_str!("../samples/cases.txt")), read: dispatch::case },
    Reader { name: "grid", samples: |_| split(include_str!("../samples/grids.txt")), read: dispatch::grid },
    Reader { name: "learner", samples: dispatch::models, read: dispatch::model },
];

fn split(samples: &str) -> Vec<Vec<u8>> {
    samples.split("====\n").map(Vec::from).collect()
}

fn write(folder: &Path, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    std::fs::write(&path, bytes).expect("the scratch folder can be written");
    path
}
