//! Reads the sections of a scenario, checks them against each other, and builds the [`Scenario`].

pub mod build;
mod code;
mod commands;
mod connections;
mod control;
mod file;
mod fmu_units;
pub mod forecaster;
mod inputs;
pub mod island;
mod logging;
mod mismatch;
mod networks;
mod plant;
mod plausibility;
mod schemes;
mod season;
mod series;
pub mod timing;
mod training;
mod wiring;

pub use control::SOLVERS;
pub use file::FILE_OPTIONS;
pub use series::{INTERPOLATIONS, SOURCES, SeriesSpec, Source, Usage};
pub use training::PRESETS;

/// The keys of the sections, for the JSON Schema.
pub mod keys {
    pub use super::control::KEYS as CONTROL;
    pub use super::fmu_units::TYPE as FMU;
    pub use super::inputs::{NAMES as INPUTS, REGULATION_KEYS as REGULATION};
    pub use super::logging::KEYS as LOGGING;
    pub use super::mismatch::EVENT_KEYS as EVENT;
    pub use super::networks::KEYS as NETWORK;
    pub use super::schemes::{CALLER_KEYS as CALLER, CODE_KEYS as CODE, SCHEME_KEYS as SCHEME};
    pub use super::series::OPTIONS as SERIES;
    pub use super::training::NETWORK_KEYS as TRAINING;
}

use crate::Scenario;
use build::Builder;
use iesim_config::Report;
use iesim_config::yaml::{Layered, Section, values};
use iesim_plant_models::Market;
use iesim_series::DataFiles;

pub const KEYS: [&str; 16] = [
    "format",
    "extends",
    "start",
    "duration",
    "step",
    "seed",
    "plant",
    island::KEY,
    "events",
    "inputs",
    "regulation",
    "market",
    "control",
    "connections",
    "training",
    "logging",
];

/// A scenario without its text, and the series as they were described, from which that text is written.
pub struct Described {
    pub scenario: Scenario,
    pub series: Vec<SeriesSpec>,
}

/// `None` only after an error. Every part is read, whatever became of the others.
pub fn read(layered: &Layered, files: &DataFiles, report: &mut Report) -> Option<Described> {
    let root = Section::new(&layered.root, String::new(), layered.is_complete, report).allow(&KEYS, report);
    let mut timing = timing::read(&root, report);
    let seed = root.read("seed", 1, report, values::whole_number);
    let units = plant::read(&root, report);
    let (currency, market) = read_market(&root, report);
    let mut settings = control::read(&root, timing.step, report);
    island::check(&root, &units, &settings, report);
    timing.replanning = settings.replanning();
    let plants = mismatch::plants(&root, &settings.section, &units, timing.duration, report);
    let sensor_noise = mismatch::imperfection(&settings.section, "sensor_noise", report);
    let failures = mismatch::imperfection(&settings.section, "failures", report);
    let mut training = training::read(&root, &units, report);
    let known = plants.as_ref().map(|[_, believed]| believed).zip(settings.control.as_ref());
    training.imported = networks::read(&settings.section, &units, known, report);
    timing.check(&root, &settings, report);
    let logging = logging::read(&root, &timing, &units, report);

    let mut builder = Builder::new(&timing, &settings, seed, currency.as_deref(), files);
    let inputs = inputs::read(&root, &units, settings.scheme, &mut builder, report);
    let commands = commands::read(&settings, &units, &mut builder, report);
    let fmus = fmu_units::read(&units, currency.as_deref().unwrap_or_default(), &mut builder, report);

    let seats = std::mem::take(&mut settings.seats);
    let assemble = || {
        let ((inputs, regulation_capacity), start) = (inputs?, timing.start?);
        let [plant, believed] = plants?;
        Some(Scenario {
            start: start.to_string(),
            time_of_day: start.time_of_day(),
            duration: timing.duration?,
            step: timing.step?,
            seed: seed?,
            plant,
            believed,
            fmus: fmus?,
            connections: Vec::new(),
            sensor_noise,
            failures,
            inputs,
            regulation_capacity,
            currency: currency?,
            market,
            control: settings.into_control(commands?)?,
            training,
            logging,
            resolved: String::new(),
            data_hashes: builder.data_hashes,
            data_summaries: builder.data_summaries,
            warnings: Vec::new(),
        })
    };
    let mut scenario = assemble();
    let has_code = code::read(&seats, scenario.as_mut(), report).is_some();
    let connections = connections::read(&root, scenario.as_ref().filter(|_| has_code), report);
    let scenario = Scenario { connections, ..scenario.filter(|_| has_code)? };
    season::check(&scenario, timing.start?, &units.section, report);
    Some(Described { scenario, series: builder.specs })
}

fn read_market(root: &Section, report: &mut Report) -> (Option<String>, Market) {
    let mut market = Market::default();
    let section = root.child("market", report).allow_table(&market, &["currency"], report);
    section.read_table(&mut market, report);
    (section.read("currency", "CAD".into(), report, values::text), market)
}
