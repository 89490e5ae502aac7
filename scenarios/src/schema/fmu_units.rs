//! Units of the type `fmu`: sources and loads on the bus that no controller commands.

use super::build::Builder;
use super::plant::Units;
use super::series::{SeriesSpec, Usage};
use super::timing::check_divides;
use super::wiring::{self, Ends};
use crate::keys::FMU_UNIT;
use crate::{FmuUnit, Series};
use iesim_config::names::quote;
use iesim_config::yaml::{Entry, Section};
use iesim_config::{Report, all_known};
use iesim_controllers::custom::Reading;
use iesim_engine::Time;
use iesim_series::Measure;

const POWER: Usage = Usage { measure: Some(Measure::Power), ..Usage::LINEAR };
/// Whoever reads a result takes these for part of the plant's water loop, stores or costs.
const RESERVED: [&str; 7] = ["cooling", "fuel", "soc", "stored", "temperature", "comfort_min", "comfort_max"];

pub fn read(
    units: &Units,
    step: Option<Time>,
    currency: &str,
    builder: &mut Builder,
    report: &mut Report,
) -> Option<Vec<FmuUnit>> {
    let sections: Vec<(&str, Section)> = units
        .fmus
        .iter()
        .map(|&name| (name, units.section.child(name, report).allow(&FMU_UNIT, report)))
        .collect();
    let writable: Vec<Vec<(String, String)>> =
        sections.iter().map(|(_, section)| outputs(section, report)).collect();
    let readable = units.plant.as_ref().map(|plant| {
        let own = Reading::all(plant, currency, 0.0).into_iter().map(|reading| (reading.name, reading.unit));
        let of_fmus = sections.iter().zip(&writable).flat_map(|((unit, _), outputs)| {
            outputs.iter().map(move |(name, measure)| (format!("{unit}.{name}"), measure.clone()))
        });
        own.chain(of_fmus).collect::<Vec<_>>()
    });
    let read_one = |((name, section), writable): (&(&str, Section), Vec<(String, String)>)| {
        section.require("file", "name an .fmu file", report);
        let forecast = forecast(section, builder, report);
        let period = period(section, step, report);
        let start_time = section.given(&FMU_UNIT.start_time, report);
        let fmu = wiring::open(section, report)?;
        builder.data_hashes.push((section.path.clone(), fmu.sha256.clone()));
        let mut wired = wiring::wire(section, fmu, &Ends { readable: readable.clone()?, writable }, report)?;
        wired.outputs.iter_mut().for_each(|tie| tie.signal = format!("{name}.{}", tie.signal));
        let start_time = start_time?.unwrap_or(Time::ZERO);
        Some(FmuUnit { name: (*name).into(), wired, period: period?, start_time, forecast: forecast? })
    };
    all_known(sections.iter().zip(writable).map(read_one))
}

fn period(unit: &Section, step: Option<Time>, report: &mut Report) -> Option<Option<Time>> {
    let period = unit.given(&FMU_UNIT.period, report)?;
    let placed = (unit.path_of("period"), period, Some(unit.place_of("period")));
    check_divides(&("step".into(), step, None), &placed, unit, report);
    Some(period)
}

/// The names that a unit gives its outputs, each with its unit if that is fixed.
fn outputs(unit: &Section, report: &mut Report) -> Vec<(String, String)> {
    // Its faults are told when it is wired.
    let section = unit.child("outputs", &mut Report::default());
    let help = "write `outputs: {power: ITS_VARIABLE}`, in kW into the bus; a load's is negative";
    section.require("power", help, report);
    let output = |Entry { key, place, .. }: &Entry| {
        let is_word = !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !is_word || RESERVED.contains(&key.as_str()) {
            let why = if is_word { "results give that name another meaning" } else { "a name is one word" };
            report.error(place, format!("an output cannot be named {}: {why}", quote(key)), "rename it");
        }
        (key.clone(), if key == "power" { "kW" } else { "" }.into())
    };
    section.kept().map(output).collect()
}

fn forecast(unit: &Section, builder: &mut Builder, report: &mut Report) -> Option<Series> {
    if unit.get("forecast").is_none() {
        return Some(Series::constant(0.0));
    }
    let spec = SeriesSpec::read(unit, "forecast", POWER, report)?;
    Some(builder.build(spec, POWER, report)?.series())
}
