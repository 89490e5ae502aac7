//! Reads the sections of a scenario, checks them against each other, and builds the [`Scenario`].

pub mod build;
mod capital;
mod coarse_step;
mod code;
mod commands;
mod connections;
mod control;
mod daylight;
mod equations;
mod file;
mod fmu_units;
pub mod forecast_error;
pub mod forecaster;
mod generated;
mod grid_limits;
mod inputs;
pub mod island;
mod logging;
mod mismatch;
mod networks;
mod outage;
mod plant;
mod plausibility;
pub mod schemes;
mod season;
mod series;
mod site;
mod solve_time;
mod tariff;
pub mod timing;
mod training;
mod warm_up;
mod wiring;

pub use outage::GRID;
pub use series::{ForecastSpec, SeriesSpec, Source, Usage};

use crate::keys::{CONTROL, MARKET, ROOT, SITE};
use crate::{Control, Scenario};
use build::Builder;
use daylight::Sunlight;
use iesim_config::Report;
use iesim_config::yaml::{Layered, Section};
use iesim_plant_models::Event;
use iesim_series::DataFiles;
use site::Surroundings;

/// A scenario without its text, and the series as they were described, from which that text is written.
pub struct Described {
    pub scenario: Scenario,
    pub series: Vec<SeriesSpec>,
    pub grid_events: Vec<Event>,
}

/// `None` only after an error. Every part is read, whatever became of the others.
pub fn read(layered: &Layered, files: &DataFiles, report: &mut Report) -> Option<Described> {
    let root = Section::new(&layered.root, String::new(), layered.is_complete, report).allow(&ROOT, report);
    let mut timing = timing::read(&root, report);
    let seed = root.value(&ROOT.seed, report);
    let (market, prices) = root.settings(&ROOT.market, report);
    let mut units = plant::read(&root, market.is_tariff(), report);
    tariff::check_keys(&root, &prices, &market, report);
    let (whereabouts, site) = root.settings(&ROOT.site, report);
    let zone = site.given(&SITE.timezone, report).flatten();
    let currency = prices.value(&MARKET.currency, report);
    timing::check_commitment(&prices, market.commitment, report);
    let settings = control::read(&root, timing.step, report);
    timing.replanning = settings.replanning();
    timing.check(&root, &settings, report);

    let mut builder = Builder::new(&timing, seed, currency.as_deref(), files);
    let plan_timing = timing.of_plans(&settings, &market);
    builder.set_control(&timing, &settings, &plan_timing);
    builder.zone.clone_from(&zone);
    let mut surroundings = Surroundings::default();
    let standard =
        inputs::read(&root, &units, (settings.scheme, &market), &mut surroundings, &mut builder, report);
    surroundings.read_carriers(&root, &market, &mut builder, report);
    surroundings.read_unit_series(&units, &mut builder, report);
    let global = standard.as_ref().map(|standard| &standard.irradiance);
    let sunlight = Sunlight { root: &root, whereabouts: &whereabouts, start: timing.start, global };
    sunlight.add_series(&units, &mut surroundings, &mut builder, report);
    let grid_events = outage::events(&root);
    outage::add_input(&grid_events, timing.step, &mut surroundings);
    let outlines = fmu_units::outline(&mut units, &mut surroundings, &mut builder, report);
    if units.are_all_known {
        units.plant = units.assemble(&units.known, &surroundings.site, [&root, &units.section], report);
    }
    outage::prepare(&root, &grid_events, &mut units, report);
    outage::check_times(&root, &grid_events, timing.step, report);
    if let Some(plant) = &mut units.plant {
        plant.connection = market.is_tariff().then(|| market.limits());
    }
    let capital_cost = capital::read(&units, report);
    surroundings.warn_of_unused_carriers(&root, &units, report);
    let inputs = standard.map(|standard| standard.finish(units.plant.as_ref(), surroundings.series, report));

    island::check(&root, &units, &settings, report);
    island::add_secondary_control(&mut units, &settings);
    let plants = mismatch::plants(&root, &settings.section, &units, timing.duration, report);
    let (sensor_noise, _) = settings.section.settings(&CONTROL.sensor_noise, report);
    let (failures, _) = settings.section.settings(&CONTROL.failures, report);
    let mut training = training::read(&root, &units, report);
    let known = plants.as_ref().map(|[_, believed]| believed).zip(settings.control.as_ref());
    training.imported = networks::read(&settings.section, &units, known, report);
    let warm_up = warm_up::read(&root, &timing, report);
    let logging = logging::read(&root, &timing, &units, &market, report);
    let backup_soc = settings.section.given(&CONTROL.backup_soc, report).flatten();
    let commands = commands::read(&settings, &units, &outlines, &mut builder, report);
    let fmus = fmu_units::read(&units, outlines, timing.step, &mut builder, report);

    let assemble = || {
        let ((inputs, regulation_capacity), start) =
            (inputs.filter(|_| !surroundings.is_faulty)?, timing.start?);
        let [plant, believed] = plants?;
        Some(Scenario {
            start: start.to_string(),
            time_of_day: start.time_of_day(),
            duration: timing.duration?,
            warm_up: warm_up?,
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
            billing: tariff::billing(&market, start, zone.as_ref(), [warm_up?, timing.duration?]),
            market,
            capital_cost,
            backup_soc: 0.0,
            plan_timing,
            lacks_units: false,
            control: Control { commands: commands?, ..settings.control? },
            training,
            logging,
            resolved: String::new(),
            data_hashes: builder.data_hashes,
            data_summaries: builder.data_summaries,
            warnings: Vec::new(),
        })
    };
    let mut scenario = assemble();
    let has_code = code::read(&settings.seats, scenario.as_mut(), report).is_some();
    let connections = connections::read(&root, scenario.as_ref().filter(|_| has_code), report);
    let mut scenario = Scenario { connections, ..scenario.filter(|_| has_code)? };
    solve_time::check(&scenario, &settings.section, report);
    coarse_step::check(&scenario, &root, report);
    fmu_units::warn_of_idle_commands(&scenario, &units.section, report);
    season::check(&scenario, timing.start?, &units.section, report);
    plausibility::check_profiles(&scenario, &units.section, report);
    tariff::check_scheme(&scenario, &root, &settings.section, &builder.specs, report);
    let needed_soc = grid_limits::check(&scenario, timing.start?, &prices, report);
    scenario.backup_soc =
        backup_soc.unwrap_or(if grid_limits::is_foreseen(&scenario) { 0.0 } else { needed_soc });
    Some(Described { scenario, series: builder.specs, grid_events })
}
