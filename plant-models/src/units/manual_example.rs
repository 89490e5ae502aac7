//! The unit that the manual adds as its example. Only tests register it.

include!("../../../examples/gas_engine.rs");

pub type ManualExample = GasEngine;

#[test]
fn the_manual_shows_this_file() {
    let block = format!("```rust\n{}```", include_str!("../../../examples/gas_engine.rs"));
    assert!(include_str!("../../../docs/new-unit.md").contains(&block));
}

#[test]
fn in_a_plant_it_follows_its_closed_form() {
    use crate::{Plant, Unit, step_test};

    let plant = Plant::new(vec![("engine".into(), Unit::of_type("manual_example").unwrap())]).unwrap();
    let engine = &plant.members()[0];
    let lag = step_test(engine).unwrap()[0].time_constant.unwrap();
    assert!((lag / 8.0 - 1.0).abs() < 0.02, "{lag}");
    let (mut state, mut values) = (plant.initial_state(), plant.nominal_commands());
    values[0][Fuel] = 0.5;
    plant.advance(&mut state, &mut values, 8.0).unwrap();
    let expected = 45.0 + 55.0 * (-1.0_f64).exp();
    assert!((plant.export(&values, 0.0) - expected).abs() < 1e-3);
}
