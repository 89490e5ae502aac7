//! A problem's commands: which of them are variables, their limits, and where the solver starts.

use super::Problem;
use super::agent::{Lever, Tuning};
use super::decisions::Decisions;
use super::horizon::{Situation, Strategy};
use super::model::Model;
use crate::CHARGING_SHARE;
use iesim_kernels::Groups;
use iesim_plant_models::Quantity::{Flow, Soc};
use iesim_plant_models::units::STORE_TAPER;
use iesim_plant_models::{Member, Plant, Water, WaterLoop, WaterPort};

/// One lever in one step.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub variable: Option<usize>,
    pub bounds: [f64; 2],
    pub on: bool,
    /// The command, or a variable's start.
    pub value: f64,
    /// What a variable's move counts from, unless that is the variable of the step before.
    pub last: Option<f64>,
}

#[derive(Default)]
pub(super) struct Commands {
    /// Step by step, one for each lever.
    pub choices: Vec<Choice>,
    /// Step by step, [`Strategy::is_on`] for each unit.
    pub on: Vec<bool>,
    /// For each variable, its index among the choices.
    pub variables: Vec<usize>,
    /// The levers whose variables lie side by side, step after step.
    groups: Groups<usize>,
}

impl Commands {
    /// The units on the bus meet only in sums. So with each one's variables side by side, and the water loop's after them,
    /// every derivative lies in a short stretch of its row. A steady model solves step by step, and needs that order.
    pub fn new(plant: &Plant, levers: &[Lever], model: &Model) -> Commands {
        let (mut commands, units) = (Commands::default(), plant.members().len());
        let group = |lever: &Lever| match model {
            Model::Steady(_) => units,
            _ if plant.members()[lever.unit].has_cooling() => units,
            _ => lever.unit,
        };
        commands.groups.sort(units + 1, levers.iter().map(group).zip(0..));
        commands
    }

    /// Starts `problem` afresh, with the commands as its first variables.
    pub fn choose(
        &mut self,
        strategy: &impl Strategy,
        situation: Situation,
        tuning: &Tuning,
        levers: &[Lever],
        decisions: &Decisions,
        problem: &mut Problem,
    ) {
        let (plant, units) = (situation.plant, situation.plant.members().len());
        self.choices.clear();
        self.on.clear();
        for step in 0..tuning.horizon {
            let (situation, time) = (situation.in_step(step), situation.now + tuning.step * step as i64);
            self.on.extend((0..units).map(|unit| strategy.is_on(&situation, unit, time)));
            let on = &self.on[step * units..];
            for (index, lever) in levers.iter().enumerate() {
                let earlier = step.checked_sub(1).map(|step| &self.choices[step * levers.len() + index]);
                let last = match earlier {
                    Some(earlier) => Some((earlier.on, earlier.variable.is_none().then_some(earlier.value))),
                    None => decisions.issued.get(index).map(|issued| (issued.on, Some(issued.value))),
                };
                // At a switch there is no command to move away from, and no rate limit.
                let last = last.filter(|&(was_on, _)| was_on == on[lever.unit]).map(|(_, value)| value);
                let [mut low, mut high] = bounds(&situation, tuning, lever, on);
                if let Some(last) = last.flatten().map(|last| last.max(low).min(high)) {
                    (low, high) =
                        (low.max(last - travel(lever, tuning)), high.min(last + travel(lever, tuning)));
                }
                let (is_free, on, rule) =
                    (high - low >= 1e-6, on[lever.unit], || strategy.rule(&situation, lever, time));
                let value = if is_free {
                    decisions.warm_start(step, index, levers.len(), on).unwrap_or_else(rule)
                } else {
                    0.0
                };
                self.choices.push(Choice {
                    // It gets its number below.
                    variable: is_free.then_some(0),
                    bounds: [low, high],
                    on,
                    value: value.max(low).min(high),
                    last: last.unwrap_or_else(|| Some(rule())),
                });
            }
        }
        self.add_variables(tuning, levers, problem);
        for step in 0..tuning.horizon {
            self.limit_rates(tuning, levers, step, problem);
            for water in plant.water_loops() {
                limit_charging(
                    plant,
                    water,
                    levers.iter().zip(&self.choices[step * levers.len()..]),
                    problem,
                );
            }
        }
    }

    fn add_variables(&mut self, tuning: &Tuning, levers: &[Lever], problem: &mut Problem) {
        problem.limits.clear();
        problem.start.clear();
        problem.steps.clear();
        self.variables.clear();
        for group in
            (0..self.groups.count()).map(|group| self.groups.group(group)).filter(|group| !group.is_empty())
        {
            for step in 0..tuning.horizon {
                for index in group.iter().map(|lever| step * levers.len() + lever) {
                    if let Choice { variable: Some(variable), bounds, value, .. } = &mut self.choices[index] {
                        *variable = problem.add_variable(*bounds, *value, step);
                        self.variables.push(index);
                    }
                }
            }
        }
    }

    /// Eq. 47e and 47f.
    fn limit_rates(&self, tuning: &Tuning, levers: &[Lever], step: usize, problem: &mut Problem) {
        for (lever, index) in levers.iter().zip(step * levers.len()..) {
            let Choice { variable: Some(variable), bounds: [low, high], last: None, .. } =
                self.choices[index]
            else {
                continue;
            };
            let travel = travel(lever, tuning);
            if let Some(earlier) = self.choices[index - levers.len()].variable.filter(|_| travel < high - low)
            {
                problem.limits.add_row([(earlier, -1.0), (variable, 1.0)], -travel, travel);
            }
        }
    }
}

/// How far a command can move in a step.
fn travel(lever: &Lever, tuning: &Tuning) -> f64 {
    lever.command.rate * tuning.step.seconds()
}

/// Eq. 47c and 47d. A store may give or take only what it can keep up over the whole horizon.
#[inline]
fn bounds(situation: &Situation, tuning: &Tuning, lever: &Lever, on: &[bool]) -> [f64; 2] {
    let plant = situation.plant;
    let member = &plant.members()[lever.unit];
    let [low, high] = member.derated(&lever.command, lever.command.range, &situation.measured[lever.unit]);
    if member.store.is_none() {
        return if on[lever.unit] { [low, high] } else { [lever.command.when_off(); 2] };
    }
    let soc = situation.measured[lever.unit][Soc];
    let reach = member.ratings.autonomy / (tuning.step.seconds() * tuning.horizon as f64 + STORE_TAPER);
    let [low, high] = [low.max((soc - 1.0) * reach), high.min(soc * reach)];
    let Some(port) = member.water else { return [low, high] };
    let is_its_chiller = |other: &Member| other.water == Some(WaterPort { kind: Water::Chills, ..port });
    if on[lever.unit] {
        [0.0, high]
    } else if plant.units_that(is_its_chiller).any(|unit| on[unit]) {
        [low, 0.0]
    } else {
        [0.0; 2]
    }
}

/// Keeps the charging of a loop's tanks, in the step of these `choices`, within the water that its chillers give.
fn limit_charging<'c>(
    plant: &Plant,
    water: &WaterLoop,
    choices: impl Iterator<Item = (&'c Lever, &'c Choice)> + Clone,
    problem: &mut Problem,
) {
    let terms = choices.filter(|(lever, _)| lever.command.quantity == Flow).filter_map(|(lever, choice)| {
        let member = &plant.members()[lever.unit];
        let weight = match member.water.filter(|port| port.bus == water.name)?.kind {
            Water::Stores if choice.on => return None,
            Water::Stores => 1.0,
            _ => CHARGING_SHARE,
        };
        let weight = weight * member.ratings.flow / water.rated_flow(Water::Chills);
        Some((choice.variable?, weight, choice.bounds))
    });
    let add = |[least, most]: [f64; 2], (_, weight, [low, high]): (_, f64, [f64; 2])| {
        [least + weight * low, most + weight * high]
    };
    let [least, most] = terms.clone().fold([0.0; 2], add);
    if least < 0.0 {
        problem.limits.add_row(terms.map(|(variable, weight, _)| (variable, weight)), 0.0, most + 1.0);
    }
}
