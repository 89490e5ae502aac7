//! What a recording must know of a scenario to score its run, and to explain a bad outcome.

use iesim_controllers::SensorNoise;
use iesim_results::Scoring;
use iesim_scenarios::Scenario;

pub(crate) fn scoring(scenario: &Scenario) -> Scoring {
    let Scenario { control, failures, .. } = scenario;
    let mut layers = control.layers().into_iter().filter_map(|layer| control.name_and_period(layer));
    let is_delayed = layers.any(|(name, _)| control.settings.solve_time.of(name).is_some());
    let imperfections = [
        (scenario.sensor_noise != SensorNoise::default(), "noisy meters (`control.sensor_noise`)"),
        (!scenario.connections.is_empty(), "late or lost signals (`connections`)"),
        (is_delayed, "late commands (`control.solve_time`)"),
        (!scenario.has_exact_model(), "a mismatch between plant and model (`control.model`)"),
        (*failures != Default::default(), "injected failures (`control.failures`)"),
    ];
    Scoring {
        warm_up: scenario.warm_up,
        time_of_day: scenario.time_of_day,
        billing: scenario.billing.clone(),
        capital_cost: scenario.capital_cost,
        is_controlled: control.is_closed_loop() || !control.replacements.is_empty(),
        imperfections: imperfections.into_iter().filter_map(|(holds, name)| holds.then_some(name)).collect(),
    }
}
