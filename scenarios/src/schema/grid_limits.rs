//! What the connection's limits ask of a plant: whether they can be held at all, and how much charge that takes.

use crate::Scenario;
use iesim_config::Report;
use iesim_config::yaml::Section;
use iesim_engine::Time;
use iesim_plant_models::Quantity::Power;
use iesim_plant_models::{Member, Values};
use iesim_series::calendar::{Start, show};
use iesim_series::track::cut;

/// The run is looked at in about so many pieces at most, of whole minutes.
const MOST_PIECES: i64 = 40_000;

/// The backup charge is this many times what is needed, in whole twentieths of the capacity.
const SAFETY: f64 = 1.25;
const BACKUP_STEP: f64 = 0.05;

/// The batteries as one, which does nothing but hold a limit.
struct Buffer {
    /// [kW]
    power: f64,
    /// [kWh]
    capacity: f64,
    efficiency: f64,
    /// What it has given and not taken back, now and at most [kWh].
    used: f64,
    most_used: f64,
    /// When the limit first had to be broken, with the flow that the site then needed [kW].
    broken: Option<(Time, f64)>,
}

impl Buffer {
    fn new(scenario: &Scenario) -> Buffer {
        let batteries = scenario.plant.members().iter().filter(|member| member.stores_power());
        let efficiency = |member: &Member| member.cells().map_or(1.0, |cells| cells.rated_efficiency());
        Buffer {
            power: batteries.clone().map(|member| member.ratings.power).sum(),
            capacity: batteries.clone().map(|member| member.ratings.energy).sum(),
            efficiency: batteries.map(efficiency).fold(1.0, f64::min),
            used: 0.0,
            most_used: 0.0,
            broken: None,
        }
    }

    /// Takes a piece in which the meter would carry this `flow` without it [kW].
    fn add(&mut self, flow: f64, limit: f64, from: Time, to: Time) {
        let beyond = flow - limit;
        let drawn =
            if beyond > 0.0 { beyond / self.efficiency } else { beyond.max(-self.power) * self.efficiency };
        self.used = (self.used + drawn * (to - from).hours()).max(0.0);
        self.most_used = self.most_used.max(self.used);
        if beyond > self.power || self.used > self.capacity {
            self.broken.get_or_insert((from, flow));
        }
    }
}

/// Warns of a limit that must be broken. Returns the charge that the import limit needs, as a share of the batteries.
pub fn check(scenario: &Scenario, start: Start, market: &Section, report: &mut Report) -> f64 {
    let Some([least, most]) =
        scenario.plant.connection.filter(|limits| limits.iter().any(|limit| limit.is_finite()))
    else {
        return 0.0;
    };
    let (mut importing, mut exporting) = (Buffer::new(scenario), Buffer::new(scenario));
    // Losses only help to take a surplus.
    exporting.efficiency = exporting.efficiency.recip();
    let piece = (Time::MINUTE * (1 + scenario.duration / Time::MINUTE / MOST_PIECES)).max(scenario.step);
    for (_, from, to) in cut(Time::ZERO, scenario.duration, piece, Time::ZERO) {
        let Some([lowest, highest]) = export_span(scenario, from, to) else { continue };
        importing.add(-highest, -least, from, to);
        exporting.add(lowest, most, from, to);
    }

    let limits = [
        (&importing, "import_limit", "the load needs", "add a larger battery or a generator"),
        (&exporting, "export_limit", "the site has a surplus of", "give PV and wind a `max_curtailment`"),
    ];
    for (buffer, key, what, cure) in limits {
        let Some((time, flow)) = buffer.broken else { continue };
        let cause = format!(
            "{} cannot be held: at {} {what} {flow:.1} kW with all that the units can do, and no battery can make up for it",
            market.path_of(key),
            show(start.local + time)
        );
        report.warn(
            market.place_of_key(key),
            cause,
            format!("raise the limit, or {cure}; `limit_excess` counts what passes it"),
        );
    }
    let needed =
        if importing.capacity > 0.0 { SAFETY * importing.most_used / importing.capacity } else { 0.0 };
    ((needed / BACKUP_STEP).ceil() * BACKUP_STEP).min(1.0)
}

/// The least and the most that the site can export without its batteries, if the grid is there. Loads that can be turned
/// off do not count [kW].
fn export_span(scenario: &Scenario, from: Time, to: Time) -> Option<[f64; 2]> {
    let (plant, inputs) = (&scenario.plant, &scenario.inputs);
    let held =
        plant.disturbances(plant.inputs().iter().map(|input| inputs.of(&input.signal).actual(from, to)));
    let mut span =
        [scenario.fmus.iter().map(|unit| unit.forecast.actual(from, to)).sum::<f64>() - held.demand; 2];
    for member in plant.members().iter().filter(|member| member.has_power() && member.store.is_none()) {
        let rated = member.ratings.power;
        if member.follows_weather() || (member.is_passive() && member.states.is_empty()) {
            let mut values: Values = Values::default();
            member.expose(&held, &mut values);
            member.unit.observe(&[], &mut values);
            let kept = 1.0 - member.commands.first().map_or(0.0, |curtailment| curtailment.range[1]);
            span = [span[0] + kept * values[Power] * rated, span[1] + values[Power] * rated];
        } else {
            span = [span[0] + rated.min(0.0), span[1] + rated.max(0.0)];
        }
    }
    (!plant.is_grid_down(&held)).then_some(span)
}

/// Whether a plan is told exactly what will load the meter.
pub fn is_foreseen(scenario: &Scenario) -> bool {
    let Some(method) = scenario.control.method.filter(|method| method.has_plans()) else { return false };
    let mut loading = scenario.plant.inputs().iter().filter(|input| !input.unit.ends_with("/MWh"));
    method.foresight || loading.all(|input| scenario.inputs.of(&input.signal).is_foreseen())
}
