//! Units of the type `fmu`: sources and loads on any bus, which only a user's controller can command.

use super::build::Builder;
use super::plant::Units;
use super::series::{SeriesSpec, Usage};
use super::site::Surroundings;
use super::timing::check_divides;
use super::wiring::{self, Ends};
use crate::keys::{FMU_COMMAND, FMU_UNIT};
use crate::{FmuUnit, Scenario, Series};
use iesim_config::names::{list, quote};
use iesim_config::yaml::{Entry, Section};
use iesim_config::{Report, all_known};
use iesim_controllers::custom::{External, Reading};
use iesim_engine::{Name, Time};
use iesim_plant_models::units::StandIn;
use iesim_plant_models::{ELECTRICITY, GAS, HEAT, Input, Unit};
use iesim_series::Measure;

const POWER: Usage = Usage { measure: Some(Measure::Power), ..Usage::LINEAR };
/// Whoever reads a result takes these for part of the plant's water loop, stores or costs.
const RESERVED: [&str; 7] = ["cooling", "fuel", "soc", "stored", "temperature", "comfort_min", "comfort_max"];

/// What is known of an FMU before the plant is assembled, and before its file is opened.
pub struct Outline<'a> {
    name: &'a str,
    section: Section<'a>,
    /// The names that it gives its outputs, each with its unit if that is fixed.
    outputs: Vec<(String, String)>,
    pub commands: Option<Vec<External>>,
    power_forecast: Option<Series>,
}

/// Gives `units` a stand-in for each FMU that feeds another bus, and `surroundings` those flows.
pub fn outline<'a>(
    units: &mut Units<'a>,
    surroundings: &mut Surroundings,
    builder: &mut Builder,
    report: &mut Report,
) -> Vec<Outline<'a>> {
    let mut outlines = Vec::new();
    for &name in &units.fmus {
        let section = units.section.child(name, report).allow(&FMU_UNIT, report);
        // Its faults are told when it is wired.
        let given = section.child(FMU_UNIT.outputs.name(), &mut Report::default());
        let has_power = !given.lacks("power");
        let buses = buses(units, surroundings, has_power);
        let flows: Vec<Name> =
            buses.into_iter().filter(|bus| given.get(bus).is_some()).take(StandIn::MOST_BUSES).collect();
        if flows.is_empty() {
            let help = "write `outputs: {power: ITS_VARIABLE}`, in kW into the bus; a load's is negative. In the place of `power` may stand another bus, such as `heat`";
            given.require("power", help, report);
        }
        let names: Vec<&str> = flows.iter().map(|bus| &**bus).collect();
        let forecasts = section.child(FMU_UNIT.forecasts.name(), report).allow_names(&names, report);
        let is_only_flow = !has_power && flows.len() == 1;
        for bus in &flows {
            let (parent, key) = if is_only_flow && forecasts.lacks(bus) {
                (&section, "forecast")
            } else {
                (&forecasts, &**bus)
            };
            let zero = || Some(SeriesSpec::constant(forecasts.path_of(bus), parent.place, 0.0, POWER));
            let spec =
                if parent.get(key).is_some() { SeriesSpec::read(parent, key, POWER, report) } else { zero() };
            let input = Input { is_external: true, ..Input::new(&format!("{name}.{bus}"), "kW") };
            surroundings.add(input, spec.and_then(|spec| builder.build(spec, POWER, report)));
        }
        let power_forecast = match section.get("forecast") {
            Some(_) if has_power => {
                builder.read(&section, "forecast", POWER, report).map(|built| built.series())
            }
            Some(node) if !is_only_flow || forecasts.get(&flows[0]).is_some() => {
                report.error(
                    &node.place,
                    format!("{}: it gives no `power`", section.path_of("forecast")),
                    "give each flow's under `forecasts`",
                );
                None
            }
            _ => Some(Series::constant(0.0)),
        };
        let (outputs, commands) = (outputs(&given, &names, report), commands(name, &section, &given, report));
        outlines.push(Outline { name, outputs, commands, power_forecast, section });
        units
            .stand_ins
            .extend((!flows.is_empty()).then(|| (name.to_owned(), Unit::StandIn(StandIn { buses: flows }))));
    }
    outlines
}

/// The buses whose names make an output a flow. Beside `power`, an output that is named like a bus which the plant
/// does not have stays a plain signal, as it was released.
fn buses(units: &Units, surroundings: &Surroundings, has_power: bool) -> Vec<Name> {
    let mut buses: Vec<Name> = surroundings.site.carriers.iter().map(|&(name, _)| name).collect();
    let specs: Vec<_> = units.known.iter().map(|(_, unit)| unit.spec()).collect();
    for spec in &specs {
        buses
            .extend(spec.other_ports().map(|port| port.bus).chain(spec.burner.and_then(|burner| burner.bus)));
    }
    if !has_power || !buses.is_empty() {
        buses.push(GAS);
    }
    buses.extend((!has_power).then_some(HEAT));
    buses.extend(specs.iter().filter_map(|spec| Some(spec.water?.bus)));
    buses.sort_by_key(Name::to_string);
    buses.dedup();
    buses.retain(|&bus| bus != ELECTRICITY);
    buses
}

pub fn read(
    units: &Units,
    outlines: Vec<Outline>,
    step: Option<Time>,
    builder: &mut Builder,
    report: &mut Report,
) -> Option<Vec<FmuUnit>> {
    let readable = units.plant.as_ref().map(|plant| {
        let own = Reading::all(plant, &builder.currency, 0.0)
            .into_iter()
            .map(|reading| (reading.name, reading.unit));
        let outputs = outlines.iter().flat_map(|Outline { name: unit, outputs, .. }| {
            outputs.iter().map(move |(name, measure)| (format!("{unit}.{name}"), measure.clone()))
        });
        let commands = outlines.iter().flat_map(|outline| outline.commands.iter().flatten());
        own.chain(outputs)
            .chain(commands.map(|command| (command.name.clone(), String::new())))
            .collect::<Vec<_>>()
    });
    let read_one = |Outline { name, section, outputs, commands, power_forecast }: Outline| {
        section.require("file", "name an .fmu file", report);
        let period = period(&section, step, report);
        let start_time = section.given(&FMU_UNIT.start_time, report);
        let fmu = wiring::open(&section, report)?;
        builder.data_hashes.push((section.path.clone(), fmu.sha256.clone()));
        let mut wired =
            wiring::wire(&section, fmu, &Ends { readable: readable.clone()?, writable: outputs }, report)?;
        wired.outputs.iter_mut().for_each(|tie| tie.signal = format!("{name}.{}", tie.signal));
        let start_time = start_time?.unwrap_or(Time::ZERO);
        Some(FmuUnit {
            name: name.into(),
            wired,
            period: period?,
            start_time,
            forecast: power_forecast?,
            commands: commands?,
        })
    };
    all_known(outlines.into_iter().map(read_one))
}

/// Of the commands that drive nothing, and of those that nothing sets.
pub fn warn_of_idle_commands(scenario: &Scenario, plant: &Section, report: &mut Report) {
    let is_tied = |name: &String| {
        scenario.fmus.iter().flat_map(|unit| &unit.wired.inputs).any(|tie| tie.signal == *name)
    };
    for unit in &scenario.fmus {
        let (place, names) =
            (plant.place_of_key(&unit.name), unit.commands.iter().map(|command| &command.name));
        for name in names.clone().filter(|name| !is_tied(name)) {
            let help = format!("tie it to one, as in `inputs: {{ITS_VARIABLE: {name}}}`");
            report.warn(place, format!("the command `{name}` drives no input of an FMU"), help);
        }
        if scenario.control.is_closed_loop()
            && scenario.share().external_layer.is_none()
            && !unit.commands.is_empty()
        {
            let cause = format!(
                "{} will stay at nominal, as our controllers do not command an FMU",
                list(&names.collect::<Vec<_>>())
            );
            report.warn(place, cause, "put a controller of your own in a real-time layer");
        }
    }
}

fn period(unit: &Section, step: Option<Time>, report: &mut Report) -> Option<Option<Time>> {
    let period = unit.given(&FMU_UNIT.period, report)?;
    let placed = (unit.path_of("period"), period, Some(unit.place_of("period")));
    check_divides(&("step".into(), step, None), &placed, unit, report);
    Some(period)
}

fn outputs(section: &Section, flows: &[&str], report: &mut Report) -> Vec<(String, String)> {
    let output = |entry: &Entry| {
        let is_flow = entry.key == "power" || flows.contains(&entry.key.as_str());
        if !is_flow {
            check_name("an output", entry, RESERVED.contains(&entry.key.as_str()), report);
        }
        (entry.key.clone(), if is_flow { "kW" } else { "" }.into())
    };
    section.kept().map(output).collect()
}

fn check_name(kind: &str, Entry { key, place, .. }: &Entry, is_taken: bool, report: &mut Report) {
    let is_word = !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || c == '_');
    if !is_word || is_taken {
        let why = if is_word { "results give that name another meaning" } else { "a name is one word" };
        report.error(place, format!("{kind} cannot be named {}: {why}", quote(key)), "rename it");
    }
}

fn commands(unit: &str, section: &Section, outputs: &Section, report: &mut Report) -> Option<Vec<External>> {
    let all = section.child(FMU_UNIT.commands.name(), report);
    let command = |entry: &Entry| {
        let key = entry.key.as_str();
        check_name(
            "a command",
            entry,
            RESERVED.contains(&key) || key == "power" || outputs.get(key).is_some(),
            report,
        );
        let section = all.child(key, report).allow(&FMU_COMMAND, report);
        let range = section.required(&FMU_COMMAND.range, "write it like `{range: [0, 1]}`", report);
        let (nominal, [low, high]) = (section.given(&FMU_COMMAND.nominal, report)?, range?);
        let nominal = nominal.unwrap_or(low.max(high.min(0.0)));
        if low >= high || !(low..=high).contains(&nominal) {
            let cause = format!("{}: its `range` must rise, and hold its `nominal`", section.path);
            report.error(section.place, cause, "write [lowest, highest]");
        }
        Some(External { name: format!("{unit}.{key}"), range: [low, high], nominal })
    };
    all_known(all.kept().map(command))
}
