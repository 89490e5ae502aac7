use crate::support::{Desk, number, run_yaml};
use iesim_engine::Random;

const NOMINAL: [(&str, f64); 10] = [
    ("pv.power", 44.0),
    ("fuel_cell.power", 40.0),
    ("turbine.power", 80.0),
    ("turbine.cooling", 75.0),
    ("chiller.power", -12.6),
    ("chiller.cooling", 50.0),
    ("pump.power", -13.9),
    ("battery.power", 0.0),
    ("tank.cooling", 0.0),
    ("building.cooling", 125.0),
];

#[test]
fn nominal_run_and_step_test_show_the_published_values() {
    let desk = Desk::new();
    let (run, steps) = (desk.run("nominal"), desk.json("steps nominal"));
    for (signal, expected) in NOMINAL {
        let near = |value: &f64| (value - expected).abs() <= 0.002 * expected.abs();
        assert!(run.signal(signal).iter().all(near) && near(&number(&steps["nominal"][signal])), "{signal}");
    }
    for (signal, expected) in
        [("turbine.cooling", 155.0), ("building.temperature", 12_500.0), ("tank.soc", 16_000.0)]
    {
        assert!((number(&steps["time_constants"][signal]) / expected - 1.0).abs() < 0.05, "{signal}");
    }
}

#[test]
fn row_holds_the_command_of_its_step_and_the_output_at_its_end() {
    let run = run_yaml(
        "extends: nominal\nduration: 1min\ncontrol: {commands: {turbine.on: {steps: [[0s, 1], [20s, 0]]}}}",
    );
    for (row, time) in run.dataset("time").into_iter().enumerate() {
        assert_eq!(run.signal("turbine.on")[row], f64::from(time <= 20.0));
        assert_eq!(run.signal("turbine.fuel")[row] > 0.0, time <= 20.0);
        let decayed = 80.0 * (-(time - 20.0).max(0.0) / 21.0).exp();
        assert!((run.signal("turbine.power")[row] - decayed).abs() < 1e-4);
    }
}

/// Commands reach well past their limits, units switch, and the stores are small enough to run full and empty.
fn wild_scenario(seed: u64) -> String {
    let mut random = Random::new(seed, "commands");
    let mut yaml =
        "extends: nominal\nduration: 2h\nplant: {battery: {capacity: 3}, tank: {capacity: 2}}\n".to_owned();
    yaml += "control:\n  commands:\n";
    let switches = ["fuel_cell.on", "turbine.on", "chiller.on"].map(|name| (name, 0.0, 2.0));
    let ranges = [
        ("fuel_cell.fuel", -0.001, 0.003),
        ("turbine.fuel", -0.001, 0.008),
        ("turbine.flow", -2.0, 6.0),
        ("chiller.speed", -0.2, 1.3),
        ("chiller.flow", -2.0, 4.0),
        ("battery.setpoint", -70.0, 70.0),
        ("tank.flow", -2.0, 2.0),
    ];
    for (name, low, high) in ranges.into_iter().chain(switches) {
        let step = |index| {
            let value = random.uniform(low, high);
            format!("[{}min, {}]", 4 * index, if name.ends_with(".on") { value.floor() } else { value })
        };
        yaml += &format!("    {name}: {{steps: [{}]}}\n", (0..30).map(step).collect::<Vec<_>>().join(", "));
    }
    yaml
}

#[test]
fn both_balances_close_under_random_commands_and_switching() {
    for seed in 0..8 {
        let run = run_yaml(&wild_scenario(seed));
        let worst = |terms: &[(f64, &str)]| {
            let terms: Vec<_> = terms.iter().map(|&(sign, name)| (sign, run.signal(name))).collect();
            let residual =
                |row: usize| terms.iter().map(|(sign, values)| sign * values[row]).sum::<f64>().abs();
            (0..1440).map(residual).fold(0.0, f64::max)
        };
        let units =
            ["pv.power", "fuel_cell.power", "turbine.power", "chiller.power", "battery.power", "pump.power"];
        let bus =
            [&units.map(|name| (1.0, name))[..], &[(-1.0, "inputs.demand"), (-1.0, "grid.power")]].concat();
        assert!(worst(&bus) < 1e-9);
        let water = [
            (1.0, "turbine.cooling"),
            (1.0, "chiller.cooling"),
            (1.0, "tank.cooling"),
            (-1.0, "building.cooling"),
        ];
        assert!(worst(&water) < 1e-9);
        assert!(run.signal("battery.power").iter().all(|power| power.abs() < 40.001));
        assert!(run.signal("battery.soc").iter().any(|&soc| !(0.01..0.99).contains(&soc)));
    }
}

#[test]
fn a_shorter_step_changes_nothing_beyond_tolerance() {
    let [coarse, fine] =
        ["5s", "0.1s"].map(|step| run_yaml(&(wild_scenario(9).replace("2h", "20min") + "step: " + step)));
    for name in ["grid.power", "building.temperature", "building.cooling", "battery.soc", "tank.stored"] {
        let fine = fine.signal(name).into_iter().skip(49).step_by(50);
        assert!(
            coarse.signal(name).iter().zip(fine).all(|(coarse, fine)| (coarse - fine).abs() < 2e-3),
            "{name}"
        );
    }
}

#[test]
fn step_of_hours_suits_even_the_quickest_units() {
    let run = run_yaml(
        "extends: nominal\nduration: 6h\nstep: 3h\nplant: {battery: {converter_time: 0.1}}\ncontrol: {commands: {battery.setpoint: 5}}",
    );
    assert!(run.signal("battery.power").iter().all(|power| (power - 5.0).abs() < 1e-3));
}
