//! The real IPOPT, as the reference for our SQP. It gets the same problem, with the exact Hessian.

mod callbacks;
mod library;
mod search;

use crate::{Nlp, NlpSolver, Outcome, Status, Stopping};
use callbacks::Session;
use library::Api;
pub use search::IpoptMissing;
use std::ffi::{CStr, c_int};
use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

/// MUMPS, IPOPT's linear solver, keeps global state.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

const TEXT_OPTIONS: [(&CStr, &CStr); 5] = [
    (c"sb", c"yes"),
    // An ipopt.opt in the working directory must not change a run.
    (c"option_file_name", c""),
    (c"jac_c_constant", c"yes"),
    (c"jac_d_constant", c"yes"),
    (c"mu_strategy", c"monotone"),
];

pub struct Ipopt(&'static Api);

impl Ipopt {
    pub fn load() -> Result<Ipopt, IpoptMissing> {
        search::api().map(Ipopt)
    }
}

impl NlpSolver for Ipopt {
    fn solve(&mut self, problem: &mut dyn Nlp, x: &mut [f64], stopping: Stopping) -> Outcome {
        let (api, limits) = (self.0, problem.limits().clone());
        let mut session = Session::new(problem);
        let Stopping { tolerance, max_iterations } = stopping;
        let numbers = [
            (c"tol", tolerance),
            (c"dual_inf_tol", tolerance),
            (c"compl_inf_tol", tolerance),
            (c"constr_viol_tol", 1e-8),
            (c"bound_relax_factor", 0.0),
            // The start is the last plan, so the barrier begins low and leaves it near its limits.
            (c"mu_init", 1e-5),
            (c"bound_push", 1e-5),
            (c"bound_frac", 1e-5),
        ];
        let integers = [
            (c"print_level", 0),
            (c"max_iter", max_iterations as c_int),
            (c"acceptable_iter", 0),
            // The systems are small, dense and well scaled: ordering, scaling and refining them is wasted time.
            (c"min_refinement_steps", 0),
            (c"mumps_scaling", 0),
            (c"mumps_permuting_scaling", 0),
            (c"mumps_pivot_order", 0),
            (c"mumps_mem_percent", 100),
        ];
        let (size, terms) = (x.len(), (0..limits.rows()).map(|row| limits.row(row).len()).sum::<usize>());
        assert_eq!(size, limits.variables());

        let _lock = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the arrays have the declared lengths, and the session outlives the solve.
        let solve = || unsafe {
            let [rows, terms, triangle] =
                [limits.rows(), terms, size * (size + 1) / 2].map(|count| count as c_int);
            #[rustfmt::skip]
            let handle = (api.create)(
                size as c_int, limits.lower.as_ptr(), limits.upper.as_ptr(),
                rows, row_bounds(&limits.row_lower), row_bounds(&limits.row_upper), terms, triangle, 0,
                callbacks::objective, callbacks::rows, callbacks::gradient, callbacks::jacobian, callbacks::hessian,
            );
            if handle.is_null() {
                return c_int::MIN;
            }
            let ready = integers
                .iter()
                .all(|(name, value)| (api.set_integer)(handle, name.as_ptr(), *value) != 0)
                && numbers.iter().all(|(name, value)| (api.set_number)(handle, name.as_ptr(), *value) != 0)
                && TEXT_OPTIONS
                    .iter()
                    .all(|(name, text)| (api.set_text)(handle, name.as_ptr(), text.as_ptr()) != 0)
                && (api.set_progress)(handle, callbacks::progress) != 0;
            let (none, data) = (null_mut(), (&raw mut session).cast());
            let code = if ready {
                (api.solve)(handle, x.as_mut_ptr(), none, none, none, none, none, data)
            } else {
                c_int::MIN
            };
            (api.free)(handle);
            code
        };
        let code = (size > 0).then(|| api.on_one_thread(solve));
        let objective = session.objective(x);
        let status = match code.unwrap_or(0) {
            _ if !objective.is_finite() => Status::NotFinite,
            0 if limits.violation(x) <= 1e-7 => Status::Solved,
            2 => Status::Infeasible,
            1 | 3 | -2 => Status::Stalled,
            -1 => Status::IterationLimit,
            -13 => Status::NotFinite,
            _ => Status::SolverError,
        };
        Outcome { status, iterations: session.iterations, objective }
    }
}

/// Without rows, IPOPT insists on null pointers.
fn row_bounds(bounds: &[f64]) -> *const f64 {
    if bounds.is_empty() { std::ptr::null() } else { bounds.as_ptr() }
}
