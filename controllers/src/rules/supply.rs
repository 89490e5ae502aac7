//! The heaters' thermostats, and who keeps the balance of each bus of another carrier.

use super::merit::{Machine, rise, shift_in_order};
use super::{NEARLY_EMPTY, Sample, Site};
use crate::margin::margin;
use iesim_plant_models::Quantity::{On, Room, Soc};
use iesim_plant_models::{Balancing, Bus, Joint};

impl Site<'_> {
    /// The planned heat, and a PI loop on the room's distance from its planned temperature.
    pub(super) fn heat_room(&self, sample: &mut Sample, unit: usize, offset: &mut f64) {
        let member = &self.plant.members()[unit];
        let planned = sample.planned(&sample.plan.units[unit].command);
        let level = sample.plan.level_at(unit, sample.now);
        // A room that is planned to drift may be colder than that, as long as it is comfortable.
        let target = if planned > 1e-6 { level } else { level.min(sample.inner_band(unit)[0]) };
        let gain = self.settings.thermostat_gain * member.room_size() / -member.ratings.heat;
        let proportional = gain * (target - sample.measured[unit][Room]);
        let wanted = planned + proportional + *offset;
        let is_given_all = sample.measured[unit][member.ports[0].quantity]
            >= sample.measured[unit][member.commands[0].quantity] - 0.01;
        let can_follow = if proportional > 0.0 { wanted < 1.0 && is_given_all } else { wanted > 0.0 };
        if can_follow {
            *offset +=
                proportional * self.settings.period.seconds() / self.settings.thermostat_time.seconds();
        }
        sample.wanted[unit][member.commands[0].quantity] = wanted.clamp(0.0, 1.0);
    }

    /// The running machines on a bus that pass `test`, with their flows into it at the least and the full command.
    fn on_bus<'m, 's, Test: Fn(&Machine) -> bool + Copy>(
        &'m self,
        sample: &Sample<'s>,
        bus: usize,
        test: Test,
    ) -> impl DoubleEndedIterator<Item = (&'m Machine, [f64; 2])> + Clone + use<'m, 's, Test> {
        let (is_on, measured) = (sample.running(), sample.measured);
        self.machines.iter().filter(move |machine| test(machine) && is_on(machine.unit)).filter_map(
            move |machine| {
                let (_, sheet) = machine.flows.iter().find(|(own, _)| *own == bus)?;
                Some((machine, sheet.at(&measured[machine.unit])))
            },
        )
    }

    /// The suppliers leave their plan by what the bus lacks or has too much, unless a market takes that. `offset` is
    /// what they give beyond their data sheets [kW].
    pub(super) fn supply(&self, sample: &mut Sample, index: usize, offset: &mut f64) {
        let bus = &self.plant.buses()[index];
        let suppliers = self.on_bus(sample, index, |machine| machine.supplies(index));
        let (mut net, mut error) = (0.0, 0.0);
        for joint in &bus.joints {
            let member = &self.plant.members()[joint.unit];
            let (measured, main) = (joint.flow(sample.measured), member.commands.first());
            net += match (suppliers.clone().find(|(machine, _)| machine.unit == joint.unit), main) {
                (Some((machine, ends)), Some(main)) => {
                    let has_just_started = self.has_long_steps()
                        && member.is_switched()
                        && sample.measured[joint.unit][On] < 0.5;
                    if !has_just_started {
                        error +=
                            measured - machine.output_at(ends, sample.measured[joint.unit][main.quantity]);
                    }
                    machine.output(ends, sample)
                }
                (_, Some(main)) if joint.port.is_balanced() => {
                    sample.wanted[joint.unit][main.quantity] * joint.port.rated
                }
                // What a meter shows of a long step is too old.
                (_, Some(_)) if self.has_long_steps() && member.level().is_none() => {
                    let mut running = self.on_bus(sample, index, |machine| machine.unit == joint.unit);
                    let flow = running.next().map_or(0.0, |(machine, ends)| machine.output(ends, sample));
                    flow + margin(bus) * flow.min(0.0)
                }
                _ => measured + margin(bus) * measured.min(0.0),
            };
        }
        *offset += (error - *offset) * self.learned_share();
        let lacking = -(net + *offset);
        if bus.trades(-lacking) {
            return;
        }
        let lacking = shift_in_order(suppliers.clone(), lacking, sample);
        let unused: f64 =
            suppliers.map(|(machine, ends)| machine.most(ends, sample) - machine.output(ends, sample)).sum();
        if bus.price.is_none() {
            self.ration(sample, index, lacking - unused - self.spare(sample, bus));
        }
    }

    /// What the stores can give beyond their wanted commands [kW].
    fn spare(&self, sample: &Sample, bus: &Bus) -> f64 {
        let of_store = |&Joint { unit, port }: &Joint| {
            let main = &self.plant.members()[unit].commands[0];
            let most = (sample.measured[unit][Soc] / NEARLY_EMPTY).min(sample.range(unit, main)[1]);
            (most - sample.wanted[unit][main.quantity]) * port.rated
        };
        bus.joints_that(Balancing::Floats).map(of_store).sum()
    }

    /// Limits the machines that run for another purpose, so that the bus is not `short` [kW]. Those that feed it must
    /// give more, then the rooms go without, and last those that take from it must take less.
    fn ration(&self, sample: &mut Sample, index: usize, mut short: f64) {
        let bus = &self.plant.buses()[index];
        let others = self.on_bus(sample, index, |machine| !machine.supplies(index));
        for is_feeding in [true, false] {
            for (machine, ends) in
                others.clone().filter(|&(_, ends)| rise(ends) != 0.0 && (rise(ends) > 0.0) == is_feeding)
            {
                let (slope, [low, high]) =
                    (rise(ends) / rise(machine.main.range), sample.limits[machine.unit]);
                // The command for which `short` was reckoned.
                let commands = if self.has_long_steps() { &*sample.wanted } else { sample.measured };
                let now = commands[machine.unit][machine.main.quantity];
                let limit = (now + short / slope).min(high).max(low);
                short -= ((limit - now) * slope).max(0.0);
                sample.limits[machine.unit] = if is_feeding { [limit, high] } else { [low, limit] };
                let wanted = &mut sample.wanted[machine.unit][machine.main.quantity];
                *wanted = if is_feeding { wanted.max(limit) } else { wanted.min(limit) };
            }
            let heating = |joint: &Joint| {
                sample.wanted[joint.unit][self.plant.members()[joint.unit].commands[0].quantity]
                    * joint.port.rated
            };
            short += bus.joints_that(Balancing::Yields).map(heating).sum::<f64>();
        }
    }
}
