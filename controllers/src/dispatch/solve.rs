//! One dispatch, on forecasts that may leave the case without a solution.

use super::Dispatcher;
use crate::DispatchSettings;
use iesim_dispatch::{Case, Checked, Failure, Generator, droop, exact};

/// Tries the case with the reserve, and then [`relaxed`].
pub(super) fn solve(
    method: Dispatcher,
    case: &Case,
    settings: &DispatchSettings,
    seed: u64,
) -> Result<Checked, Failure> {
    let attempt = |case: &Case| match method {
        _ if case.generators.is_empty() => Err(Failure::Infeasible("no genset can run".into())),
        Dispatcher::Droop => droop::hour_by_hour(case),
        Dispatcher::LookAhead => droop::look_ahead(case),
        Dispatcher::AllOn => droop::all_on(case),
        Dispatcher::Swarm(swarm) => {
            swarm.dispatch(case, settings.iterations, seed).map(|(dispatch, _)| dispatch)
        }
        Dispatcher::Exact | Dispatcher::Learned(_) => exact::solve(case).map(|found| found.dispatch),
    };
    let mut reserved = case.clone();
    for generator in reserved.generators.iter_mut().filter(|_| method.commits()) {
        // Equal shares of these are equal shares of the ratings.
        generator.pmax = generator.pmin.max(generator.pmax * (1.0 - settings.reserve));
    }
    attempt(&reserved).or_else(|_| attempt(case)).or_else(|_| attempt(&relaxed(case, method)))
}

/// Without ramps or a final charge, and with the load that the sources can carry. The bus makes up the rest.
fn relaxed(case: &Case, method: Dispatcher) -> Case {
    let mut case = case.clone();
    case.generators.iter_mut().for_each(free_of_ramps);
    case.storage.iter_mut().for_each(|storage| storage.final_soc = storage.min_soc);
    let pmin = case.generators.iter().map(|generator| generator.pmin);
    let least = if method == Dispatcher::AllOn || !method.commits() {
        pmin.sum()
    } else {
        pmin.fold(f64::INFINITY, f64::min)
    };
    let most: f64 = case.generators.iter().map(|generator| generator.pmax).sum();
    for (load, renewable) in case.load.iter_mut().zip(&case.renewables[0].available) {
        *load = load.max(least).min(most + renewable);
    }
    case
}

pub(super) fn free_of_ramps(generator: &mut Generator) {
    (generator.ramp_up, generator.ramp_down, generator.p0) = (f64::INFINITY, f64::INFINITY, None);
}

/// When no method has an answer: all gensets carry what the renewables leave, and the store rests.
pub(super) fn last_resort(case: &Case) -> Vec<f64> {
    let most: f64 = case.generators.iter().map(|generator| generator.pmax).sum();
    let row = |(load, &renewable): (&f64, &f64)| {
        let share = ((load - renewable) / most).min(1.0);
        let gensets = case.generators.iter().map(move |generator| generator.pmin.max(share * generator.pmax));
        gensets.chain([renewable]).chain(case.storage.as_ref().map(|_| 0.0))
    };
    case.load.iter().zip(&case.renewables[0].available).flat_map(row).collect()
}
