//! The built-in cases: one for each paper's experiment, with the paper's sizes and data of our own.
//!
//! Their profiles are drawn from fixed seeds. Users' results depend on every digit of them.

use iesim_engine::Random;
use std::f64::consts::{PI, TAU};

pub const BUILT_IN: [&str; 4] = ["droop-island", "valve-day", "valve-day-cloudy", "microgrid"];

pub fn text(name: &str) -> Option<String> {
    let texts: [fn() -> String; 4] = [droop_island, || valve_day(false), || valve_day(true), microgrid];
    BUILT_IN.iter().position(|known| *known == name).map(|index| texts[index]())
}

fn listed(values: impl Iterator<Item = f64>) -> String {
    values.map(|value| format!("{value:.2}")).collect::<Vec<_>>().join(", ")
}

/// The middle of each period [h], with standard normal noise that forgets its past in `memory` hours.
fn weather(name: &str, periods: usize, hours: f64, memory: f64) -> impl Iterator<Item = (f64, f64)> + use<> {
    let (mut random, kept) = (Random::new(1, name), libm::exp(-hours / memory));
    (0..periods).scan(0.0, move |noise, period| {
        *noise = kept * *noise + (1.0 - kept * kept).sqrt() * random.normal();
        Some(((period as f64 + 0.5) * hours, *noise))
    })
}

/// Under a clear sky, as a share of that at noon.
fn sun(hour: f64) -> f64 {
    libm::pow(libm::sin(PI * (hour % 24.0 - 6.0) / 12.0).max(0.0), 1.3)
}

fn under_clouds((hour, noise): (f64, f64)) -> f64 {
    sun(hour) * (0.68 + 0.22 * noise).clamp(0.1, 1.0)
}

/// As a share of the peak, with a hump at noon and a higher one in the evening.
fn demand(hour: f64) -> f64 {
    let hump = |at: f64, sharpness: f64| libm::exp(sharpness * (libm::cos(TAU * (hour - at) / 24.0) - 1.0));
    0.6 + 0.32 * hump(12.0, 3.0) + 0.36 * hump(19.5, 7.0)
}

fn droop_island() -> String {
    let load = weather("island load", 744, 1.0, 8.0)
        .map(|(hour, noise)| 1500.0 * demand(hour) * (1.0 + 0.05 * noise));
    let pv = weather("island sky", 744, 1.0, 10.0).map(|at| 2000.0 * 0.9 * under_clouds(at));
    format!(
        "{}load: [{}]\npv: {{values: [{}]}}\n",
        include_str!("../../library/cases/droop-island.yaml"),
        listed(load),
        listed(pv)
    )
}

/// `pv.scale` is the clear-sky peak as a share of the peak load.
fn valve_day(is_cloudy: bool) -> String {
    const PEAK: f64 = 9000.0;
    let mut random = Random::new(1, "valve-day fleet");
    let unit = |index: usize| {
        let pmax = [120.0, 200.0, 300.0, 450.0, 550.0][index % 5];
        let mut about = |value: f64, spread: f64| value * random.uniform(1.0 - spread, 1.0 + spread);
        let pmin = about(0.27 * pmax, 0.2);
        let a = about(1.6 * pmax, 0.4);
        let b = about(8.5, 0.3);
        let c = about(1.8 / pmax, 0.6);
        let e = about(60.0 + 0.45 * pmax, 0.15);
        let f = about(0.02 + 8.0 / pmax, 0.15);
        let ramp = about(0.3 * pmax, 0.2);
        format!(
            "  - {{pmin: {pmin:.0}, pmax: {pmax}, a: {a:.0}, b: {b:.2}, c: {c:.5}, e: {e:.0}, f: {f:.3}, \
             ramp_up: {ramp:.0}, ramp_down: {ramp:.0}}}\n"
        )
    };
    let generators = (0..40).map(unit).collect::<String>();
    let day = || weather("valve-day sky", 24, 1.0, 1.5);
    let load = listed(day().map(|(hour, _)| PEAK * demand(hour)));
    let pv = listed(day().map(|at| PEAK * if is_cloudy { under_clouds(at) } else { sun(at.0) }));
    let head = include_str!("../../library/cases/valve-day.yaml");
    format!(
        "{head}generators:\n{generators}load: [{load}]\npv: {{scale: 0.2, curtailment: 0, values: [{pv}]}}\n"
    )
}

fn microgrid() -> String {
    let month = |name: &str, memory: f64| weather(name, 31 * 288, 1.0 / 12.0, memory);
    let load =
        listed(month("microgrid load", 4.0).map(|(hour, noise)| 300.0 * demand(hour) * (1.0 + 0.05 * noise)));
    let pv = listed(month("microgrid sky", 3.0).map(|at| 110.0 * under_clouds(at)));
    // Eq. 7 of Ge and Khazaei, for a cut-in at 3 m/s and rated power at 12 m/s.
    let wind = listed(
        month("microgrid wind", 8.0)
            .map(|(_, noise)| 70.0 * ((7.0 + 2.5 * noise - 3.0) / 9.0).clamp(0.0, 1.0)),
    );
    let head = include_str!("../../library/cases/microgrid.yaml");
    format!(
        "{head}load: [{load}]\npv: {{cost: 0.02, values: [{pv}]}}\nwind: {{cost: 0.03, values: [{wind}]}}\n"
    )
}
