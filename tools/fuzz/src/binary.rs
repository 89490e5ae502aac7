//! Weights, results and checkpoints.

use crate::write;
use iesim_engine::{Engine, Time};
use iesim_experiments::Experiment;
use iesim_forecasting::{Forecaster, History, Horizon, Method, Preset, Settings};
use iesim_neural::{from_onnx, to_onnx};
use iesim_report::Report;
use iesim_results::{Checkpoint, Journal, Reader, Stamp, export_csv};
use iesim_surrogates::{About, Library};
use std::fs;
use std::path::Path;

pub fn shipped_weights(_: &Path) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../methods/surrogates/weights");
    let names = ["battery.long.3600s", "building.long.3600s", "battery.slow.60s"];
    names.map(|name| fs::read(folder.join(format!("{name}.safetensors"))).expect("they are shipped")).into()
}

pub fn weights(folder: &Path, bytes: &[u8]) -> bool {
    write(folder, "unit.safetensors", bytes);
    if let Ok((narx, _)) = iesim_neural::from_safetensors::<About>(bytes) {
        let rows = narx.delays.history() + 2;
        narx.simulate(&vec![0.5; rows * narx.inputs()], &mut vec![0.5; rows * narx.mlp.outputs()]);
    }
    Library::default().read_folder(folder).is_ok()
}

fn ten_days() -> History {
    History {
        values: (0..240).map(|hour| f64::from(hour / 8 % 3)).collect(),
        step: Time::HOUR,
        first: Time::ZERO,
    }
}

pub fn forecasters(_: &Path) -> Vec<Vec<u8>> {
    let settings = |method| Settings { method, horizon: Horizon::Step, preset: Preset::Paper, seed: 1 };
    let train =
        |method| Forecaster::train(&ten_days(), settings(method)).expect("they are enough").to_bytes();
    [Method::Lstm, Method::Mlr, Method::Brt, Method::Seasonal].map(train).into()
}

pub fn forecaster(_: &Path, bytes: &[u8]) -> bool {
    Forecaster::from_bytes(bytes).is_ok_and(|forecaster| forecaster.predict(&ten_days(), 100).is_some())
}

pub fn onnx_files(folder: &Path) -> Vec<Vec<u8>> {
    let convert = |bytes: Vec<u8>| {
        to_onnx(&iesim_neural::from_safetensors::<About>(&bytes).expect("they are shipped").0.mlp, "{}")
    };
    shipped_weights(folder).into_iter().map(convert).collect()
}

pub fn onnx(folder: &Path, bytes: &[u8]) -> bool {
    from_onnx(bytes, folder).is_ok_and(|(mlp, _)| from_onnx(&to_onnx(&mlp, "{}"), folder).is_ok())
}

pub fn results(folder: &Path) -> Vec<Vec<u8>> {
    let changes =
        ["duration=20s", "control.scheme=rules", "control.scheduler.horizon=24", "logging.signals=[grid]"];
    let experiment = Experiment::load("reference", &changes).expect("it is built in");
    let out = folder.join("sound.h5");
    experiment.run_monitored(Some(&out), &()).expect("it runs");
    vec![fs::read(out).expect("it was written")]
}

pub fn result(folder: &Path, bytes: &[u8]) -> bool {
    let path = write(folder, "result.h5", bytes);
    let Ok(result) = Reader::open(&path) else { return false };
    let is_exported = export_csv(&result, &folder.join("result.csv")).is_ok();
    Report::read(&[("run".into(), path)], false)
        .is_ok_and(|mut report| report.write(&folder.join("report.html")).is_ok())
        && is_exported
}

pub fn checkpoints(folder: &Path) -> Vec<Vec<u8>> {
    let stamp = Stamp {
        build: "0".into(),
        scenario: "seed: 1".into(),
        hashes: vec![("a".into(), "b".into())],
        has_signals: true,
    };
    let path = folder.join("sound.checkpoint");
    let snapshot = Engine::new(Time::HOUR).save().expect("it is empty");
    Journal::new(&path, stamp)
        .save(Some((Time::MINUTE, snapshot)), false)
        .expect("the scratch folder can be written");
    vec![fs::read(path).expect("it was written")]
}

/// As it is, and with its frames' checksums made right, so that damage reaches what is in them.
pub fn checkpoint(folder: &Path, bytes: &[u8]) -> bool {
    let mut mended = bytes.to_vec();
    let mut rest = mended.splitn_mut(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
    while let Some((head, after)) = rest.split_first_chunk_mut::<9>()
        && let Some((content, after)) =
            after.split_at_mut_checked(u32::from_le_bytes([head[1], head[2], head[3], head[4]]) as usize)
    {
        let mut hasher = crc32fast::Hasher::new_with_initial(head[0].into());
        hasher.update(content);
        head[5..].copy_from_slice(&hasher.finalize().to_le_bytes());
        rest = after;
    }
    let read = |bytes: &[u8]| {
        Checkpoint::open(&write(folder, "run.checkpoint", bytes))
            .is_ok_and(|found| found.is_some_and(|found| found.state().is_ok()))
    };
    read(bytes) | read(&mended)
}
