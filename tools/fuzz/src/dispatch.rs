//! Dispatch cases, their tables, and learned models.

use crate::write;
use iesim_dispatch::exact::{self, Effort};
use iesim_dispatch::learned::{Learner, Model};
use iesim_dispatch::swarm::Swarm;
use iesim_dispatch::{Case, Failure};
use iesim_scenarios::case::load;
use std::path::Path;

const PAIR: &str =
    "generators: [{pmin: 0, pmax: 90, a: 5, b: 2, c: 0.01}, {pmin: 0, pmax: 60, a: 3, b: 3, c: 0.02}]";

fn read(folder: &Path, text: impl AsRef<[u8]>) -> Option<Case> {
    let loaded = load(&write(folder, "case.yaml", text).to_string_lossy(), &[]);
    loaded
        .inspect_err(|faults| assert!(!faults.0.is_empty(), "it was refused without a reason"))
        .ok()
        .map(|own| own.case)
}

/// A short case that is accepted is solved too, and no swarm may find what `exact` rules out.
pub fn case(folder: &Path, bytes: &[u8]) -> bool {
    let Some(case) = read(folder, bytes) else { return false };
    if case.periods() <= 8 {
        let solved =
            exact::solve_with(&case, Effort { nodes: 200, kicks: 2, cells: 50, visits: 32, branches: 3 });
        match (solved, Swarm::Ssa.dispatch(&case, 2, 1)) {
            (Ok(exact), Ok((found, _))) => assert!(exact::gap(found.cost(), exact.lower_bound) > -1e-4),
            (Err(Failure::Infeasible(why)), Ok(_)) => panic!("{why}, but a swarm met the load"),
            _ => {}
        }
    }
    true
}

/// As generators, or as a matrix.
pub fn grid(folder: &Path, bytes: &[u8]) -> bool {
    write(folder, "grid.csv", bytes);
    let cases =
        ["generators: grid.csv\nload: 50".into(), format!("{PAIR}\nload: 50\nlosses: {{B: grid.csv}}")];
    cases.map(|text| read(folder, text).is_some()).contains(&true)
}

fn day(folder: &Path) -> Case {
    read(folder, format!("{PAIR}\nload: {{steps: [[0s, 40], [8h, 100]]}}")).expect("it is sound")
}

pub fn models(folder: &Path) -> Vec<Vec<u8>> {
    let case = day(folder);
    let exact = exact::solve(&case).expect("it is feasible").dispatch;
    let train = |learner: Learner| {
        learner.train(&case, &exact, 0.8, 2, 1, &Default::default()).expect("it suits").to_bytes()
    };
    [Learner::Dnn, Learner::Svr].map(train).into()
}

pub fn model(folder: &Path, bytes: &[u8]) -> bool {
    Model::from_bytes(bytes).is_ok_and(|model| model.dispatch(&day(folder)).is_ok())
}
