//! The lower real-time layer, which follows a [`Directive`]. As the fast controller (Eq. 48 and 49) it commands
//! the units whose power is quick; as the tracking MPC (Section 5.1), all of them.

use super::agent::{Agent, Lever, tuning};
use super::horizon::{Horizon, Situation, Strategy};
use super::model::Model;
use super::{DIRECTIVE, Directive, Equipment, importance};
use crate::corridor::export_without_stores;
use crate::{FastSettings, TrackingSettings, actuators};
use iesim_engine::{Context, Input, Module, ModuleError, Ports, Saved, Time};
use iesim_neural::trace::Expr;
use iesim_plant_models::Quantity::{Curtailment, Power, Soc};
use iesim_plant_models::{Command, Member, Plant, State, Values};
use iesim_surrogates::Models;

pub struct Fast<'a> {
    agent: Agent<'a>,
    weights: Weights,
    followed: Vec<Followed>,
    corrects_all: bool,
    batteries_first: bool,
    directive: Input<Directive>,
}

/// A battery's charge returns to the planned one in this time [s].
const RECOVERY_TIME: f64 = 1200.0;

/// With the batteries first, any other unit's distance from the directive costs so many times more.
const STEADY_FACTOR: f64 = 10.0;

/// A battery's planned power, and what brings its charge back to the plan. The fast layer discharges it by no more.
///
/// The upper layer aims at the charge that is planned for its horizon's end. It would so begin to spend it before the peak
/// or the price that it is kept for.
fn back_to_plan(situation: &Situation, battery: usize) -> Option<f64> {
    let Situation { now, plant, plan, measured, .. } = *situation;
    let planned = plan.units[battery].command.get(plan.step_at(now))?;
    let surplus = measured[battery][Soc] - plan.level_at(battery, now);
    Some(planned + surplus * plant.members()[battery].ratings.autonomy / RECOVERY_TIME)
}

/// On the squared distance from the directive.
#[derive(Clone, Copy)]
struct Weights {
    input: f64,
    output: f64,
}

/// A state that is to stay near the steady one. Levels are not: they are the optimiser's to steer.
struct Followed {
    unit: usize,
    state: usize,
    weight: f64,
}

impl Followed {
    fn all(plant: &Plant, weight: f64) -> Vec<Followed> {
        let mut followed = Vec::new();
        for (unit, member) in plant.members().iter().enumerate() {
            for (state, kind) in member.states.clone().zip(&member.state_kinds) {
                if let State::Settling(span) = kind {
                    followed.push(Followed {
                        unit,
                        state,
                        weight: weight * importance(member) / (span * span),
                    });
                }
            }
        }
        followed
    }
}

fn puts_batteries_first(equipment: &Equipment) -> bool {
    equipment.robust.is_some_and(|robust| robust.batteries_first)
}

impl<'a> Fast<'a> {
    /// On `networks`, or without them on the plant's own equations.
    pub fn economic(
        equipment: Equipment<'a>,
        networks: Option<Models>,
        settings: &FastSettings,
        ports: &mut Ports,
    ) -> Self {
        let model = Model::dynamic(equipment.belief, settings.period, networks, ports);
        let weights = Weights { input: settings.input_weight, output: settings.output_weight };
        let tuning = tuning!(settings, settings.profit_weight, settings.correction);
        let batteries_first = puts_batteries_first(&equipment);
        let is_quick = |member: &Member| member.is_quick;
        let agent = Agent::new(equipment, model, tuning, is_quick, is_quick, ports);
        Fast {
            agent,
            weights,
            followed: Vec::new(),
            corrects_all: settings.correct_all == Some(true),
            batteries_first,
            directive: ports.input(DIRECTIVE),
        }
    }

    pub fn tracking(equipment: Equipment<'a>, settings: &TrackingSettings, ports: &mut Ports) -> Self {
        let model = Model::dynamic(equipment.belief, settings.period, None, ports);
        let weights = Weights { input: settings.input_weight, output: 0.0 };
        let followed = Followed::all(equipment.belief.plant, settings.state_weight);
        let tuning = tuning!(settings, 0.0, settings.correction);
        let batteries_first = puts_batteries_first(&equipment);
        let agent = Agent::new(equipment, model, tuning, |_| true, |_| true, ports);
        Fast {
            agent,
            weights,
            followed,
            corrects_all: false,
            batteries_first,
            directive: ports.input(DIRECTIVE),
        }
    }
}

/// Staying near what the upper layer has decided.
struct Following<'f> {
    weights: Weights,
    followed: &'f [Followed],
    corrects_all: bool,
    batteries_first: bool,
    directive: &'f Directive,
    /// Between samples [s].
    period: f64,
}

impl Strategy for Following<'_> {
    fn is_on(&self, situation: &Situation, unit: usize, _: Time) -> bool {
        self.directive.on[unit] && situation.plant.members()[unit].can_run(&situation.measured[unit])
    }

    fn leans_on_stores(&self) -> bool {
        true
    }

    fn carries_curvature(&self) -> bool {
        false
    }

    fn is_lower_layer(&self) -> bool {
        true
    }

    /// The upper layer's commands, but the batteries share out the tracking error.
    fn rule(&self, situation: &Situation, lever: &Lever, time: Time) -> f64 {
        let members = situation.plant.members();
        if !members[lever.unit].stores_power() {
            return self.directive.units[lever.unit][lever.command.quantity];
        }
        let rated: f64 =
            members.iter().filter(|member| member.stores_power()).map(|member| member.ratings.power).sum();
        if let Some(power) = self.battery_power(situation) {
            return power / rated;
        }
        let demand = situation.outlook.disturbances.demand;
        let missing = situation.target(time) - situation.plant.export(situation.measured, demand);
        situation.measured[lever.unit][Power] + missing / rated
    }

    fn battery_power(&self, situation: &Situation) -> Option<f64> {
        let (corridor, plant, decided) = (situation.corridor?, situation.plant, &self.directive.units);
        let demand = situation.outlook.disturbances.demand;
        let others =
            export_without_stores(plant, situation.offered, demand, |unit| decided[unit][Curtailment]);
        let of_battery = |unit: usize| {
            let member = &plant.members()[unit];
            let directed = decided[unit][member.commands[0].quantity];
            let command = match back_to_plan(situation, unit) {
                Some(planned) if self.batteries_first => planned,
                Some(planned) => directed.min(planned),
                None => directed,
            };
            command * member.ratings.power
        };
        let batteries = plant.units_that(|member| member.stores_power()).map(of_battery).sum();
        Some(corridor.battery_power(plant, situation.measured, others, batteries, self.period))
    }

    fn impose(&self, situation: &Situation, frame: &mut [Values]) {
        for (unit, (member, values)) in situation.plant.members().iter().zip(frame).enumerate() {
            let (measured, decided) = (&situation.measured[unit], &self.directive.units[unit]);
            for command in member.commands.iter().filter(|command| member.can_run(measured) || !command.stops)
            {
                actuators::apply(member, command, decided[command.quantity], values);
            }
        }
    }

    fn corrects_all(&self) -> bool {
        self.corrects_all
    }

    fn add_costs<'t>(
        &self,
        horizon: &mut Horizon<'_, 't>,
        frame: &[Values<Expr<'t>>],
        _: Time,
        correction: f64,
    ) {
        let Following { weights, directive, .. } = self;
        let Horizon { tape, situation, .. } = *horizon;
        for &Lever { unit, command: Command { quantity, .. }, importance, .. } in horizon.levers {
            let decided = &directive.units[unit];
            let runs_steadily = self.batteries_first && !situation.plant.members()[unit].stores_power();
            let importance = if runs_steadily { STEADY_FACTOR * importance } else { importance };
            let power = situation.corrected(frame, unit, Power, self.other_correction(correction));
            tape.add_square(weights.input * importance, frame[unit][quantity] + -decided[quantity]);
            tape.add_square(weights.output * importance, power + -decided[Power]);
        }
        if directive.states.is_empty() {
            return;
        }
        // A unit that is off has nothing to follow.
        for &Followed { state, weight, .. } in self.followed.iter().filter(|each| directive.on[each.unit]) {
            tape.add_square(weight, horizon.state[state] + -directive.states[state]);
        }
    }
}

impl Module for Fast<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let following = Following {
            weights: self.weights,
            followed: &self.followed,
            corrects_all: self.corrects_all,
            batteries_first: self.batteries_first,
            directive: context.read(self.directive),
            period: self.agent.tuning.step.seconds(),
        };
        let solve = self.agent.decide(context, &following)?;
        self.agent.publish(context, solve);
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.agent.memory)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.agent.memory = saved.read()?;
        Ok(())
    }
}
