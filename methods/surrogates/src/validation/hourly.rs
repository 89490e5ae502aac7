//! The scheduler's model of a plant (Eq. 31 to 37 of Wu et al.), on the networks or on the units themselves.
//!
//! On the units it is the paper's *streamlined* plant: each settles within the hour, at nominal flow and return
//! temperature. That is what the hourly networks are trained on.

use super::Trial;
use super::plant::Run;
use crate::{Purpose, Scale};
use iesim_plant_models::Quantity::{self, Cooling, Curtailment, Flow, Power, Room};
use iesim_plant_models::{IntegrationError, Plant, Rig, Role, Values};

/// Completes a frame of inputs. `evaluate` gives a unit's outputs for the hour.
fn assemble<E>(
    plant: &Plant,
    frame: &mut [Values],
    mut evaluate: impl FnMut(usize, &mut Values) -> Result<(), E>,
) -> Result<(), E> {
    let (mut water, mut cooling) = (0.0, 0.0);
    for (unit, member) in plant.members().iter().enumerate() {
        let is_off = member.unit.is_switched() && frame[unit][member.commands[0].quantity] == 0.0;
        match member.role {
            Role::Pump | Role::Building => continue,
            Role::Tank => frame[unit][Cooling] = frame[unit][Flow],
            _ if is_off => {}
            _ if !member.unit.has_network() => {
                frame[unit][Power] = member.unit.uncurtailed(&frame[unit]) * (1.0 - frame[unit][Curtailment]);
            }
            _ => evaluate(unit, &mut frame[unit])?,
        }
        water += frame[unit][Flow].abs() * member.ratings.flow;
        cooling += frame[unit][Cooling] * member.ratings.cooling;
    }
    for (role, input, value) in [
        (Role::Pump, Flow, water / plant.rated_flow(Role::Pump)),
        (Role::Building, Cooling, plant.load_per_unit(cooling)),
    ] {
        for &unit in plant.with_role(role) {
            frame[unit][input] = value;
            evaluate(unit, &mut frame[unit])?;
        }
    }
    Ok(())
}

impl Trial<'_> {
    /// The runs with every output as the streamlined plant gives it, from the same first frame.
    pub(super) fn streamlined(&self, runs: &[Run]) -> Result<Vec<Run>, IntegrationError> {
        let members = self.plant.members();
        let streamline = |run: &Run| {
            let mut rigs: Vec<Rig> = members.iter().map(|member| Rig::new(&member.unit)).collect();
            let (known, ahead) = run.split_at(run.len() - self.horizon());
            for &unit in self.plant.with_role(Role::Building) {
                rigs[unit].move_to(&known[known.len() - 1][unit]);
            }
            let mut frames = known.to_vec();
            for actual in ahead {
                let mut frame = self.inputs_of(actual);
                assemble(self.plant, &mut frame, |unit, values| {
                    let purpose =
                        Purpose::of(&members[unit].unit, Scale::Long, self.step).expect("it has a network");
                    let inputs: Vec<(Quantity, f64)> =
                        purpose.inputs.iter().map(|&input| (input, values[input])).collect();
                    let outputs = if members[unit].role == Role::Building {
                        inputs.iter().for_each(|&(input, value)| rigs[unit].values[input] = value);
                        rigs[unit].advance_cooled(self.step.seconds(), values[Cooling])?;
                        rigs[unit].values
                    } else {
                        Rig::settled(&members[unit].unit.physics(), &inputs)?
                    };
                    purpose.outputs.iter().for_each(|&output| values[output] = outputs[output]);
                    Ok::<(), IntegrationError>(())
                })?;
                frames.push(frame);
            }
            Ok(frames)
        };
        runs.iter().map(streamline).collect()
    }

    pub(super) fn hourly_networks(&self, runs: &[Run]) -> Vec<Vec<f64>> {
        let mut predicted = Vec::new();
        for run in runs {
            let mut before = run[run.len() - self.horizon() - 1].clone();
            for actual in &run[run.len() - self.horizon()..] {
                let mut frame = self.as_believed(&self.inputs_of(actual));
                let Ok(()) = assemble(self.believed, &mut frame, |unit, values| {
                    let model = self.models[unit].as_ref().expect("it has a network");
                    let (Purpose { inputs, outputs, .. }, room) = (&model.about.purpose, before[unit][Room]);
                    let fed_back = (model.narx.delays.outputs > 0).then_some(room);
                    let read: Vec<f64> = inputs.iter().map(|&input| values[input]).chain(fed_back).collect();
                    for ((&output, value), &is_change) in
                        outputs.iter().zip(model.narx.mlp.evaluate(&read)).zip(&model.narx.increments)
                    {
                        values[output] = if is_change { room + value } else { value };
                    }
                    Ok::<(), std::convert::Infallible>(())
                });
                predicted.push(Trial::outputs(self.believed, &frame));
                before = frame;
            }
        }
        predicted
    }
}
