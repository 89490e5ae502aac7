//! The linear scheduler's models: each unit's hourly behaviour, linearised at its nominal point.
//!
//! A tangent is written as a ReLU network with one neuron per output, so that both schedulers share the whole
//! problem and differ in their models alone.

use iesim_engine::Time;
use iesim_neural::{Activation, Delays, Layer, Mlp, Narx};
use iesim_plant_models::Quantity::{self, Cooling, Room};
use iesim_plant_models::{IntegrationError, Member, NOMINAL_ROOM, Plant, Rig, Role, Unit};
use iesim_surrogates::{About, Models, Purpose, Scale, Surrogate};

/// Half the span of a difference quotient, per unit or in kelvin.
const STEP: f64 = 0.005;
/// A building's hour begins once the water in its coil has settled, whose heat would else count every hour [s].
const COIL_SETTLING: f64 = 400.0;
/// Lifts an output that may be negative clear of its neuron's kink.
const CLEARANCE: f64 = 100.0;

/// A generator without a command gets none: its output is a known number, which needs no linearising.
pub fn linear_models(plant: &Plant) -> Result<Models, IntegrationError> {
    let model = |member: &Member| {
        let is_known = member.role == Role::Generator && member.commands.is_empty();
        let purpose = Purpose::of(&member.unit, Scale::Long, Time::HOUR).filter(|_| !is_known);
        purpose.map(|purpose| tangent(&member.unit.physics(), purpose)).transpose()
    };
    plant.members().iter().map(model).collect()
}

/// The outputs at the end of an hour under held inputs; of a building, the change of its room.
fn hourly(
    unit: &Unit,
    inputs: &[(Quantity, f64)],
    outputs: &[Quantity],
) -> Result<Vec<f64>, IntegrationError> {
    if let [(Cooling, cooling), conditions @ .., (Room, room)] = inputs {
        let mut rig = Rig::at_level(unit, *room);
        conditions.iter().for_each(|&(input, value)| rig.values[input] = value);
        rig.advance_cooled(COIL_SETTLING, *cooling)?;
        let before = rig.values[Room];
        rig.advance_cooled(Time::HOUR.seconds(), *cooling)?;
        return Ok(vec![rig.values[Room] - before]);
    }
    let settled = Rig::settled(unit, inputs)?;
    Ok(outputs.iter().map(|&output| settled[output]).collect())
}

fn tangent(unit: &Unit, purpose: Purpose) -> Result<Surrogate, IntegrationError> {
    let (rig, is_building) = (Rig::new(unit), unit.role() == Role::Building);
    let mut nominal: Vec<(Quantity, f64)> =
        purpose.inputs.iter().map(|&input| (input, rig.values[input])).collect();
    nominal.extend(is_building.then_some((Room, NOMINAL_ROOM)));
    let (inputs, outputs) = (nominal.len(), purpose.outputs.len());

    // Far from the nominal point a tangent would have a pump or chiller generate power. It stops at zero instead.
    let lift = if is_building || unit.role() == Role::Battery { CLEARANCE } else { 0.0 };
    let mut bias: Vec<f64> =
        hourly(unit, &nominal, &purpose.outputs)?.iter().map(|value| value + lift).collect();
    let mut weights = vec![0.0; outputs * inputs];
    for input in 0..inputs {
        let [above, below] = [STEP, -STEP].map(|step| {
            let mut moved = nominal.clone();
            moved[input].1 += step;
            hourly(unit, &moved, &purpose.outputs)
        });
        for (output, (above, below)) in above?.iter().zip(below?).enumerate() {
            let slope = (above - below) / (2.0 * STEP);
            weights[output * inputs + input] = slope;
            bias[output] -= slope * nominal[input].1;
        }
    }
    let identity: Vec<f64> = (0..outputs * outputs).map(|at| f64::from(at % (outputs + 1) == 0)).collect();
    let layers = vec![Layer::new(&weights, &bias), Layer::new(&identity, &vec![-lift; outputs])];
    let narx = Narx {
        mlp: Mlp { activation: Activation::Relu, layers }.into(),
        delays: Delays { inputs: 1, outputs: usize::from(is_building) },
        increments: vec![is_building; outputs],
    };
    Ok(Surrogate { about: About { purpose, ranges: Vec::new(), nrmse: Vec::new() }, narx })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tangents_are_those_of_the_closed_forms() {
        let units = Unit::TYPES.iter().map(|&name| (name.to_owned(), Unit::of_type(name).unwrap()));
        let models = linear_models(&Plant::new(units.collect()).unwrap()).unwrap();
        let assert_gives = |unit: usize, inputs: &[f64], expected: f64| {
            let output = models[unit].as_ref().unwrap().narx.mlp.evaluate(inputs)[0];
            assert!((output - expected).abs() < 5e-3, "unit {unit} at {inputs:?}: {output}, not {expected}");
        };
        assert!(models[0].is_none() && models[5].is_none());
        // The turbine's work is a (1 + 0.08 (1 − a)), with a = (fuel − 0.15) / 0.85.
        assert_gives(2, &[0.5], 1.0 - 0.5 * 0.92 / 0.85);
        assert_gives(3, &[1.0, 30.0], 1.0);
        assert_gives(4, &[-0.7], -0.7);
        // The pump's power is 0.9 flow³ + 0.1 flow.
        assert_gives(6, &[0.8], 1.0 - 0.2 * 2.8);
        assert_gives(6, &[0.4], 0.0);
        // A room in balance stays, and one whose load rises by 0.1 closes on 0.1 / 0.024 K more.
        assert_gives(7, &[0.5, 23.0, 0.5, 23.0], 0.0);
        let rise = models[7].as_ref().unwrap().narx.mlp.evaluate(&[0.5, 23.0, 0.6, 23.0])[0];
        assert!((rise / (0.1 / 0.024 * (1.0 - (-3600.0 * 0.024 / 1080.0_f64).exp())) - 1.0).abs() < 0.02);
    }
}
