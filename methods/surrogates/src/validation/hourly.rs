//! The scheduler's model of a plant (Eq. 31 to 37 of Wu et al.), on the networks or on the units themselves.
//!
//! On the units it is the paper's *streamlined* plant: each settles within the hour, at nominal flow and return
//! temperature. That is what the hourly networks are trained on.

use super::Trial;
use super::plant::Run;
use crate::{Job, Purpose, Scale, Training};
use iesim_plant_models::Quantity::{self, Cooling, Curtailment, Flow, On, Power, Room};
use iesim_plant_models::{IntegrationError, Plant, Rig, Values, Water};

/// Completes a frame of inputs, but for the rooms, which hold their temperature at the hour's start. `evaluate` gives
/// the outputs of a unit that has a network.
fn assemble(
    plant: &Plant,
    frame: &mut [Values],
    seconds: f64,
    mut evaluate: impl FnMut(usize, &mut Values) -> Result<(), IntegrationError>,
) -> Result<(), IntegrationError> {
    let members = plant.members();
    for unit in plant.units_that(|member| member.zone.is_none() && !member.is_on_water_as(Water::Pumps)) {
        let (member, values) = (&members[unit], &mut frame[unit]);
        if member.is_on_water_as(Water::Stores) {
            values[Cooling] = values[Flow];
        } else if member.follows_weather() && !member.has_network() {
            values[Power] = member.unit.uncurtailed(values) * (1.0 - values[Curtailment]);
        } else if member.is_passive() || (member.is_switched() && values[On] < 0.5) {
            let idle = member.left_alone(values)?;
            member.flows().for_each(|flow| values[flow] = idle[flow]);
        } else {
            if member.has_network() {
                evaluate(unit, values)?;
            }
            member.unit.complete(values);
        }
    }
    for water in plant.water_loops() {
        let sources = water.units(Water::Chills).chain(water.units(Water::Stores));
        let pumped: f64 =
            sources.clone().map(|unit| frame[unit][Flow].abs() * members[unit].ratings.flow).sum();
        let cooling: f64 = sources.map(|unit| frame[unit][Cooling] * members[unit].ratings.cooling).sum();
        water.share_direct_cooling(frame);
        for (kind, input, value) in [
            (Water::Pumps, Flow, pumped / water.rated_flow(Water::Pumps)),
            (Water::Warms, Cooling, water.per_unit_of_coils(cooling)),
        ] {
            for unit in water.units(kind) {
                frame[unit][input] = value;
                evaluate(unit, &mut frame[unit])?;
            }
        }
    }
    for (member, values) in members.iter().zip(frame) {
        let Some(zone) = member.zone else { continue };
        member.unit.complete(values);
        let mut gains = [zone.from_buses(values), 0.0];
        if !member.has_network() {
            let [of_room, of_walls] = zone.from_surroundings([values[Room], values[Quantity::Walls]], values);
            gains = [gains[0] + of_room - values[Cooling], of_walls];
        }
        zone.warm(values, gains, seconds);
    }
    Ok(())
}

impl Trial<'_> {
    /// An hour's inputs, with the rooms where the hour `before` has left them.
    fn hour_after(&self, before: &[Values], actual: &[Values]) -> Vec<Values> {
        let mut frame = self.inputs_of(actual);
        frame.iter_mut().zip(before).for_each(|(values, before)| values[Room] = before[Room]);
        frame
    }

    /// The runs with every output as the streamlined plant gives it, from the same first frame.
    pub(super) fn streamlined(&self, runs: &[Run]) -> Result<Vec<Run>, IntegrationError> {
        let (members, seconds) = (self.plant.members(), self.step.seconds());
        let jobs: Vec<_> =
            members.iter().map(|own| Job::of(own, Scale::Long, self.step, &Training::default())).collect();
        let streamline = |run: &Run| {
            let mut rigs: Vec<_> =
                jobs.iter().map(|job| job.as_ref().map(|job| Rig::new(&job.unit, &job.spec))).collect();
            let (known, ahead) = run.split_at(run.len() - self.horizon());
            let mut frames = known.to_vec();
            for actual in ahead {
                let mut frame = self.hour_after(&frames[frames.len() - 1], actual);
                assemble(self.plant, &mut frame, seconds, |unit, values| {
                    let (Job { purpose, .. }, rig) =
                        jobs[unit].as_ref().zip(rigs[unit].as_mut()).expect("it has a network");
                    let inputs: Vec<(Quantity, f64)> =
                        purpose.inputs.iter().map(|&input| (input, values[input])).collect();
                    let outputs = if members[unit].zone.is_some() {
                        rig.move_to(values);
                        inputs.iter().for_each(|&(input, value)| rig.values[input] = value);
                        rig.advance_cooled(seconds, values[Cooling])?;
                        rig.values
                    } else {
                        rig.clone().settled(&inputs)?
                    };
                    purpose.outputs.iter().for_each(|&output| values[output] = outputs[output]);
                    Ok(())
                })?;
                frames.push(frame);
            }
            Ok(frames)
        };
        runs.iter().map(streamline).collect()
    }

    pub(super) fn hourly_networks(&self, runs: &[Run]) -> Result<Vec<Vec<f64>>, IntegrationError> {
        let mut predicted = Vec::new();
        for run in runs {
            let mut before = run[run.len() - self.horizon() - 1].clone();
            for actual in &run[run.len() - self.horizon()..] {
                let mut frame = self.as_believed(&self.hour_after(&before, actual));
                assemble(self.believed, &mut frame, self.step.seconds(), |unit, values| {
                    let model = self.models[unit].as_ref().expect("it has a network");
                    let (Purpose { inputs, outputs, .. }, room) = (&model.about.purpose, values[Room]);
                    let fed_back = (model.narx.delays.outputs > 0).then_some(room);
                    let read: Vec<f64> = inputs.iter().map(|&input| values[input]).chain(fed_back).collect();
                    for ((&output, value), &is_change) in
                        outputs.iter().zip(model.narx.mlp.evaluate(&read)).zip(&model.narx.increments)
                    {
                        values[output] = if is_change { room + value } else { value };
                    }
                    Ok(())
                })?;
                predicted.push(Trial::outputs(self.believed, &frame));
                before = frame;
            }
        }
        Ok(predicted)
    }
}
