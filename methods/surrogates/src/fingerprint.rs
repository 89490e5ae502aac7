//! Tells a unit's equations from any others, so that no network outlives the equations that it was trained on.

use iesim_engine::Random;
use iesim_files::sha256;
use iesim_plant_models::Quantity::{On, Soc};
use iesim_plant_models::{State, Unit, Values};

/// Weights of format 1 name no equations, and are of those that leave these prints at their default parameters.
const RELEASED: [&str; 8] = [
    "321b92899848",
    "7270589425e5",
    "d1e49b0a1ae1",
    "4fc0e48a0552",
    "ed9c4c1ca98c",
    "9a5605751fcc",
    "1fbc1b106528",
    "21035c69ad84",
];
const TRIALS: usize = 64;

/// `None` while the unit's type has the equations of the first release.
pub(crate) fn fingerprint(physics: &Unit) -> Option<String> {
    let spec = physics.spec();
    if spec.is_users {
        let text = physics.lines().join("\n").replace(' ', "");
        let ranges: Vec<[f64; 2]> = spec.conditions.iter().map(|condition| condition.range).collect();
        return Some(short_hash(format!("{text}{ranges:?}")));
    }
    let default = Unit::of_type(physics.type_name())?.physics();
    (!RELEASED.contains(&behaviour(&default).as_str())).then(|| behaviour(physics))
}

fn short_hash(text: String) -> String {
    sha256(text)[..12].to_owned()
}

/// Of a unit in Rust, whose text is not at hand: from its outputs and rates at random states and inputs.
fn behaviour(unit: &Unit) -> String {
    let (spec, mut random, mut sum) = (unit.spec(), Random::new(1, "fingerprint"), 0.0);
    for _ in 0..TRIALS {
        let mut values = Values::default();
        values[On] = 1.0;
        let commands = spec.commands.iter().map(|command| (command.quantity, command.range));
        for (input, [low, high]) in
            commands.chain(spec.conditions.iter().map(|own| (own.quantity, own.range)))
        {
            values[input] = random.uniform(low, high);
        }
        let moved = |(initial, kind): (&f64, &State)| match *kind {
            State::Settling(span) => initial + span * random.uniform(-0.9, 0.2),
            State::Level(Soc) => random.uniform(0.0, 1.0),
            State::Level(_) => initial + random.uniform(-10.0, 10.0),
        };
        let state: Vec<f64> = spec.initial_state.iter().zip(&spec.state_kinds).map(moved).collect();
        let mut rates = vec![0.0; state.len()];
        unit.observe(&state, &mut values);
        unit.derivatives(&state, &values, &mut rates);
        for value in spec.outputs.iter().map(|&output| values[output]).chain(rates) {
            // The root lets slow rates count beside temperatures.
            let weight = random.uniform(0.5, 1.5);
            sum += if value.is_finite() { weight * value.cbrt() } else { 0.0 };
        }
    }
    // Rounded, since the last digits depend on the machine's mathematical library.
    short_hash(format!("{sum:.7e}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use iesim_engine::parameters::Value;

    /// Changing a parameter that the equations hold stands in for changing their code.
    #[test]
    fn a_thousandth_in_any_lag_or_law_changes_the_print() {
        let mut tried = 0;
        for default in Unit::TYPES.iter().filter_map(|name| Unit::of_type(name)) {
            for parameter in default.parameters().table() {
                let Some(Value::Number(number)) = default.parameters().get(parameter.name) else { continue };
                let mut changed = default.clone();
                let is_set =
                    changed.parameters_mut().set(parameter.name, Value::Number(number * 1.001)).is_ok();
                let [before, after] = [&default, &changed].map(Unit::physics);
                if is_set && default.spec().has_network() && before != after {
                    assert_ne!(behaviour(&before), behaviour(&after), "{}", parameter.name);
                    tried += 1;
                }
            }
        }
        assert!(tried > 15, "{tried}");
    }
}
