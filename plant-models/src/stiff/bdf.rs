//! The BDF method of `diffsol`.

use super::{Derivatives, MOST_STEPS, Path, jacobian};
use crate::TOLERANCE;
use crate::stepping::is_finite;
use diffsol::{NalgebraLU, NalgebraMat, OdeBuilder, OdeSolverMethod, OdeSolverStopReason, Vector};
use std::cell::RefCell;

/// The path over `seconds`, or as the error the path as far as it could be followed. `floor` is the absolute tolerance.
pub(crate) fn solve(derivatives: Derivatives, state: &[f64], seconds: f64, floor: f64) -> Result<Path, Path> {
    let mut path = Path::starting_at(state);
    if state.is_empty() || seconds == 0.0 {
        return Ok(path);
    }
    match follow(derivatives, seconds, floor, &mut path) {
        Some(()) => Ok(path),
        None => Err(path),
    }
}

fn follow(derivatives: Derivatives, seconds: f64, floor: f64, path: &mut Path) -> Option<()> {
    let (start, size) = (path.end().to_vec(), path.size);
    let mut rates = vec![0.0; size];
    derivatives(&start, &mut rates);
    is_finite(&rates).then_some(())?;
    // diffsol asks for the Jacobian column by column.
    let known = RefCell::new((Vec::new(), Vec::new()));
    let jacobian_times = |state: &[f64], _: &[f64], _, direction: &[f64], product: &mut [f64]| {
        let (point, matrix) = &mut *known.borrow_mut();
        if point != state {
            *matrix = jacobian(derivatives, state, floor);
            state.clone_into(point);
        }
        for (entry, row) in product.iter_mut().zip(matrix.chunks(size)) {
            *entry = row.iter().zip(direction).map(|(slope, step)| slope * step).sum();
        }
    };
    let problem = OdeBuilder::<NalgebraMat<f64>>::new()
        .rtol(TOLERANCE)
        .atol([floor])
        .rhs_implicit(|state, _, _, rates| derivatives(state, rates), jacobian_times)
        .init(|_, _, initial| initial.copy_from_slice(&start), size)
        .build()
        .ok()?;
    let mut solver = problem.bdf::<NalgebraLU<f64>>().ok()?;
    solver.set_stop_time(seconds).ok()?;
    for _ in 0..MOST_STEPS {
        let has_ended = solver.step().ok()? == OdeSolverStopReason::TstopReached;
        let time = solver.state().t;
        let middle = solver.interpolate((path.seconds() + time) / 2.0).ok()?.clone_as_vec();
        let end = solver.state().y.clone_as_vec();
        derivatives(&end, &mut rates);
        is_finite(&rates).then_some(())?;
        path.add_step(time, &middle, &end);
        if has_ended {
            return Some(());
        }
    }
    None
}
