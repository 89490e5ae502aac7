//! What came, against what the plan was told.

use super::{Side, Tally};
use crate::columns::Columns;
use crate::forecasts::Forecast;
use iesim_engine::Time;
use iesim_plant_models::Quantity::{AirTemperature, WindSpeed};
use iesim_plant_models::signals::{
    AIR_TEMPERATURE, BASELINE, COOLING_LOAD, DEMAND, IRRADIANCE, REGULATION, WIND_SPEED,
};
use iesim_plant_models::{Member, NOMINAL_AIR, Plant, Values};
use serde::{Deserialize, Serialize};

/// The power that a kW of cooling takes, roughly [kW].
const POWER_PER_COOLING: f64 = 0.25;
/// A forecast's error counts once it has added up to the plant's size for so long [h].
const TELLING_HOURS: f64 = 0.02;

/// How an input adds to what the plant must give.
enum Need {
    Power(f64),
    Cooling(f64),
    /// That of ξ grows with the baseline in this column.
    Regulation(usize),
    Wind(Vec<Member>),
}

impl Need {
    /// At this value of the input [kW of power].
    fn at(&self, value: f64, row: &[f64]) -> f64 {
        match self {
            Need::Power(factor) => factor * value,
            Need::Cooling(factor) => POWER_PER_COOLING * factor * value,
            Need::Regulation(baseline) => row[*baseline] * value,
            Need::Wind(turbines) => {
                let mut weather = Values::default();
                (weather[WindSpeed], weather[AirTemperature]) = (value, NOMINAL_AIR);
                -turbines.iter().map(|own| own.unit.uncurtailed(&weather) * own.ratings.power).sum::<f64>()
            }
        }
    }
}

struct Input {
    name: String,
    unit: String,
    column: usize,
    need: Need,
}

/// One input since a plan was made.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Record {
    pub from: Time,
    pub to: Time,
    /// This and the next are integrals over hours.
    pub told: f64,
    pub came: f64,
    /// What the plant had to give beyond what the plan was told [kWh].
    pub energy: f64,
    /// The same in the last step [kW].
    power: f64,
}

/// The harm that was done while an input's forecast was off, and where that was furthest off.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Miss {
    pub harm: Tally,
    pub furthest: Record,
}

impl Miss {
    fn add(&mut self, step: Tally, record: &Record) {
        self.harm.add(step);
        if record.energy.abs() >= self.furthest.energy.abs() {
            self.furthest = *record;
        }
    }
}

/// The ends of a forecast's steps, and each input's means in them. An input without a forecast has none.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Expected {
    ends: Vec<Time>,
    means: Vec<Vec<f64>>,
}

/// The forecast that counts is that of the plan which announced the baseline, for as far as it reaches.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Told {
    counting: Expected,
    later: Option<Expected>,
    period_end: Time,
    records: Vec<Record>,
}

pub(super) struct Surprises {
    inputs: Vec<Input>,
    /// [kWh]
    telling: f64,
}

impl Surprises {
    pub fn new(plant: &Plant, columns: &Columns) -> Surprises {
        // The input that each array follows, and the power for one of that.
        let arrays = plant.members().iter().filter(|own| own.follows_weather()).filter_map(|array| {
            let light = array.conditions.iter().find(|condition| condition.is_derated)?;
            let (input, _) = array.input_of(light.quantity)?;
            Some((plant.inputs()[input].signal.as_str(), array.ratings.power / light.nominal))
        });
        let sun: f64 =
            arrays.clone().filter(|(signal, _)| *signal == IRRADIANCE).map(|(_, power)| power).sum();
        let envelope = |member: &Member| member.zone.map_or(0.0, |zone| zone.envelope * member.ratings.load);
        let mut needs = vec![
            (DEMAND, Need::Power(1.0)),
            (IRRADIANCE, Need::Power(-sun)),
            (COOLING_LOAD, Need::Cooling(f64::from(plant.rated_load() > 0.0))),
            (AIR_TEMPERATURE, Need::Cooling(plant.members().iter().map(envelope).sum())),
            (REGULATION, Need::Regulation(columns.index(BASELINE))),
        ];
        let turbines = plant
            .members()
            .iter()
            .filter(|own| own.follows_weather() && own.surroundings().count() == 1 && own.feels(WindSpeed));
        let turbines: Vec<Member> = turbines.cloned().collect();
        needs.extend((!turbines.is_empty()).then_some((WIND_SPEED, Need::Wind(turbines))));
        let own_light = arrays.filter(|(signal, _)| *signal != IRRADIANCE);
        needs.extend(own_light.map(|(signal, power)| (signal, Need::Power(-power))));
        for load in plant.members().iter().filter(|own| own.is_passive() && own.has_power() && !own.is_users)
        {
            let inputs = load.conditions.iter().filter_map(|condition| load.input_of(condition.quantity));
            needs.extend(inputs.map(|(input, _)| (plant.inputs()[input].signal.as_str(), Need::Power(1.0))));
        }
        // Only FMUs have a `power` beside the plant's units and the grid.
        let others = columns.all[columns.others.clone()].iter().map(|column| column.signal.as_str());
        needs.extend(others.filter(|signal| signal.ends_with(".power")).map(|fmu| (fmu, Need::Power(-1.0))));
        let input = |(name, need): (&str, Need)| {
            let column = columns.index(name);
            Input { name: name.to_owned(), unit: columns.all[column].unit.clone(), column, need }
        };
        let size = if plant.size() > 0.0 { plant.size() } else { plant.overall_size() };
        Surprises { inputs: needs.into_iter().map(input).collect(), telling: TELLING_HOURS * size.max(1e-3) }
    }

    pub fn inputs(&self) -> usize {
        self.inputs.len()
    }

    /// The name and the unit.
    pub fn label(&self, input: usize) -> (&str, &str) {
        (&self.inputs[input].name, &self.inputs[input].unit)
    }

    pub fn expect(&self, forecast: &Forecast, told: &mut Told) {
        let means = |input: &Input| {
            let signal = forecast.signals.iter().find(|signal| signal.name == input.name);
            signal.map_or(Vec::new(), |signal| signal.means.clone())
        };
        told.later =
            Some(Expected { ends: forecast.ends.clone(), means: self.inputs.iter().map(means).collect() });
    }

    pub fn add(&self, step: Tally, period_end: Time, row: &[f64], told: &mut Told) {
        let has_run_out = told.counting.ends.last().is_none_or(|&end| end <= step.from);
        let is_free = period_end != told.period_end || has_run_out;
        told.period_end = period_end;
        if let Some(later) = told.later.take_if(|_| is_free) {
            told.counting = later;
            told.records = vec![Record { from: step.from, ..Record::default() }; self.inputs.len()];
        }
        let (index, hours) =
            (told.counting.ends.partition_point(|&end| end <= step.from), (step.to - step.from).hours());
        for ((input, record), means) in self.inputs.iter().zip(&mut told.records).zip(&told.counting.means) {
            let came = row[input.column];
            let expected = means.get(index).copied().unwrap_or(came);
            record.to = step.to;
            record.told += expected * hours;
            record.came += came * hours;
            record.power = input.need.at(came, row) - input.need.at(expected, row);
            record.energy += record.power * hours;
        }
    }

    /// Credits a step's error in power to the forecasts that may have caused it, and says whether there is one. An
    /// error that has added up does harm only once the units are stuck. A plan that is applied as it is passes it on.
    pub fn blame_for_power(
        &self,
        step: Tally,
        side: Side,
        is_stuck: bool,
        told: &Told,
        misses: &mut [Miss],
    ) -> bool {
        let unforeseen = side.sign() * told.records.iter().map(|record| record.power).sum::<f64>();
        let is_passed_on = (unforeseen - step.amount).abs() < 0.5 * step.amount;
        self.blame(step, told, misses, |_, record| {
            let is_large_now = side.sign() * record.power >= 0.5 * step.amount;
            side.sign() * record.energy >= self.telling && (is_stuck || (is_passed_on && is_large_now))
        })
    }

    /// The same for discomfort. A room also grows warm for want of power, but it does not grow cold from a surplus.
    pub fn blame_for_comfort(&self, step: Tally, side: Side, told: &Told, misses: &mut [Miss]) -> bool {
        self.blame(step, told, misses, |input, record| {
            let can_cause = side == Side::Short || matches!(input.need, Need::Cooling(_));
            can_cause && side.sign() * record.energy >= self.telling
        })
    }

    fn blame(
        &self,
        step: Tally,
        told: &Told,
        misses: &mut [Miss],
        is_cause: impl Fn(&Input, &Record) -> bool,
    ) -> bool {
        let mut has_cause = false;
        for ((input, record), miss) in self.inputs.iter().zip(&told.records).zip(misses) {
            if is_cause(input, record) {
                miss.add(step, record);
                has_cause = true;
            }
        }
        has_cause
    }
}
