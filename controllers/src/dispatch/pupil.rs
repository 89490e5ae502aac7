//! A learned method in the loop. It learns from made-up loads and weather that span what the plant can do, so
//! it has seen nothing of any run.

use iesim_dispatch::learned::{EPOCHS, Learner, MOST_TRAINING, Model};
use iesim_dispatch::{Case, Failure, exact};
use iesim_engine::Random;

const PERIODS: usize = 5000;
/// The share of the load's and the weather's departure from their means that a period leaves to the next.
const PERSISTENCE: f64 = 0.97;

/// `one` is a case of one period, in which the renewables give their ratings.
pub(super) fn teach(learner: Learner, one: &Case) -> Result<Model, Failure> {
    let (mut random, mut draws) = (Random::new(1, "dispatch lessons"), [0.0; 2]);
    let (mut period, mut all, mut power) = (one.clone(), one.clone(), Vec::new());
    let (rated, [least, most]) = (one.renewables[0].available[0], reach(one));
    all.load.clear();
    all.renewables[0].available.clear();
    for _ in 0..PERIODS {
        draws =
            draws.map(|draw| PERSISTENCE * draw + (1.0 - PERSISTENCE * PERSISTENCE).sqrt() * random.normal());
        let renewable = rated * (0.3 + 0.35 * draws[0]).clamp(0.0, 1.0);
        let load = least + (most - least + renewable) * (0.5 + 0.25 * draws[1]);
        let [low, high] = reach(&period);
        (period.load[0], period.renewables[0].available[0]) = (load.clamp(low, high + renewable), renewable);
        let best = exact::solve(&period)?.dispatch;
        period.generators.iter_mut().zip(best.power()).for_each(|(unit, &power)| unit.p0 = Some(power));
        all.load.push(period.load[0]);
        all.renewables[0].available.push(renewable);
        power.extend_from_slice(best.power());
    }
    learner.train(&all, &all.check(power)?, MOST_TRAINING, EPOCHS, 1)
}

/// The least and the most that the generators can give in the first period.
fn reach(case: &Case) -> [f64; 2] {
    [0, 1].map(|end| case.generators.iter().map(|unit| unit.reach(unit.p0, case.hours)[end]).sum())
}

/// The models know no store. So it goes first, and takes or gives all that lets the generators run at their least.
pub(super) fn answer(model: &Model, case: &Case, seen: &mut Vec<f64>) -> Vec<f64> {
    let stored = case.storage.as_ref().map(|storage| {
        let [low, high] = storage.window(storage.initial_soc, case.hours, 0.0);
        (case.load[0] - case.renewables[0].available[0] - reach(case)[0]).min(high).max(low)
    });
    let rest = Case { load: vec![case.load[0] - stored.unwrap_or(0.0)], storage: None, ..case.clone() };
    model.answer(&rest, seen).into_iter().chain(stored).collect()
}
