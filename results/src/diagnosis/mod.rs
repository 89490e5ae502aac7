//! Whether a run's outcome is bad, and what held in the steps in which the harm was done.
//!
//! Each step's harm is credited to every circumstance that could have brought it about. Those that held for a large
//! share of the harm are named as its likely causes. This is evidence and no proof, so the findings give the shares.

mod limits;
mod rooms;
mod surprise;
mod wording;

pub use wording::Finding;

use crate::columns::Columns;
use crate::forecasts::Forecast;
use crate::{Header, Scoring};
use iesim_engine::Time;
use iesim_plant_models::records::Plan;
use iesim_plant_models::signals::TARGET;
use iesim_plant_models::{Figure, Plant};
use limits::{Condition, Limits};
use rooms::{History, Room};
use serde::{Deserialize, Serialize};
use surprise::{Miss, Surprises, Told};

/// A tracking error up to this share of the plant's size is what good control leaves.
const USUAL_ERROR: f64 = 0.003;
/// A mean error above this share of the plant's size in one `SPELL` is bad, however long the run.
const SEVERE_ERROR: f64 = 0.05;
const SPELL: Time = Time::from_seconds(15 * 60);
/// Discomfort is real if a room is this far outside its band [K], and it adds up to so much [K·h].
const FELT_DISTANCE: f64 = 0.5;
const FELT_DISCOMFORT: f64 = 0.5;
/// Less is rounding [kWh].
const LEAST_SHED: f64 = 1e-6;

/// Whether the plant gave too little of power or cooling, or too much.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Short,
    Surplus,
}

impl Side {
    /// Of a need that pushes the plant to this side.
    fn sign(self) -> f64 {
        if self == Side::Short { 1.0 } else { -1.0 }
    }
}

/// An amount of harm, as a sum over steps, and when it was done.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Tally {
    amount: f64,
    from: Time,
    to: Time,
}

impl Tally {
    fn add(&mut self, Tally { amount, from, to }: Tally) {
        let from = if self.amount > 0.0 { self.from } else { from };
        *self = Tally { amount: self.amount + amount, from, to };
    }
}

/// One kind of harm so far.
#[derive(Default, Serialize, Deserialize)]
struct Harm {
    total: Tally,
    /// The largest in a step, and that step's end.
    worst: (f64, Time),
    /// What was done while any circumstance held.
    explained: f64,
    /// For each unit, by [`Condition`].
    units: Vec<[Tally; Condition::ALL.len()]>,
    /// For each input with a forecast.
    misses: Vec<Miss>,
}

impl Harm {
    fn new(units: usize, inputs: usize) -> Harm {
        Harm {
            units: vec![Default::default(); units],
            misses: vec![Miss::default(); inputs],
            ..Harm::default()
        }
    }

    fn add(
        &mut self,
        step: Tally,
        size: f64,
        held: impl Iterator<Item = (usize, Condition)>,
        is_missed: bool,
    ) {
        self.total.add(step);
        if size > self.worst.0 {
            self.worst = (size, step.to);
        }
        let mut is_explained = is_missed;
        for (unit, condition) in held {
            self.units[unit][condition as usize].add(step);
            is_explained = true;
        }
        if is_explained {
            self.explained += step.amount;
        }
    }
}

/// All that a diagnosis remembers.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Evidence {
    /// The tracking error, or on a tariff the power beyond its limits [kW].
    power: Harm,
    /// [kW]
    shed: Harm,
    /// [K]
    comfort: Harm,
    /// The tracking error of the present `SPELL`, and of the worst, summed over its steps [kW].
    spell: f64,
    worst_spell: f64,
    rooms: Vec<History>,
    told: Told,
    /// In force.
    plan: Option<Plan>,
}

impl Evidence {
    pub fn add_plan(&mut self, plan: &Plan) {
        self.plan = Some(plan.clone());
    }
}

/// Knows where in a row to find the evidence.
pub(crate) struct Diagnosis {
    scoring: Scoring,
    step: Time,
    /// Of the plant [kW].
    size: f64,
    limits: Limits,
    surprises: Surprises,
    rooms: Vec<Room>,
    mean_power: usize,
    absolute_error: usize,
    target: usize,
    /// On an island, and where the grid may fail.
    unserved: Option<usize>,
    /// On a tariff.
    excess: Option<usize>,
    is_island: bool,
}

impl Diagnosis {
    pub fn new(plant: &Plant, header: &Header, columns: &Columns) -> Diagnosis {
        Diagnosis {
            scoring: header.scoring.clone(),
            step: header.step,
            size: plant.size(),
            limits: Limits::new(plant, columns),
            surprises: Surprises::new(plant, columns),
            rooms: (0..plant.members().len()).filter_map(|unit| Room::new(plant, unit, columns)).collect(),
            mean_power: columns.of_grid(Figure::Export),
            absolute_error: columns.of_grid(Figure::AbsoluteError),
            target: columns.index(TARGET),
            unserved: columns.of_figure(Figure::Unserved),
            excess: columns.of_figure(Figure::Excess),
            is_island: plant.island.is_some(),
        }
    }

    pub fn start(&self) -> Evidence {
        let (units, inputs) = (self.limits.units(), self.surprises.inputs());
        Evidence {
            power: Harm::new(units, inputs),
            shed: Harm::new(units, inputs),
            comfort: Harm::new(units, inputs),
            rooms: vec![History::default(); self.rooms.len()],
            ..Evidence::default()
        }
    }

    /// Takes what a plan was made on.
    pub fn add_forecast(&self, forecast: &Forecast, evidence: &mut Evidence) {
        self.surprises.expect(forecast, &mut evidence.told);
    }

    /// Takes the step that ends at `time`. Its period of announcement lasts until `period_end`.
    pub fn add(&self, time: Time, period_end: Time, row: &[f64], evidence: &mut Evidence) {
        let step = Tally { amount: 0.0, from: time - self.step, to: time };
        self.surprises.add(step, period_end, row, &mut evidence.told);
        for (room, history) in self.rooms.iter().zip(&mut evidence.rooms) {
            room.remember(row, history);
        }
        if time > self.scoring.warm_up {
            self.add_power(step, row, evidence);
            self.add_comfort(step, row, evidence);
        }
    }

    fn add_power(&self, step: Tally, row: &[f64], evidence: &mut Evidence) {
        let shed = self.unserved.map_or(0.0, |unserved| row[unserved]);
        let is_shedding = self.is_island || shed > 0.0;
        let error = row[self.mean_power] - if self.excess.is_some() { 0.0 } else { row[self.target] };
        let (amount, usual) = match self.excess {
            _ if is_shedding => (shed, 0.0),
            Some(excess) => (row[excess], 0.0),
            None => (row[self.absolute_error], USUAL_ERROR * self.size),
        };
        if step.from % SPELL < self.step {
            evidence.spell = 0.0;
        }
        evidence.spell += if is_shedding { 0.0 } else { amount };
        evidence.worst_spell = evidence.worst_spell.max(evidence.spell);
        if amount <= usual {
            return;
        }
        let (step, side) = (Tally { amount, ..step }, if error > 0.0 { Side::Surplus } else { Side::Short });
        // Some unit is at a limit most of the time. That matters only when the quickest can do no more.
        let is_stuck = is_shedding || self.limits.is_bus_stuck(row, side);
        let harm = if is_shedding { &mut evidence.shed } else { &mut evidence.power };
        let is_missed =
            self.surprises.blame_for_power(step, side, is_stuck, &evidence.told, &mut harm.misses);
        harm.add(step, amount, self.limits.on_bus(row, side).filter(|_| is_stuck), is_missed);
    }

    fn add_comfort(&self, step: Tally, row: &[f64], evidence: &mut Evidence) {
        let Evidence { comfort, told, rooms, plan, .. } = evidence;
        for (room, &history) in self.rooms.iter().zip(&*rooms) {
            let step = Tally { amount: room.discomfort(row), ..step };
            if step.amount == 0.0 {
                continue;
            }
            let side = room.side(row);
            // Without power to spare, controllers turn the chillers down.
            let lacks_power = side == Side::Short && self.limits.is_bus_stuck(row, side);
            let empty = self.limits.on_bus(row, side).filter(|&(_, condition)| condition == Condition::Empty);
            let outages = self.limits.outages(row, lacks_power).filter(|_| side == Side::Short);
            let own = room.condition(step.to, row, side, history, plan.as_ref());
            let heat_bus = room.heat_bus.filter(|_| side == Side::Surplus);
            let of_heating = heat_bus.into_iter().flat_map(|bus| self.limits.of_heating(row, room.unit, bus));
            let of_cooling = self.limits.of_cooling(row, side).filter(|_| heat_bus.is_none());
            let held = of_cooling.chain(of_heating).chain(empty.filter(|_| lacks_power));
            let is_missed = self.surprises.blame_for_comfort(step, side, told, &mut comfort.misses);
            comfort.add(step, step.amount, held.chain(outages).chain(own), is_missed);
        }
    }
}
