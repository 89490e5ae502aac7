//! The linear scheduler's models, which are those of the energy-hub literature. They come from the units' own
//! steady states, and need no training. Both schedulers share the rest of the problem.

use super::curves::{one_way, outputs_in};
use super::encoding::Curve;
use iesim_engine::Time;
use iesim_neural::{Activation, Delays, Layer, Mlp, Narx};
use iesim_plant_models::Quantity::{self, Cooling, Flow, Room};
use iesim_plant_models::{IntegrationError, Member, Plant, Rig, Unit, Values};
use iesim_surrogates::{About, Models, Purpose, Scale, Surrogate};

/// A building's hour begins once the water in its coil has settled, whose heat would else count every hour [s].
const COIL_SETTLING: f64 = 400.0;
/// Half the span of a difference quotient, per unit or in kelvin.
const STEP: f64 = 0.005;

/// Straight lines between a unit's steady states in this weather, over the `range` of its command or flow.
///
/// The no-load term counts only while the unit is on. One more kW takes more input the higher the load, so between
/// their ends these lines err on the safe side. A tangent or a least-squares line would promise too much at the ends,
/// which is where a linear program likes to be.
pub(super) fn curve(
    member: &Member,
    [low, high]: [f64; 2],
    weather: &Values,
) -> Result<Curve, IntegrationError> {
    let pieces = member.pieces;
    let mut corners: Vec<f64> =
        (0..=pieces).map(|at| low + (high - low) * f64::from(at) / f64::from(pieces)).collect();
    corners.dedup();
    let corner = |at: f64| Ok((at, steady_outputs(member, at, &member.surroundings_in(weather))?));
    corners.into_iter().map(corner).collect::<Result<_, _>>().map(Curve)
}

/// The tangent at nominal conditions, which is what Wu et al. plan on (Section 5.1). Far from there it would have a
/// pump or a chiller give power, so it is cut off at zero, as their output limits do (Eq. 42e).
pub(super) fn tangent(member: &Member, range: [f64; 2]) -> Result<Curve, IntegrationError> {
    let nominal = member.commands.first().map_or(1.0, |main| main.nominal);
    let at_nominal = steady_outputs(member, nominal, &[])?;
    let below = steady_outputs(member, nominal - STEP, &[])?;
    let corner = |at: f64| {
        let on_line = |(value, below): (&f64, &f64)| value + (value - below) / STEP * (at - nominal);
        (at, at_nominal.iter().zip(&below).map(on_line).collect())
    };
    let mut line = Curve(range.map(corner).into());
    line.0.dedup_by_key(|corner| corner.0);
    Ok(one_way(member).into_iter().fold(line, |line, output| line.at_least(output, |_, _| 0.0)))
}

/// The outputs of a unit at rest under this main command, or a pump's flow. Other `surroundings` are nominal.
fn steady_outputs(
    member: &Member,
    argument: f64,
    surroundings: &[(Quantity, f64)],
) -> Result<Vec<f64>, IntegrationError> {
    let input = member.commands.first().map_or(Flow, |main| main.quantity);
    Ok(outputs_in(member, &member.at_rest(&[surroundings, &[(input, argument)]].concat())?))
}

/// Only the buildings get a model here. The scheduler draws the other units' lines for each hour's weather.
pub fn linear_models(plant: &Plant) -> Result<Models, IntegrationError> {
    let model = |member: &Member| {
        let purpose = Purpose::of(&member.unit, Scale::Long, Time::HOUR).filter(|_| member.zone.is_some());
        purpose.map(|purpose| room_model(&member.unit.physics(), purpose)).transpose()
    };
    plant.members().iter().map(model).collect()
}

/// How much a room warms in an hour, from the temperature and under the cooling, air and load in `values`.
fn warming(building: &Unit, values: &Values) -> Result<f64, IntegrationError> {
    let spec = building.spec();
    let mut rig = Rig::new(building, &spec);
    rig.values = *values;
    rig.move_to(values);
    rig.advance_cooled(COIL_SETTLING, values[Cooling])?;
    rig.move_to(values);
    rig.advance_cooled(Time::HOUR.seconds(), values[Cooling])?;
    Ok(rig.values[Room] - values[Room])
}

/// A room's heat balance is linear while its fan runs, so its tangent holds far from the nominal point too. It is
/// written as a network without a hidden layer.
fn room_model(building: &Unit, purpose: Purpose) -> Result<Surrogate, IntegrationError> {
    let nominal = Rig::new(building, &building.spec()).values;
    let mut bias = warming(building, &nominal)?;
    let mut slopes = Vec::new();
    for &input in purpose.inputs.iter().chain(&[Room]) {
        let [above, below] = [STEP, -STEP].map(|step| {
            let mut moved = nominal;
            moved[input] += step;
            warming(building, &moved)
        });
        let slope = (above? - below?) / (2.0 * STEP);
        bias -= slope * nominal[input];
        slopes.push(slope);
    }
    let narx = Narx {
        mlp: Mlp { activation: Activation::Relu, layers: vec![Layer::new(&slopes, &[bias])] }.into(),
        delays: Delays { inputs: 1, outputs: 1 },
        increments: vec![true],
    };
    Ok(Surrogate { about: About { purpose, ranges: Vec::new(), nrmse: Vec::new() }, narx })
}

#[cfg(test)]
mod tests {
    use super::super::curves::{COOLING, CURRENT, POWER};
    use super::*;
    use iesim_engine::parameters::Value;

    fn plant(type_name: &str, parameter: &str, value: f64) -> Plant {
        let mut unit = Unit::of_type(type_name).unwrap();
        unit.parameters_mut().set(parameter, Value::Number(value)).unwrap();
        let others =
            ["electric_chiller", "building"].map(|name| (name.to_owned(), Unit::of_type(name).unwrap()));
        Plant::new([("tested".to_owned(), unit)].into_iter().chain(others).collect()).unwrap()
    }

    fn assert_gives(plant: &Plant, range: [f64; 2], argument: f64, output: usize, expected: f64) {
        let given = curve(&plant.members()[0], range, &Values::default()).unwrap().at(argument)[output];
        assert!((given - expected).abs() < 2e-3, "at {argument}: {given}, not {expected}");
    }

    #[test]
    fn lines_pass_through_the_closed_forms() {
        // The turbine's work is a (1 + 0.08 (1 − a)), with a = (fuel − 0.15) / 0.85. Its cooling is that at rest,
        // however long that takes.
        let [quick, slow] = [10.0, 900.0].map(|lag| plant("microturbine_absorption", "generator_time", lag));
        assert_gives(&quick, [0.575, 1.0], 0.575, POWER, 0.52);
        assert_gives(&quick, [0.575, 1.0], 0.7875, POWER, 0.76);
        assert_gives(&slow, [0.35, 1.0], 0.35, COOLING, 0.371);
        // A battery's power is (1 − R i) i.
        let battery = plant("battery", "resistance", 0.09);
        for (power, current) in [(1.0, 1.0 / 0.9), (0.0, 0.0), (-1.0, -0.9233), (0.45, 0.5)] {
            assert_gives(&battery, [-1.0, 1.0], power, CURRENT, current);
        }
        // The pump's power is 0.9 flow³ + 0.1 flow.
        assert_gives(&plant("pump", "static_head", 0.1), [0.0, 1.2], 0.4, POWER, 0.0976);
    }

    #[test]
    fn tangents_have_the_slopes_of_the_closed_forms_and_give_nothing_for_free() {
        let gives = |plant: Plant, range, argument, output: usize, expected: f64| {
            let given = tangent(&plant.members()[0], range).unwrap().at(argument)[output];
            assert!((given - expected).abs() < 5e-3, "at {argument}: {given}, not {expected}");
        };
        // The pump's slope at rated flow is 3 × 0.9 + 0.1, and the turbine's 0.92 / 0.85.
        gives(plant("pump", "static_head", 0.1), [0.0, 1.2], 0.8, POWER, 1.0 - 0.2 * 2.8);
        gives(plant("pump", "static_head", 0.1), [0.0, 1.2], 0.4, POWER, 0.0);
        gives(plant("microturbine_absorption", "shaft_time", 21.0), [0.35, 1.0], 0.575, POWER, 0.54);
        // At rest a battery has no losses.
        gives(plant("battery", "resistance", 0.09), [-1.0, 1.0], -1.0, CURRENT, -1.0);
    }

    /// A room in balance stays, and one whose load rises by 0.1 closes on 0.1 / envelope more.
    #[test]
    fn room_follows_its_heat_balance() {
        for envelope in [0.024, 0.2] {
            let models = linear_models(&plant("building", "envelope", envelope)).unwrap();
            let warming = |load| models[0].as_ref().unwrap().narx.mlp.evaluate(&[0.5, 23.0, load, 23.0])[0];
            let expected = 0.1 / envelope * (1.0 - (-3600.0 * envelope / 1080.0_f64).exp());
            assert!(warming(0.5).abs() < 5e-3 && (warming(0.6) / expected - 1.0).abs() < 0.01, "{envelope}");
        }
    }
}
