//! The switched units, counted by kind, with their least times on and off in whole steps of the plan.
//!
//! Units that are alike would give each plan many names, and the search would have to rule out every one. So the problem
//! has *slots* in their place, which run in a fixed order, and least times hold for their count. The units are
//! named afterwards: the one that has waited longest is switched first. That loses no plan (Knueven, Ostrowski and Watson,
//! *Exploiting identical generators in unit commitment*, 2018).

use super::day::Day;
use super::parts::Part;
use super::{Hour, Scheduling, Start};
use iesim_engine::Time;
use iesim_plant_models::Member;
use iesim_solvers::milp::Linear;
use std::cmp::Reverse;

/// Switched units that a plan cannot tell apart. Each also stands for a slot, and a slot runs only if those before it do.
pub(super) struct Fleet {
    pub units: Vec<usize>,
    /// For each unit, the first step in which it may be switched.
    locked_until: Vec<usize>,
    /// For a switch off and on in each step, the first step in which it may be undone.
    lasts_until: Vec<[usize; 2]>,
}

/// Whether its command cannot cross its range between the middles of any two steps.
fn is_slow(member: &Member, hours: &[Hour]) -> bool {
    let main = &member.commands[0];
    hours.iter().any(|hour| main.rate * hour.seconds / 2.0 < main.range[1] - main.range[0])
}

pub(super) fn fleets(scheduling: &Scheduling, start: &Start, hours: &[Hour]) -> Vec<Fleet> {
    let members = scheduling.plant.members();
    let in_each_hour = |one: usize, other: usize| {
        hours.iter().all(|hour| hour.curves[one] == hour.curves[other] && hour.idle[one] == hour.idle[other])
    };
    let mut kinds: Vec<(String, Vec<usize>)> = Vec::new();
    for unit in scheduling.plant.units_that(|member| member.is_switched()) {
        // `Debug` prints all that a unit declares, with every digit.
        let declared = format!("{:?}", members[unit].spec);
        let has_memory = members[unit].store.is_some() || is_slow(&members[unit], hours);
        match kinds
            .iter_mut()
            .find(|(known, units)| !has_memory && *known == declared && in_each_hour(units[0], unit))
        {
            Some((_, units)) => units.push(unit),
            None => kinds.push((declared, vec![unit])),
        }
    }
    kinds.into_iter().map(|(_, units)| Fleet::new(units, members, start, hours)).collect()
}

impl Fleet {
    fn new(mut units: Vec<usize>, members: &[Member], start: &Start, hours: &[Hour]) -> Fleet {
        units.sort_by_key(|&unit| !start.on[unit]);
        let member = &members[units[0]];
        let switch = member.switch.expect("it is switched");
        // A unit must be started so long before it is planned to take load.
        let lead = |is_on: bool| if is_on { Time::ZERO } else { member.start_time() };
        let locked_until = |&unit: &usize| {
            let (was_on, measured) = (start.on[unit], &start.measured[unit]);
            let is_locked = |hour: &&Hour| {
                let later = (hour.start - start.time - lead(was_on)).max(Time::ZERO);
                member.will_run(!was_on, measured, later) == was_on
            };
            if member.can_run(measured) && switch.has_least_times() {
                hours.iter().take_while(is_locked).count()
            } else {
                0
            }
        };
        let lasts_until = |(step, hour): (usize, &Hour)| {
            [false, true].map(|is_on| {
                let least = switch.least_time(is_on);
                // The run's first command finds every unit free.
                let is_free =
                    least == Time::ZERO || hour.start == Time::ZERO || hour.curves[units[0]].is_none();
                if is_free {
                    step + 1
                } else {
                    hours.partition_point(|later| later.start < hour.start + least + lead(is_on))
                }
            })
        };
        Fleet {
            locked_until: units.iter().map(locked_until).collect(),
            lasts_until: hours.iter().enumerate().map(lasts_until).collect(),
            units,
        }
    }

    /// For each step, the units in the order of the slots that they take, if so many of those run.
    pub fn in_order_of_slots(&self, start: &Start, counts: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut is_on: Vec<bool> = self.units.iter().map(|&unit| start.on[unit]).collect();
        let mut free_from = self.locked_until.clone();
        let in_step = |(step, count): (usize, usize)| {
            let running = is_on.iter().filter(|&&is_on| is_on).count();
            let starts = count > running;
            let mut places: Vec<usize> = (0..is_on.len()).filter(|&place| is_on[place] != starts).collect();
            places.sort_by_key(|&place| {
                (free_from[place].max(step), if starts { place } else { is_on.len() - place })
            });
            for &place in &places[..count.abs_diff(running)] {
                (is_on[place], free_from[place]) = (starts, self.lasts_until[step][usize::from(starts)]);
            }
            let mut places: Vec<usize> = (0..is_on.len()).collect();
            places.sort_by_key(|&place| Reverse(is_on[place]));
            places.into_iter().map(|place| self.units[place]).collect()
        };
        counts.enumerate().map(in_step).collect()
    }
}

impl Day<'_> {
    /// The order of the slots, and the least times by the inequalities of Rajan and Takriti (2005).
    pub fn add_fleet(&mut self, fleet: &Fleet, start: &Start, hours: &[Hour]) {
        let was_on = fleet.units.iter().filter(|&&unit| start.on[unit]).count();
        let mut before = Linear::from(was_on as f64);
        // The stops and the starts of each step.
        let mut switches: Vec<[Linear; 2]> = Vec::new();
        let name = Part::Fleet(fleet.units.iter().copied().min().expect("it has a unit"));
        for (step, hour) in hours.iter().enumerate() {
            self.begin_at(hour.end, name);
            let slots = || fleet.units.iter().map(|&unit| &self.hours[step].units[unit]);
            for (earlier, later) in slots().zip(slots().skip(1)) {
                self.milp.at_most(&later.on, &earlier.on);
            }
            let running: Linear = slots().map(|slot| slot.on.clone()).sum();
            let starts: Linear = slots().map(|slot| slot.started.clone()).sum();
            switches.push([&starts + &before - &running, starts]);

            let resting = Linear::from(fleet.units.len() as f64) - &running;
            for (is_on, count) in [(false, &resting), (true, &running)] {
                let units = fleet.units.iter().zip(&fleet.locked_until);
                let locked = units.filter(|&(&unit, &until)| start.on[unit] == is_on && step < until).count();
                let side = usize::from(is_on);
                let lasting: Vec<usize> =
                    (0..=step).filter(|&then| step < fleet.lasts_until[then][side]).collect();
                if locked > 0 || lasting.len() > 1 {
                    let switched: Linear = lasting.into_iter().map(|then| switches[then][side].clone()).sum();
                    self.milp.at_most(switched + locked as f64, count);
                }
            }
            before = running;
        }
    }
}
