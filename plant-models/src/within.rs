//! What happens within a step, which the values at its end do not show. The metrics are made of this.

use crate::Quantity::{Current, Fuel, Power, Room};
use crate::integrate::{Integrands, Substep};
use crate::island::Balance;
use crate::piece::Piece;
use crate::{Disturbances, Plant, Remainder, Values};

/// A smooth peak of the frequency lies at most this share above its substep's ends. More is the mark of a jump.
const SMOOTH_PEAK: f64 = 0.05;

/// One figure of a step. A number is the index of a unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figure {
    Export,
    Import,
    AbsoluteError,
    SquaredError,
    /// The import or the export beyond the connection's limits.
    Excess,
    /// The power that all but the stores give, and that they take with the demand.
    Generation,
    Consumption,
    /// Unless the fuel is a command, and so is held.
    Fuel(usize),
    /// Of a store that a current drains.
    AbsoluteCurrent(usize),
    /// The power that a store with a cost of wear gives.
    Discharge(usize),
    /// How far a room is outside its comfort band.
    Discomfort(usize),
    /// A unit's own cost of running.
    Cost(usize),
    /// What closes the balance of the bus with this index.
    OfBus(usize, Remainder),
    Unserved,
    /// The part of what is unserved that the customers lack.
    UnservedDemand,
    Curtailed,
    /// Of an island's frequency. It is the only figure that is not a mean.
    LargestDeviation,
}

impl Figure {
    /// All that a plant has.
    pub fn all(plant: &Plant) -> Vec<Figure> {
        use Figure::*;
        let mut figures = vec![Export, Import, AbsoluteError, SquaredError];
        figures.extend(plant.connection.iter().flat_map(|_| [Excess, Generation, Consumption]));
        for (unit, member) in plant.members().iter().enumerate() {
            figures.extend(member.burner.filter(|_| !member.commands_fuel()).map(|_| Fuel(unit)));
            figures.extend(
                member.store.filter(|store| store.drain == Some(Current)).map(|_| AbsoluteCurrent(unit)),
            );
            figures.extend(member.store.and_then(|store| store.wear_cost).map(|_| Discharge(unit)));
            figures.extend(member.zone.map(|_| Discomfort(unit)));
            figures.extend(member.cost.map(|_| Cost(unit)));
        }
        figures.extend((0..plant.buses().len()).flat_map(|bus| Remainder::ALL.map(|kind| OfBus(bus, kind))));
        if plant.droop_law().is_some() {
            figures.extend([Unserved, UnservedDemand, Curtailed, LargestDeviation]);
        }
        figures
    }

    /// Its `group.name`, and its unit.
    pub fn label(self, plant: &Plant) -> (String, &'static str) {
        let name_of = |unit: usize| plant.members()[unit].name.as_str();
        let (group, name, unit) = match self {
            Figure::Export => ("grid", "mean_power", "kW"),
            Figure::Import => ("grid", "mean_import", "kW"),
            Figure::AbsoluteError => ("grid", "mean_absolute_error", "kW"),
            Figure::SquaredError => ("grid", "mean_squared_error", "kW2"),
            Figure::Excess => ("grid", "mean_excess", "kW"),
            Figure::Generation => ("grid", "mean_generation", "kW"),
            Figure::Consumption => ("grid", "mean_consumption", "kW"),
            Figure::Discharge(unit) => (name_of(unit), "mean_discharge", "kW"),
            Figure::Fuel(unit) => (name_of(unit), "mean_fuel", "kg/s"),
            Figure::AbsoluteCurrent(unit) => (name_of(unit), "mean_absolute_current", "1"),
            Figure::Discomfort(unit) => (name_of(unit), "mean_discomfort", "K"),
            Figure::Cost(unit) => (name_of(unit), "mean_cost", "1/h"),
            Figure::OfBus(bus, kind) => {
                return (plant.buses()[bus].signal(&format!("mean_{}", kind.name())), "kW");
            }
            Figure::Unserved => ("island", "mean_unserved", "kW"),
            Figure::UnservedDemand => ("island", "mean_unserved_demand", "kW"),
            Figure::Curtailed => ("island", "mean_curtailed", "kW"),
            Figure::LargestDeviation => ("island", "largest_deviation", "Hz"),
        };
        (format!("{group}.{name}"), unit)
    }

    /// The name under which the plant publishes it.
    pub fn signal(self, plant: &Plant) -> String {
        self.label(plant).0 + ".within"
    }

    /// Whether a bus or an island's droop bends it where no state bends, so that the integrator must watch its error.
    fn has_corners(self, plant: &Plant) -> bool {
        use Figure::*;
        match self {
            Fuel(_) | AbsoluteCurrent(_) | Discharge(_) | Unserved | UnservedDemand | Curtailed => {
                plant.droop_law().is_some()
            }
            // A bus that only buys has none.
            OfBus(bus, _) => plant.buses()[bus].joints.iter().any(|joint| joint.port.can_give),
            _ => false,
        }
    }
}

/// What lies beyond the plant's bus, and is held during a step [kW].
#[derive(Clone, Copy, Debug, Default)]
pub struct Exchange {
    /// What other modules, such as FMUs, add to the export.
    pub others: f64,
    pub target: f64,
}

/// The plant at one moment of a step.
pub(crate) struct Moment<'m> {
    pub values: &'m [Values],
    pub demand: f64,
    /// As in [`Exchange`].
    pub others: f64,
    /// With that of other modules [kW].
    pub export: f64,
    pub balance: Balance,
}

impl Moment<'_> {
    /// Into the electric bus, of all but the stores and the grid [kW].
    fn flows(&self, plant: &Plant) -> impl Iterator<Item = f64> {
        let units = plant.members().iter().zip(self.values).filter(|(member, _)| member.store.is_none());
        units.map(|(member, values)| values[Power] * member.ratings.power).chain([-self.demand, self.others])
    }
}

/// Follows a plant's figures through a step. Each is made from one integrand.
#[derive(Clone)]
pub(crate) struct Follower {
    /// Each figure, and the place of its integrand.
    figures: Vec<(Figure, usize)>,
    /// For each integrand, the first figure that needs it. Those with corners come first.
    sources: Vec<Figure>,
    pub integrands: Integrands,
    /// An island's integrands are shares of this, since the integrator's tolerance is per unit [kW].
    size: f64,
}

impl Follower {
    pub fn new(plant: &Plant) -> Follower {
        let source = |figure| match figure {
            Figure::Import | Figure::AbsoluteError | Figure::SquaredError | Figure::Excess => Figure::Export,
            own => own,
        };
        let all = Figure::all(plant);
        let mut sources: Vec<Figure> = all.iter().copied().filter(|&each| source(each) == each).collect();
        sources.sort_by_key(|figure| !figure.has_corners(plant));
        let place = |figure| sources.iter().take_while(|&&each| each != source(figure)).count();
        let watched = sources.iter().filter(|figure| figure.has_corners(plant)).count();
        Follower {
            figures: all.iter().map(|&figure| (figure, place(figure))).collect(),
            integrands: Integrands { count: sources.len(), watched, are_users: false },
            sources,
            size: if plant.size() > 0.0 { plant.size() } else { 1.0 },
        }
    }

    pub fn read(&self, plant: &Plant, moment: &Moment, integrands: &mut [f64]) {
        let [frequency, unserved, curtailed] = moment.balance;
        for (integrand, &figure) in integrands.iter_mut().zip(&self.sources) {
            *integrand = match figure {
                Figure::Export
                | Figure::Import
                | Figure::AbsoluteError
                | Figure::SquaredError
                | Figure::Excess => moment.export,
                Figure::Fuel(unit) => moment.values[unit][Fuel],
                Figure::AbsoluteCurrent(unit) => moment.values[unit][Current],
                Figure::Generation => moment.flows(plant).map(|flow| flow.max(0.0)).sum(),
                Figure::Consumption => -moment.flows(plant).map(|flow| flow.min(0.0)).sum::<f64>() - unserved,
                Figure::Discharge(unit) => moment.values[unit][Power],
                Figure::Discomfort(unit) => moment.values[unit][Room],
                Figure::Cost(unit) => {
                    plant.members()[unit].cost.map_or(0.0, |cost| moment.values[unit][cost])
                }
                Figure::OfBus(bus, kind) => {
                    plant.buses()[bus].remainder(kind, moment.values) / plant.buses()[bus].size
                }
                Figure::Unserved => unserved / self.size,
                Figure::UnservedDemand => unserved.min(moment.demand) / self.size,
                Figure::Curtailed => curtailed / self.size,
                Figure::LargestDeviation => frequency,
            };
        }
    }

    /// Adds a substep's part to the `figures` of a step of so many `seconds`.
    pub fn add(
        &self,
        plant: &Plant,
        held: &Disturbances,
        target: f64,
        substep: &Substep,
        seconds: f64,
        figures: &mut [f64],
    ) {
        let share = substep.seconds / seconds;
        for (value, &(figure, integrand)) in figures.iter_mut().zip(&self.figures) {
            let piece = substep.piece(integrand);
            let mean = match figure {
                Figure::Export => piece.mean,
                Figure::Generation | Figure::Consumption => piece.mean.max(0.0),
                Figure::Import => piece.negated().mean_positive(),
                Figure::AbsoluteError => piece.minus(target).mean_absolute(),
                Figure::SquaredError => piece.minus(target).mean_square(),
                Figure::Fuel(unit) => piece.mean * plant.members()[unit].ratings.fuel,
                Figure::AbsoluteCurrent(_) => piece.mean_absolute(),
                Figure::Excess => mean_outside(plant.connection, piece),
                Figure::Discharge(unit) => piece.mean_positive() * plant.members()[unit].ratings.power,
                Figure::Discomfort(unit) => mean_outside(plant.members()[unit].comfort(held), piece),
                Figure::Cost(unit) => {
                    let member = &plant.members()[unit];
                    member.cost.map_or(0.0, |cost| piece.mean * member.ratings.scale(cost))
                }
                Figure::OfBus(bus, _) => piece.mean.max(0.0) * plant.buses()[bus].size,
                Figure::UnservedDemand => piece.mean * self.size,
                Figure::Unserved | Figure::Curtailed => piece.mean.max(0.0) * self.size,
                Figure::LargestDeviation => {
                    *value = value.max(largest_deviation(plant, piece));
                    continue;
                }
            };
            *value += share * mean;
        }
    }
}

/// The mean distance from a band, whose ends may be infinite.
fn mean_outside(band: Option<[f64; 2]>, piece: Piece) -> f64 {
    let Some([low, high]) = band else { return 0.0 };
    piece.minus(high).mean_positive() + piece.minus(low).negated().mean_positive()
}

fn largest_deviation(plant: &Plant, frequency: Piece) -> f64 {
    let Some(island) = plant.droop_law() else { return 0.0 };
    let deviation = frequency.minus(island.frequency);
    let at_ends = deviation.start.abs().max(deviation.end.abs());
    let between = deviation.turning_value().map_or(0.0, f64::abs);
    let is_smooth = between <= (1.0 + SMOOTH_PEAK) * at_ends;
    if is_smooth { at_ends.max(between.min(island.max_deviation * island.frequency)) } else { at_ends }
}
