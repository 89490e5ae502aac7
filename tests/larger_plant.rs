//! Plants of many units. The benchmarks use this too.

/// The reference plant with each unit `copies` times, no two alike, and loads to match.
pub fn larger_plant(copies: usize) -> Vec<String> {
    let size = |copy: usize| 1.0 + 0.03 * copy as f64;
    let units = |copy: usize| {
        let power = |rated: f64| format!("rated_power: {}", rated * size(copy));
        let cooling = |rated: f64| format!("rated_cooling: {}", rated * size(copy));
        [
            ("pv", power(44.0)),
            ("fuel_cell", power(40.0)),
            ("microturbine_absorption", format!("{}, {}", power(80.0), cooling(75.0))),
            ("electric_chiller", cooling(50.0)),
            ("battery", format!("{}, capacity: {}", power(40.0), 161.0 * size(copy))),
            ("cold_storage", cooling(21.0)),
            ("pump", String::new()),
            ("building", String::new()),
        ]
        .map(|(kind, keys)| format!("plant.{kind}_{copy}={{type: {kind}, {keys}}}"))
    };
    let scale: f64 = (0..copies).map(size).sum();
    let loads = ["demand", "cooling_load"].map(|load| format!("inputs.{load}.scale={scale}"));
    (1..copies).flat_map(units).chain(loads).collect()
}
