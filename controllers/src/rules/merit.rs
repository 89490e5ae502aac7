//! The commanded units as a data sheet gives them, and loading them in order.

use super::Sample;
use super::sheet::Sheet;
use iesim_plant_models::Quantity::{Cooling, Power};
use iesim_plant_models::{Command, IntegrationError, Joint, Market, Member, Plant, Values, Water};

/// What the rules move a unit for. Without any of these it keeps to its plan.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Duty {
    /// Loaded from its least, in the order of merit.
    Power,
    /// The same for a unit that another bus depends on, but from its plan, and last.
    SparePower,
    /// It keeps the balance of a bus of another carrier.
    Supply,
    Other,
}

pub(super) struct Machine {
    pub unit: usize,
    pub main: Command,
    pub duty: Duty,
    /// Its place in the order of merit. With a duty for power, that is what one more kWh from it costs.
    pub cost: f64,
    /// The water loop that it cools.
    pub cools: Option<usize>,
    /// At the least and at the full command, under nominal conditions; linear between them [kW].
    pub power: [f64; 2],
    pub cooling: [f64; 2],
    /// Its flow into each bus that it is on, with the place of that bus.
    pub flows: Vec<(usize, Sheet)>,
}

impl Machine {
    /// `ends` are the unit at rest under its least and its full command.
    fn new(plant: &Plant, unit: usize, ends: &[Values; 2]) -> Machine {
        let member = &plant.members()[unit];
        let [power, mut cooling] =
            [Power, Cooling].map(|output| ends.map(|end| end[output] * member.ratings.scale(output)));
        let own = |joints: &[Joint]| joints.iter().find(|joint| joint.unit == unit).map(|joint| joint.port);
        let mut cools = None;
        for (index, water) in plant.water_loops().iter().enumerate() {
            let direct = own(&water.direct).map(|port| ends.map(|end| end[port.quantity] * port.rated));
            if let Some(direct) = direct.filter(|&direct| direct[0] >= 0.0 && rise(direct) > 0.0) {
                (cooling, cools) = (direct, Some(index));
            } else if water.units(Water::Chills).any(|chiller| chiller == unit) {
                cools = Some(index);
            }
        }
        let buses = plant.buses().iter().enumerate();
        let flows = buses
            .filter_map(|(index, bus)| Some((index, Sheet::new(member, own(&bus.joints)?, ends))))
            .collect();
        let machine = Machine {
            unit,
            main: member.commands[0],
            duty: Duty::Other,
            cost: 0.0,
            cools,
            power,
            cooling,
            flows,
        };
        Machine { duty: machine.duty(plant, member), ..machine }
    }

    /// The buses that it feeds more at a higher command, and by how much [kW].
    fn fed(&self) -> impl Iterator<Item = (usize, f64)> {
        let fed = self.flows.iter().filter(|(_, sheet)| sheet.nominal[1] > 0.0 && rise(sheet.nominal) > 0.0);
        fed.map(|(bus, sheet)| (*bus, rise(sheet.nominal)))
    }

    /// Whether it keeps the balance of this bus. One that takes from it, to feed another, does not.
    pub fn supplies(&self, bus: usize) -> bool {
        self.duty == Duty::Supply && self.fed().any(|(fed, _)| fed == bus)
    }

    fn duty(&self, plant: &Plant, member: &Member) -> Duty {
        let gives = self.fed().next().is_some();
        let is_tied = gives || self.flows.iter().any(|(bus, _)| plant.buses()[*bus].price.is_none());
        let generates = self.power[0] >= 0.0 && rise(self.power) > 0.0;
        if generates && (self.cools.is_some() || !is_tied) {
            Duty::Power
        } else if self.cools.is_some() {
            Duty::Other
        } else if rise(self.power) != 0.0 && (generates || member.is_quick) {
            Duty::SparePower
        } else if gives {
            Duty::Supply
        } else {
            Duty::Other
        }
    }

    pub fn output_at(&self, [least, most]: [f64; 2], command: f64) -> f64 {
        let [low, high] = self.main.range;
        least + (most - least) * (command.max(low) - low) / (high - low)
    }

    /// At the main command that is wanted so far, which counts as no less than the least.
    pub fn output(&self, ends: [f64; 2], sample: &Sample) -> f64 {
        self.output_at(ends, sample.wanted[self.unit][self.main.quantity])
    }

    /// At the highest command that is available.
    pub fn most(&self, ends: [f64; 2], sample: &Sample) -> f64 {
        self.output_at(ends, sample.range(self.unit, &self.main)[1])
    }
}

/// Those with a duty for power by the cost of one more kWh, and the others by the power for one more kW of what they give.
pub(super) fn commission(plant: &Plant, market: &Market) -> Result<Vec<Machine>, IntegrationError> {
    let mut tested = Vec::new();
    for unit in plant.units_that(|member| member.level().is_none() && !member.follows_weather()) {
        let member = &plant.members()[unit];
        let Some(&main) = member.commands.first() else { continue };
        let [least, most] = main.range.map(|value| member.at_rest(&[(main.quantity, value)]));
        let ends = [least?, most?];
        tested.push((Machine::new(plant, unit, &ends), ends));
    }
    let usual = plant.usual_disturbances();
    let prices = plant.buses().iter().map(|bus| market.prices(bus, &usual));
    let prices: Vec<f64> = prices.map(|prices| prices.buying.unwrap_or(prices.selling)).collect();
    // What a kWh costs from each bus's cheapest supplier that needs no power, such as a boiler.
    let mut backups: Vec<Option<f64>> = vec![None; prices.len()];
    for (machine, ends) in tested.iter().filter(|(own, _)| own.duty == Duty::Supply && rise(own.power) == 0.0)
    {
        for (bus, given) in machine.fed() {
            let cost = running_cost(plant, market, &prices, machine, ends) / given + prices[bus];
            backups[bus] = Some(backups[bus].map_or(cost, |other| other.min(cost)));
        }
    }
    let worths: Vec<f64> =
        backups.iter().zip(&prices).map(|(backup, &price)| backup.unwrap_or(price)).collect();
    let mut machines = Vec::new();
    for (mut machine, ends) in tested {
        // A heat pump can help the grid where a boiler makes up for that.
        if machine.duty == Duty::Supply
            && rise(machine.power) != 0.0
            && machine.fed().all(|(bus, _)| backups[bus].is_some())
        {
            machine.duty = Duty::SparePower;
        }
        machine.cost = match machine.duty {
            Duty::Power | Duty::SparePower => {
                running_cost(plant, market, &worths, &machine, &ends) / rise(machine.power)
            }
            Duty::Supply | Duty::Other => {
                -rise(machine.power)
                    / machine.fed().map(|(_, given)| given).fold(rise(machine.cooling), f64::max)
            }
        };
        machines.push(machine);
    }
    machines.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    Ok(machines)
}

pub(super) fn rise([least, most]: [f64; 2]) -> f64 {
    most - least
}

/// What an hour costs more at the full command than at the least, if a kWh on each bus has these `worths`.
fn running_cost(
    plant: &Plant,
    market: &Market,
    worths: &[f64],
    machine: &Machine,
    ends: &[Values; 2],
) -> f64 {
    let member = &plant.members()[machine.unit];
    let fuel =
        member.burner.map_or(0.0, |burner| rise(machine.main.range.map(|command| burner.curve.at(command))));
    let own = member.cost.map_or(0.0, |cost| rise(ends.map(|end| end[cost])) * member.ratings.scale(cost));
    let earned = machine.flows.iter().map(|(bus, sheet)| rise(sheet.nominal) * worths[*bus]);
    market.hourly_fuel_cost(member) * fuel + own - earned.sum::<f64>()
}

/// Moves the machines' wanted commands within their limits, until their outputs have changed by what is `missing`. The
/// first is the first to give more, and the last the first to give less. Returns what is still missing.
pub(super) fn shift_in_order<'m>(
    mut machines: impl DoubleEndedIterator<Item = (&'m Machine, [f64; 2])>,
    mut missing: f64,
    sample: &mut Sample,
) -> f64 {
    let is_raising = missing > 0.0;
    while let Some((machine, ends)) = if is_raising { machines.next() } else { machines.next_back() } {
        let (slope, [low, high]) = (rise(ends) / rise(machine.main.range), sample.limits[machine.unit]);
        if slope != 0.0 {
            let wanted = &mut sample.wanted[machine.unit][machine.main.quantity];
            let moved = (*wanted + missing / slope).min(high).max(low);
            missing -= (moved - *wanted) * slope;
            *wanted = moved;
        }
    }
    missing
}

/// Raises the machines' wanted commands, one after the other, until their `output` adds up to `total`.
/// Returns what is still missing, which is negative if they gave more already.
pub(super) fn load_in_order<'m>(
    machines: impl Iterator<Item = &'m Machine> + Clone,
    output: fn(&Machine) -> [f64; 2],
    total: f64,
    sample: &mut Sample,
) -> f64 {
    let mut missing =
        total - machines.clone().map(|machine| machine.output(output(machine), sample)).sum::<f64>();
    for machine in machines {
        let ([least, most], [low, high]) = (output(machine), machine.main.range);
        let given = machine.output([least, most], sample);
        let more = missing.min(machine.most([least, most], sample) - given).max(0.0);
        sample.wanted[machine.unit][machine.main.quantity] =
            low + (high - low) * (given + more - least) / (most - least);
        missing -= more;
    }
    missing
}
