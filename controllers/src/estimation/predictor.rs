//! For `robust`: the plant and its surroundings as they will be when the next command takes effect.
//!
//! ```text
//! the meters' time --commands under way--> now --commands under way--> the next command arrives
//!                     known inputs                 extrapolated inputs
//! ```
//!
//! This is a Smith predictor, on delays that the [`DelayFinder`] has found.

use super::delay::{DelayFinder, Delays, Observation};
use super::quarter_hour::QuarterHour;
use super::tracker::Tracker;
use super::trend::{Lasting, Trend};
use super::{Estimate, Estimating};
use crate::sensors::Sensors;
use crate::{RobustSettings, actuators};
use iesim_engine::{Context, Delayed, Input, Ports, Time};
use iesim_plant_models::Quantity::{On, Power};
use iesim_plant_models::signals::{DEMAND, REGULATION, Source, command_of};
use iesim_plant_models::{Disturbances, Member, Plant, Quantity, Rig, Values};
use iesim_surrogates::History;
use serde::{Deserialize, Serialize};

/// The step in a command by which a unit's lag is found, as a share of its range.
const TEST_STEP: f64 = 0.05;
/// That of a first-order lag tends to this as the lag grows.
const MOST_OVERSHOOT: f64 = 0.5;

#[derive(Default, Serialize, Deserialize)]
pub struct Prediction {
    /// From now until a command takes effect.
    pub lead: Time,
    /// The inputs of the sample that ends then.
    pub past: Disturbances,
    /// The inputs and the ξ to aim at in the sample that begins then.
    pub coming: Disturbances,
    pub regulation: f64,
    /// The ξ to reckon with for some minutes.
    pub lasting_regulation: f64,
    /// What the networks remember then.
    pub history: History,
    pub quarter_hour: QuarterHour,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Memory {
    finder: DelayFinder,
    /// Of the inputs that move the electric balance at once, by their places.
    trends: Vec<(usize, Trend)>,
    regulation: Trend,
    largest_regulation: f64,
    lasting: Lasting,
    quarter_hour: QuarterHour,
}

/// A command as the controllers have issued it.
struct Channel {
    unit: usize,
    quantity: Quantity,
    signal: Delayed,
    scale: f64,
}

pub(super) struct Predictor<'a> {
    pub memory: Memory,
    plant: &'a Plant,
    settings: &'a RobustSettings,
    period: Time,
    time_of_day: Time,
    /// The share of each change by which the aim lies beyond it.
    overshoot: f64,
    channels: Vec<Channel>,
    /// The power of each FMU, as it is metered now and as it was a step ago.
    fmus: Vec<(Input, Delayed)>,
    regulation: Input,
    /// Working memory.
    issued: Vec<Values>,
}

impl<'a> Predictor<'a> {
    pub fn connect(work: &Estimating<'a>, settings: &'a RobustSettings, ports: &mut Ports) -> Self {
        let (plant, period) = (work.belief.plant, work.period);
        let mut channels = Vec::new();
        for (unit, member) in plant.members().iter().enumerate() {
            for signal in member.signals().into_iter().filter(|signal| signal.is_command) {
                channels.push(Channel {
                    unit,
                    quantity: if let Source::Quantity(quantity) = signal.source { quantity } else { On },
                    signal: ports.delayed(&command_of(&member.path(&signal))),
                    scale: member.scale(signal.source),
                });
            }
        }
        let trends = (0..plant.inputs().len()).filter(|&input| moves_net_load(plant, input));
        Predictor {
            memory: Memory {
                trends: trends.map(|input| (input, Trend::default())).collect(),
                quarter_hour: QuarterHour::metered_from(work.time_of_day),
                ..Memory::default()
            },
            plant,
            settings,
            period,
            time_of_day: work.time_of_day,
            overshoot: if settings.aims_ahead { overshoot(plant, period) } else { 0.0 },
            channels,
            fmus: work.fmu_powers.iter().map(|power| (ports.input(power), ports.delayed(power))).collect(),
            regulation: ports.input(REGULATION),
            issued: plant.nominal_commands(),
        }
    }

    /// Takes in a sample that has ended under the inputs `held`. Returns the inputs of the one that the meters show.
    pub fn observe(&mut self, context: &Context, sensors: &Sensors, held: &Disturbances) -> &Disturbances {
        for &Channel { unit, quantity, signal, scale } in &self.channels {
            self.issued[unit][quantity] = context.read_delayed(signal) / scale;
        }
        let from_fmus: f64 = self.fmus.iter().map(|&(power, _)| context.read(power)).sum();
        let deducted: f64 = match context.now() {
            Time::ZERO => from_fmus,
            _ => self.fmus.iter().map(|&(_, power)| context.read_delayed(power)).sum(),
        };
        let observation = Observation {
            issued: &self.issued,
            held,
            demand: held.demand + deducted,
            readings: &sensors.values,
            grid: sensors.grid - from_fmus,
        };
        let finder = &mut self.memory.finder;
        finder.update(self.plant, &observation);
        if !self.settings.compensates_delay {
            finder.delays = Delays::default();
        }
        &finder.samples[finder.delays.meters].disturbances
    }

    /// Moves an `estimate` and the plant's `state` on from the meters' time.
    pub fn predict(
        &mut self,
        context: &Context,
        present: &Disturbances,
        tracker: &mut Tracker,
        estimate: &mut Estimate,
        state: &mut Vec<f64>,
    ) {
        self.meter_import(context.now(), estimate);
        let prediction = estimate.prediction.get_or_insert_default();
        self.aim(*context.read(self.regulation), present, prediction);
        prediction.quarter_hour =
            self.memory.quarter_hour.at(context.now() + prediction.lead + self.time_of_day);

        let (samples, Delays { meters, commands }) = (&self.memory.finder.samples, self.memory.finder.delays);
        let Prediction { past, history, .. } = prediction;
        past.clone_from(&samples[meters].disturbances);
        let prepare = |step: usize, values: &mut [Values]| {
            match meters.checked_sub(step) {
                Some(age) => past.clone_from(&samples[age].disturbances),
                None => self.extrapolate(present, step - meters - 1, 0.0, past),
            }
            let issued = &samples[meters + commands - step].commands;
            for ((member, issued), values) in self.plant.members().iter().zip(issued).zip(values) {
                switch_and_apply(member, issued, values);
                member.expose(past, values);
            }
        };
        tracker.run_ahead(meters + commands, prepare, &mut estimate.units, state, history);
    }

    /// By the estimates, which have less noise than the grid's meter.
    fn meter_import(&mut self, now: Time, estimate: &Estimate) {
        let Memory { finder, quarter_hour, .. } = &mut self.memory;
        let age = finder.delays.meters;
        let export =
            self.plant.export(&estimate.units, finder.samples[age].disturbances.demand) + estimate.unmetered;
        quarter_hour.add(now - self.period * age as i64 + self.time_of_day, export);
    }

    fn aim(&mut self, regulation: f64, present: &Disturbances, prediction: &mut Prediction) {
        let memory = &mut self.memory;
        for (input, trend) in &mut memory.trends {
            trend.update(present.values[*input]);
        }
        memory.regulation.update(regulation);
        memory.largest_regulation = memory.largest_regulation.max(regulation.abs());

        let (samples, largest) = (memory.finder.delays.commands, memory.largest_regulation);
        let (expected, change) = memory.regulation.after(samples);
        prediction.lead = self.period * samples as i64;
        prediction.regulation =
            expected.clamp(-largest, largest) + memory.regulation.worthwhile(self.overshoot) * change;
        prediction.lasting_regulation = match self.settings.batteries_first {
            true => memory.lasting.update(regulation, self.period),
            false => regulation,
        };
        self.extrapolate(present, samples, self.overshoot, &mut prediction.coming);
    }

    /// The inputs so many `samples` after the `present` one. Sun, wind and loads do not turn negative on the way.
    fn extrapolate(&self, present: &Disturbances, samples: usize, overshoot: f64, result: &mut Disturbances) {
        let value = |(input, &now): (usize, &f64)| {
            let Some((_, trend)) = self.memory.trends.iter().find(|(own, _)| *own == input) else {
                return now;
            };
            let (expected, change) = trend.after(samples);
            (expected + trend.worthwhile(overshoot) * change).max(if now < 0.0 { f64::MIN } else { 0.0 })
        };
        self.plant.fill_disturbances(result, present.values.iter().enumerate().map(value));
    }
}

/// Whether it is the demand, or an input of PV, wind or an electric load. One that a user's equations read is left as it
/// is, since they may have no value beyond it.
fn moves_net_load(plant: &Plant, input: usize) -> bool {
    let mut readers = plant.members().iter().filter(|member| member.reads(input));
    let is_uncommanded =
        |member: &Member| member.follows_weather() || (member.is_passive() && member.has_power());
    let is_read_safely = readers.clone().all(|member| !member.is_users);
    is_read_safely && (plant.inputs()[input].signal == DEMAND || readers.any(is_uncommanded))
}

/// The mean size of an error that decays is least if it passes zero in the middle of the sample. So the aim lies beyond
/// the target by what the quickest unit travels in the second half, as a share of what it does in the first.
fn overshoot(plant: &Plant, period: Time) -> f64 {
    let of_unit = |member: &Member| {
        let main = member.commands.first()?;
        let [low, high] = main.range;
        let mut rig = Rig::new(&member.unit, &member.spec);
        let before = rig.values[Power];
        rig.values[main.quantity] += TEST_STEP * (high - low) * if main.nominal < high { 1.0 } else { -1.0 };
        rig.advance(period.seconds() / 2.0).ok()?;
        let halfway = rig.values[Power];
        rig.advance(period.seconds() / 2.0).ok()?;
        Some((rig.values[Power] - halfway) / (halfway - before)).filter(|share| share.is_finite())
    };
    let quick = plant.members().iter().filter(|member| member.is_quick && !member.follows_weather());
    quick.filter_map(of_unit).reduce(f64::min).map_or(0.0, |share| share.clamp(0.0, MOST_OVERSHOOT))
}

/// Puts into `values` a unit's switch and commands as the plant will apply them.
fn switch_and_apply(member: &Member, issued: &Values, values: &mut Values) {
    let is_on = !member.is_switched() || member.will_run(issued[On] > 0.5, values, Time::ZERO);
    values[On] = f64::from(is_on);
    for command in &member.commands {
        match is_on {
            true => actuators::apply(member, command, issued[command.quantity], values),
            false => values[command.quantity] = command.when_off(),
        }
    }
}
