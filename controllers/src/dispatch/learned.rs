//! A learned method in the loop. It learns from made-up loads and weather that span what the plant can do, so
//! it has seen nothing of any run.

use super::Dispatching;
use super::fleet::{Fleet, UnitState, View};
use super::planning::Answer;
use iesim_dispatch::learned::{EPOCHS, Learner, MOST_TRAINING, Model};
use iesim_dispatch::operation::{Decision, Horizon, Period};
use iesim_dispatch::{Case, Failure, Renewable, Sharing, exact};
use iesim_engine::Random;
use iesim_plant_models::Governor;
use std::sync::atomic::Ordering::Relaxed;

const PERIODS: usize = 5000;
/// The share of the load's and the weather's departure from their means that a period leaves to the next.
const PERSISTENCE: f64 = 0.97;

/// With those that cannot run now, since a model's columns are fixed.
fn columns(fleet: Fleet<'_>) -> impl Iterator<Item = View<'_, Governor>> {
    fleet.gensets().filter(move |genset| fleet.matters(genset))
}

/// A case of one period.
fn case(work: &Dispatching, fleet: Fleet, hours: f64, load: f64, renewable: f64) -> Case {
    let renewable =
        Renewable { name: "PV and wind".into(), available: vec![renewable], cost: 0.0, curtailment: 1.0 };
    Case {
        generators: columns(fleet).map(|genset| work.generator(&genset)).collect(),
        losses: None,
        load: vec![load],
        renewables: vec![renewable],
        storage: None,
        hours,
        sharing: Sharing::Free,
    }
}

pub(super) fn train(learner: Learner, work: &Dispatching) -> Result<Model, Failure> {
    let members = work.belief.plant.members().iter();
    let whole: Vec<UnitState> =
        members.map(|member| UnitState { capacity: member.ratings.power, ..UnitState::default() }).collect();
    let fleet = work.fleet(&whole);
    let rated: f64 = fleet.renewables().filter(|own| fleet.matters(own)).map(|own| own.rated()).sum();
    let one = &case(work, fleet, work.period().hours(), 0.0, rated);
    let (mut random, mut draws) = (Random::new(1, "dispatch lessons"), [0.0; 2]);
    let (mut period, mut all, mut power) = (one.clone(), one.clone(), Vec::new());
    let [least, most] = reach(one);
    all.load.clear();
    all.renewables[0].available.clear();
    for _ in 0..PERIODS {
        if work.interrupt.load(Relaxed) {
            return Err(Failure::interrupted());
        }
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
    learner.train(&all, &all.check(power)?, MOST_TRAINING, EPOCHS, 1, &work.interrupt)
}

/// The least and the most that the generators can give in the first period.
fn reach(case: &Case) -> [f64; 2] {
    [0, 1].map(|end| case.generators.iter().map(|unit| unit.reach(unit.p0, case.hours)[end]).sum())
}

/// The models know no store. So the stores go first, and take or give all that lets the gensets run at their least.
pub(super) fn answer(
    model: &Model,
    work: &Dispatching,
    fleet: Fleet,
    horizon: &Horizon,
    seen: &mut Vec<f64>,
) -> Answer {
    let Period { hours, load, renewable, .. } = horizon.periods[0];
    let mut case = case(work, fleet, hours, load, renewable);
    let mut socs = horizon.initial_socs();
    let [low, high] = horizon.joint_window(&socs, hours, 0.0);
    let from_stores = (load - renewable - reach(&case)[0]).min(high).max(low);
    horizon.discharge(&mut socs, from_stores, hours, 0.0);
    case.load[0] -= from_stores;
    let powers = columns(fleet).zip(model.answer(&case, seen));
    let gensets = powers.filter(|(genset, _)| genset.can_run()).map(|(_, power)| Some(power)).collect();
    vec![Decision { gensets, socs }].into()
}
