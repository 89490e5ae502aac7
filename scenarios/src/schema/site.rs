//! What a plant is assembled on beside its units: the `carriers`, and every series that is no standard input.

use super::build::{Builder, Built};
use super::inputs::PRICE;
use super::plant::Units;
use super::series::Usage;
use crate::Series;
use crate::keys::{CARRIER, ROOT};
use iesim_config::names::{quote, suggest};
use iesim_config::yaml::{Content, Entry, Section};
use iesim_config::{Fault, Report};
use iesim_engine::parameters::Value;
use iesim_plant_models::{Carrier, GAS, Input, Market, SeriesKey, Site, Unit};
use iesim_series::Measure;

/// A [`Site`], with the series of its inputs.
#[derive(Default)]
pub struct Surroundings {
    pub site: Site,
    /// By signal. For an external input, it is the forecast.
    pub series: Vec<(String, Series)>,
    pub is_faulty: bool,
}

impl Surroundings {
    /// The input stays even if its series is faulty, so that the units which read it are still checked.
    pub fn add(&mut self, input: Input, built: Option<Built>) -> Option<Series> {
        let range = built.as_ref().map_or([0.0; 2], Built::range);
        let series = built.map(Built::series);
        self.is_faulty |= series.is_none();
        self.series.extend(series.clone().map(|series| (input.signal.clone(), series)));
        self.site.inputs.push(Input { range, ..input });
        series
    }

    /// For a series that follows from others.
    pub fn add_derived(&mut self, input: Input, series: Option<Series>) {
        self.is_faulty |= series.is_none();
        self.series.extend(series.map(|series| (input.signal.clone(), series)));
        self.site.inputs.push(input);
    }

    pub fn find(&self, signal: &str) -> Option<&Series> {
        self.series.iter().find(|(known, _)| known == signal).map(|(_, series)| series)
    }

    pub fn read_carriers(
        &mut self,
        root: &Section,
        market: &Market,
        builder: &mut Builder,
        report: &mut Report,
    ) {
        let all = root.child(ROOT.carriers.name(), report);
        for Entry { key, place, .. } in all.entries.iter().filter(|entry| !entry.node.is_null()) {
            let name = key.parse().map_err(|help: String| {
                Fault::new(place, format!("carriers: {} is no name", quote(key)), help)
            });
            let mut carrier = Carrier::default();
            let section = all.child(key, report).allow_table(&carrier, &CARRIER, report);
            section.read_table(&mut carrier, report);
            let Some(name) = report.note(name) else { continue };
            let of_market = 1000.0 * market.gas_price(&carrier);
            self.site.carriers.push((name, carrier));
            let [buying, selling] = [&CARRIER.price, &CARRIER.export_price].map(|price| {
                section.get(price.name())?;
                let input =
                    Input::new(&format!("{name}.{}", price.name()), &format!("{}/MWh", builder.currency));
                self.add(input, builder.read(&section, price.name(), PRICE, report))
            });
            let is_at_market = name == GAS && section.get(CARRIER.price.name()).is_none();
            let (buying, price) = match is_at_market {
                true => (
                    Some(Series::constant(of_market)),
                    format!("market.fuel_price, which is {of_market:.2} per MWh"),
                ),
                false => (buying, "its `price`".into()),
            };
            if let Some(time) =
                selling.zip(buying).and_then(|(selling, buying)| builder.crossing([&selling, &buying], false))
            {
                let cause = format!("{}: at {time} its `export_price` is above {price}", section.path);
                report.error(
                    section.place_of_key(CARRIER.export_price.name()),
                    cause,
                    "lower it, as buying to sell would pay without end",
                );
            }
        }
    }

    pub fn warn_of_unused_carriers(&self, root: &Section, units: &Units, report: &mut Report) {
        let (Some(plant), section) = (&units.plant, root.child(ROOT.carriers.name(), &mut Report::default()))
        else {
            return;
        };
        let buses: Vec<&str> = plant.buses().iter().map(|bus| &*bus.name).collect();
        for (name, _) in self.site.carriers.iter().filter(|(name, _)| !buses.contains(&&**name)) {
            let help = if buses.is_empty() { "remove it".to_owned() } else { suggest(name, &buses) };
            report.warn(
                section.place_of_key(name),
                format!("carriers.{name} has no effect, because no unit is on it"),
                help,
            );
        }
    }

    pub fn read_unit_series(&mut self, units: &Units, builder: &mut Builder, report: &mut Report) {
        for (name, unit) in &units.known {
            let section = units.section.child(name, &mut Report::default());
            let mut bounds = Vec::new();
            for own in unit.series_keys() {
                let Some(built) = read_series(own, unit, &section, builder, report) else { continue };
                let series = self.add(Input::new(&format!("{name}.{}", own.signal), own.unit), built);
                bounds.extend(own.part.map(|_| (own, series)));
            }
            check_band(unit, &section, &bounds, builder, report);
        }
    }
}

/// `None` if the unit leaves it to a parameter.
fn read_series(
    own: &SeriesKey,
    unit: &Unit,
    section: &Section,
    builder: &mut Builder,
    report: &mut Report,
) -> Option<Option<Built>> {
    let usage = Usage { measure: Measure::of_unit(own.unit), range: own.range, ..Usage::LINEAR };
    let Some(part) = own.part else {
        if !own.is_required {
            section.get(own.key)?;
        }
        section.require(own.key, "give a number, `hourly` values, `steps` or a `file`", report);
        return Some(builder.read(section, own.key, usage, report));
    };
    section.get(own.key).filter(|node| matches!(node.content, Content::Map(_)))?;
    let parts: Vec<&str> = unit.series_keys().iter().filter_map(|other| other.part).collect();
    let is_first = part == parts[0];
    let band = section.child(own.key, report);
    let band = if is_first { band.allow_names(&parts, report) } else { band };
    band.get(part)?;
    // A band is a setting, and so is known ahead.
    Some(builder.read(
        &band,
        part,
        Usage { interpolation: Usage::HELD.interpolation, has_forecast: false, ..usage },
        report,
    ))
}

/// `given` are the bounds of a band that are series. The other one, if there is any, is the parameter's.
fn check_band(
    unit: &Unit,
    section: &Section,
    given: &[(&SeriesKey, Option<Series>)],
    builder: &Builder,
    report: &mut Report,
) {
    let Some((first, _)) = given.first() else { return };
    let Some(Value::Band(fixed)) = unit.parameters().get(first.key) else { return };
    let [Some(lower), Some(upper)] = [0, 1].map(|side| {
        let own = given.iter().find(|(own, _)| own.part == unit.series_keys()[side].part);
        own.map_or(Some(Series::constant(fixed[side])), |(_, series)| series.clone())
    }) else {
        return;
    };
    if let Some(time) = builder.crossing([&lower, &upper], true) {
        let cause = format!("{}: at {time} its `min` is not below its `max`", section.path_of(first.key));
        let help = format!("give both; one that is left out is {} or {}", fixed[0], fixed[1]);
        report.error(section.place_of_key(first.key), cause, help);
    }
}
