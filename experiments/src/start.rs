//! Where a closed loop starts: settled at its first plan, as if it had been following that for long.
//!
//! ```text
//! opening:         nominal plant -> meters -> scheduler or dispatch -> Starter -> operating point
//! instant proper:  operating point -> settled plant -> meters -> real-time controllers
//! ```

use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Time};
use iesim_plant_models::records::{PLAN, Plan};
use iesim_plant_models::signals::{PresentDisturbances, START, TARGET, command_of};
use iesim_plant_models::{Member, OperatingPoint, Plant, Running};

/// The most that a generator's command leaves the plan's by, as a share of its rating. A plan that is further off is
/// wrong rather than rough, and the run should show that.
const GENERATOR_TRIM: f64 = 0.1;
/// Of the plant's size.
const BALANCE_TOLERANCE: f64 = 1e-5;
/// Power is nearly proportional to a command, so each round gains most of a digit.
const MOST_TRIMS: usize = 8;

enum Origin {
    Plan {
        plan: Input<Plan>,
        target: Input,
        /// The power of FMUs on the bus.
        others: Vec<Input>,
    },
    /// A dispatch's first commands, which are balanced already.
    Commands(Vec<Input>),
}

/// Fires once, in the opening, and tells the plant where to settle.
pub struct Starter<'a> {
    plant: &'a Plant,
    origin: Origin,
    disturbances: PresentDisturbances<'a>,
    start: Output<Option<OperatingPoint>>,
}

impl<'a> Starter<'a> {
    /// `others` are the signals of power that other modules put into the bus.
    pub fn at_plan(plant: &'a Plant, others: &[String], ports: &mut Ports) -> Self {
        let others = others.iter().map(|signal| ports.input(signal)).collect();
        let origin = Origin::Plan { plan: ports.input(PLAN), target: ports.input(TARGET), others };
        Starter::new(plant, origin, ports)
    }

    pub fn at_commands(plant: &'a Plant, ports: &mut Ports) -> Self {
        let commands = plant.command_signals().into_iter().map(|(path, _)| ports.input(&command_of(&path)));
        Starter::new(plant, Origin::Commands(commands.collect()), ports)
    }

    fn new(plant: &'a Plant, origin: Origin, ports: &mut Ports) -> Self {
        let disturbances = PresentDisturbances::connect(plant, ports);
        Starter { plant, origin, disturbances, start: ports.output(START) }
    }
}

impl Module for Starter<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let disturbances = self.disturbances.read(context).clone();
        let point = match &self.origin {
            Origin::Commands(signals) => {
                let commands = signals.iter().map(|&signal| *context.read(signal)).collect();
                OperatingPoint { commands, disturbances }
            }
            Origin::Plan { plan, target, others } => {
                let (commands, trims) = planned(self.plant, context.read(*plan));
                let mut point = OperatingPoint { commands, disturbances };
                let from_others: f64 = others.iter().map(|&power| context.read(power)).sum();
                balance(self.plant, &mut point, context.read(*target) - from_others, trims)?;
                point
            }
        };
        context.write(self.start, Some(point));
        Ok(())
    }
}

/// A main command that may be moved to close the balance of power.
struct Trim {
    /// Among the plant's commands.
    index: usize,
    /// The command at the unit's rating, in the user's units.
    scale: f64,
    rated_power: f64,
    low: f64,
    high: f64,
}

impl Trim {
    fn new(member: &Member, index: usize, planned: f64, reach: f64) -> Trim {
        let main = &member.commands[0];
        let scale = member.ratings.scale(main.quantity);
        let low = main.range[0].max(planned - reach).min(planned) * scale;
        let high = main.range[1].min(planned + reach).max(planned) * scale;
        Trim { index, scale, rated_power: member.ratings.power, low, high }
    }

    fn can_move(&self, commands: &[f64], lacking: f64) -> bool {
        if lacking > 0.0 { commands[self.index] < self.high } else { commands[self.index] > self.low }
    }
}

/// The commands of the plan's first step, with the water at the nominal flow that plans assume; and the trims of the
/// batteries and of the running generators.
fn planned(plant: &Plant, plan: &Plan) -> (Vec<f64>, [Vec<Trim>; 2]) {
    let mut commands: Vec<f64> = plant.command_signals().into_iter().map(|(_, nominal)| nominal).collect();
    let (mut batteries, mut generators) = (Vec::new(), Vec::new());
    let mut first = 0;
    for (unit, member) in plant.members().iter().enumerate() {
        let Some(main) = member.commands.first() else { continue };
        let (command, is_on) = (plan.units[unit].command[0], plan.is_on(unit, Time::ZERO));
        commands[first] = command * member.ratings.scale(main.quantity);
        if member.stores_power() {
            batteries.push(Trim::new(member, first, command, f64::INFINITY));
        } else if member.ratings.power > 0.0 && !member.follows_weather() && is_on {
            generators.push(Trim::new(member, first, command, GENERATOR_TRIM));
        }
        first += member.commands.len();
        if member.is_switched() {
            commands[first] = f64::from(is_on);
            first += 1;
        }
    }
    (commands, [batteries, generators])
}

/// A plan knows neither the plant nor the first step's inputs exactly, and on a large plant its small error is many
/// kW. So each group of trims in turn takes up what the settled plant lacks of `export`, as a controller would have.
fn balance(
    plant: &Plant,
    point: &mut OperatingPoint,
    export: f64,
    groups: [Vec<Trim>; 2],
) -> Result<(), String> {
    let mut running = Running::new(plant);
    let mut shortfall = |point: &OperatingPoint| {
        running.settle(plant, &point.disturbances, |index| point.commands[index])?;
        Ok::<_, String>(export - running.bus(plant).next().expect("a bus has an export"))
    };
    let mut lacking = shortfall(point)?;
    for trims in &groups {
        for _ in 0..MOST_TRIMS {
            let free: Vec<&Trim> =
                trims.iter().filter(|trim| trim.can_move(&point.commands, lacking)).collect();
            if free.is_empty() || lacking.abs() <= BALANCE_TOLERANCE * plant.size() {
                break;
            }
            let share = lacking / free.iter().map(|trim| trim.rated_power).sum::<f64>();
            for trim in free {
                let command = &mut point.commands[trim.index];
                *command = (*command + share * trim.scale).clamp(trim.low, trim.high);
            }
            lacking = shortfall(point)?;
        }
    }
    Ok(())
}
