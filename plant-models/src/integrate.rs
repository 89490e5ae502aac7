//! Integration over one step of held inputs.

use diffsol::{NalgebraMat, OdeBuilder, OdeSolverMethod, OdeSolverStopReason, Vector};
use std::cell::RefCell;

/// Relative and absolute tolerance; states are per unit or in °C.
pub const TOLERANCE: f64 = 1e-6;

#[derive(Debug, thiserror::Error)]
#[error("the plant's equations could not be integrated: {0}")]
pub struct IntegrationError(#[from] diffsol::DiffsolError);

/// Moves `state` on by `seconds`.
///
/// Inputs jump at every step, so each step is a restart, which an explicit method does most cheaply (the
/// `integrators` benchmark has the comparison). The result depends on the arguments alone.
pub(crate) fn integrate(
    derivatives: impl FnMut(&[f64], &mut [f64]),
    state: &mut [f64],
    seconds: f64,
) -> Result<(), IntegrationError> {
    if state.is_empty() || seconds == 0.0 {
        return Ok(());
    }
    let derivatives = RefCell::new(derivatives);
    let start = state.to_vec();
    let problem = OdeBuilder::<NalgebraMat<f64>>::new()
        .rtol(TOLERANCE)
        .atol([TOLERANCE])
        .rhs(|state, _, _, rates| derivatives.borrow_mut()(state, rates))
        .init(|_, _, initial| initial.copy_from_slice(&start), start.len())
        .build()?;
    let mut solver = problem.tsit45()?;
    // A step may last hours, however quick the units are.
    solver.config_mut().maximum_number_timesteps = usize::MAX;
    *solver.state_mut().h = seconds.min(0.5);
    solver.set_stop_time(seconds)?;
    while solver.step()? != OdeSolverStopReason::TstopReached {}
    let end = solver.state().y;
    state.iter_mut().enumerate().for_each(|(index, value)| *value = end.get_index(index));
    Ok(())
}
