//! One hour of the scheduling problem in one mode: the grid under a baseline, and the order of its other parts.

use super::Hour;
use super::day::{Day, penalty};
use super::encoding::Curve;
use super::parts::Part;
use super::rooms::Cooled;
use crate::Terms;
use iesim_plant_models::{Joint, Plant, Water};
use iesim_solvers::milp::Linear;

/// Every expression in it is multiplied by `share`.
#[derive(Clone, Default)]
pub(super) struct Mode {
    pub share: Linear,
    /// Whether enough of the pivot's units run. The plain form has only this mode.
    pub is_high: bool,
    /// The parts of the share that go on into each mode of the next hour.
    pub moves: Vec<Linear>,
    pub units: Vec<UnitHour>,
    /// [kW]
    pub baseline: Linear,
    /// [kW]
    pub imbalance: Linear,
    /// On a tariff [kW].
    pub import: Linear,
}

/// One unit in one hour, per unit.
#[derive(Clone, Default)]
pub(super) struct UnitHour {
    pub on: Linear,
    /// Only in an hour's total.
    pub started: Linear,
    /// The main command, or a pump's flow.
    pub command: Linear,
    pub power: Linear,
    /// What the power can be, running or not.
    pub power_span: [f64; 2],
    pub cooling: Linear,
    /// For each of its other ports; none while they are all zero.
    pub flows: Vec<Linear>,
    /// Water that the pumps move for it.
    pub pumped: Linear,
    /// A store's charge or a room's temperature, and what that can be.
    pub level: Linear,
    pub bounds: [f64; 2],
    /// The same for the temperature of a room's walls.
    pub walls: Linear,
    pub wall_bounds: [f64; 2],
    /// The parts of the level and of the walls' temperature that go along with each of the mode's moves.
    pub carried: [Vec<Linear>; 2],
    /// How far the power can move down and up [kW].
    pub headroom: [Linear; 2],
}

impl Mode {
    /// Into the bus [kW].
    pub fn flow(&self, plant: &Plant, joint: &Joint) -> Linear {
        let mut flows = plant.members()[joint.unit].other_ports().zip(&self.units[joint.unit].flows);
        let flow = flows.find(|(port, _)| port.quantity == joint.port.quantity);
        flow.map_or(Linear::default(), |(port, flow)| flow * port.rated)
    }

    /// What a plan says of the hour.
    pub fn total(modes: &[Mode]) -> Mode {
        let unit = |unit: usize| {
            let sum =
                |of: fn(&UnitHour) -> &Linear| modes.iter().map(|mode| of(&mode.units[unit]).clone()).sum();
            let flows = modes.iter().map(|mode| &mode.units[unit].flows);
            let flow = |port: usize| flows.clone().filter_map(|flows| flows.get(port).cloned()).sum();
            UnitHour {
                flows: (0..flows.clone().map(Vec::len).max().unwrap_or(0)).map(flow).collect(),
                on: sum(|hour| &hour.on),
                command: sum(|hour| &hour.command),
                power: sum(|hour| &hour.power),
                cooling: sum(|hour| &hour.cooling),
                level: sum(|hour| &hour.level),
                ..UnitHour::default()
            }
        };
        let baseline = modes.iter().map(|mode| mode.baseline.clone()).sum();
        let imbalance = modes.iter().map(|mode| mode.imbalance.clone()).sum();
        let import = modes.iter().map(|mode| mode.import.clone()).sum();
        Mode {
            units: (0..modes[0].units.len()).map(unit).collect(),
            baseline,
            imbalance,
            import,
            ..Mode::default()
        }
    }
}

impl Day<'_> {
    /// Takes a mode from the levels at the hour's start to all that happens in the hour.
    pub fn fill(&mut self, mode: &mut Mode, hour: &Hour) {
        let plant = self.scheduling.plant;
        for (unit, member) in plant.members().iter().enumerate() {
            if member.zone.is_some() || member.is_on_water_as(Water::Pumps) {
                continue;
            }
            self.begin(Part::Unit(unit));
            let (mut result, drain) = if member.follows_weather() {
                (self.add_weather(unit, hour, mode), Linear::default())
            } else if member.is_on_water_as(Water::Stores) {
                self.add_tank(unit, hour, mode)
            } else {
                self.add_machine(unit, hour, mode)
            };
            if member.store.is_some() {
                self.begin(Part::Charge(unit));
                self.add_charge(unit, hour, mode, &drain, &mut result);
            }
            mode.units[unit] = result;
        }
        for (index, water) in plant.water_loops().iter().enumerate() {
            self.begin(Part::Water(index));
            self.add_water_loop(water, mode, hour);
        }
        for room in plant.units_that(|member| member.zone.is_some() && member.water.is_none()) {
            mode.units[room] = self.add_room(room, mode, hour, &Cooled::default());
        }
        self.begin(Part::Buses);
        self.add_buses(mode, hour);
        self.begin(Part::Grid);
        if self.scheduling.terms.market.is_tariff() || plant.is_grid_down(&hour.outlook.disturbances) {
            self.add_meter(mode, hour);
        } else {
            self.add_grid(mode, hour);
        }
    }

    /// What the units give beyond the demand, and between which that lies while the mode has the whole hour [kW].
    pub fn export(&self, mode: &Mode, hour: &Hour) -> (Linear, [f64; 2]) {
        let (demand, members) =
            (hour.outlook.disturbances.demand, || self.scheduling.plant.members().iter().zip(&mode.units));
        let supply: Linear = members().map(|(member, unit)| &unit.power * member.ratings.power).sum();
        let span = [f64::min, f64::max].map(|extreme| {
            let supplies = members().map(|(member, UnitHour { power_span: [least, most], .. })| {
                extreme(least * member.ratings.power, most * member.ratings.power)
            });
            supplies.sum::<f64>() - demand
        });
        (supply - &mode.share * demand, span)
    }

    /// The power that nobody commands, of which a share is kept in reserve [kW].
    pub fn uncertain(&self, mode: &Mode, hour: &Hour) -> Linear {
        let members = self.scheduling.plant.members().iter().zip(&mode.units);
        let uncommanded = members.filter(|(member, _)| member.follows_weather() || member.is_passive());
        uncommanded.map(|(member, unit)| &unit.power * member.ratings.power.abs()).sum::<Linear>()
            + &mode.share * hour.outlook.disturbances.demand.abs()
    }

    /// The balance of Eq. 42f, the reserves, and the revenue of Eq. 41a.
    fn add_grid(&mut self, mode: &mut Mode, hour: &Hour) {
        let super::Scheduling { terms: Terms { market, .. }, settings, regulation_capacity, .. } =
            self.scheduling;
        let demand = hour.outlook.disturbances.demand;
        let regulation = hour.outlook.regulation;
        let share = &mode.share;
        let (export, span) = self.export(mode, hour);

        // A range far wider than the plant's would make the relaxation useless.
        let [lowest, highest] =
            span.map(|export| (export / (1.0 + regulation).max(0.05)).max(market.min_baseline));
        let (baseline, size) = match hour.committed {
            Some(committed) => (share * committed, &(share * committed.abs())),
            None => {
                let point = Curve::magnitude(lowest, highest).encode(&mut self.milp, share);
                (point.argument, &point.outputs[0].clone())
            }
        };
        let [surplus, deficit] = [(); 2].map(|()| self.slack(penalty::IMBALANCE * hour.length()));
        let imbalance = surplus - deficit;
        self.milp.equal(&export, &baseline * (1.0 + regulation) + &imbalance);

        let uncertain = self.uncertain(mode, hour);
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            if settings.holds_reserve == Some(false) {
                break;
            }
            let needed =
                size * *regulation_capacity + &baseline * (sign * regulation) + &uncertain * settings.reserve;
            let missing = self.slack(penalty::RESERVE * hour.length());
            let headroom: Linear = mode.units.iter().map(|unit| unit.headroom[side].clone()).sum();
            self.milp.at_most(needed, headroom + missing);
        }

        let (rates, exported) = (market.rates(hour.outlook.price), (&baseline + size) * 0.5);
        let revenue = export * rates.grid
            + exported * (rates.regulation * regulation.abs())
            + share * (rates.local * demand);
        self.milp.add_cost(revenue * -hour.length());
        (mode.baseline, mode.imbalance) = (baseline, imbalance);
    }
}
