//! One call of HiGHS through its C interface.

use super::{Milp, Search};
use highs_sys::*;
use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(super) struct Answer {
    pub model_status: HighsInt,
    /// Only where HiGHS says that it has a feasible point.
    pub x: Option<Vec<f64>>,
    pub bound: f64,
    pub nodes: i64,
}

struct Instance(*mut c_void);

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `Highs_create`, and is not used again.
        unsafe { Highs_destroy(self.0) }
    }
}

/// `flag` is the model's `interrupt`.
unsafe extern "C" fn pass_on_interrupt(
    _: c_int,
    _: *const c_char,
    _: *const HighsCallbackDataOut,
    answer: *mut HighsCallbackDataIn,
    flag: *mut c_void,
) {
    // SAFETY: HiGHS passes a valid answer or none, and the flag outlives the solve.
    unsafe {
        if let Some(answer) = answer.as_mut() {
            answer.user_interrupt = (*flag.cast::<AtomicBool>()).load(Ordering::Relaxed).into();
        }
    }
}

/// `None` if HiGHS refuses the model or an option.
pub(super) fn run(milp: &Milp, search: Search, start: Option<&[f64]>, presolve: bool) -> Option<Answer> {
    let limits = &milp.limits;
    let (mut starts, mut indices, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    for row in 0..limits.rows() {
        starts.push(indices.len() as HighsInt);
        indices.extend(limits.row(row).iter().map(|term| term.0 as HighsInt));
        weights.extend(limits.row(row).iter().map(|term| term.1));
    }
    let kinds: Vec<HighsInt> = milp.integer.iter().map(|&integer| integer.into()).collect();
    let [columns, rows, terms] =
        [limits.variables(), limits.rows(), indices.len()].map(|count| count as HighsInt);
    let accepted = |status: HighsInt| (status != STATUS_ERROR).then_some(());
    // SAFETY: every array has the length passed with it, and the instance is alive throughout.
    unsafe {
        let instance = Instance(Highs_create());
        let highs = instance.0;
        accepted(Highs_setBoolOptionValue(highs, c"output_flag".as_ptr(), 0))?;
        accepted(Highs_setIntOptionValue(highs, c"threads".as_ptr(), 1))?;
        accepted(Highs_setIntOptionValue(highs, c"mip_max_nodes".as_ptr(), search.max_nodes as HighsInt))?;
        accepted(Highs_setDoubleOptionValue(highs, c"mip_rel_gap".as_ptr(), search.relative_gap))?;
        accepted(Highs_setDoubleOptionValue(highs, c"mip_abs_gap".as_ptr(), search.absolute_gap))?;
        accepted(Highs_setStringOptionValue(
            highs,
            c"presolve".as_ptr(),
            if presolve { c"on" } else { c"off" }.as_ptr(),
        ))?;
        // On our schedules, strong branching and the feasibility jump cost more time than they save.
        accepted(Highs_setIntOptionValue(highs, c"mip_pscost_minreliable".as_ptr(), 0))?;
        accepted(Highs_setBoolOptionValue(highs, c"mip_heuristic_run_feasibility_jump".as_ptr(), 0))?;
        #[rustfmt::skip]
        accepted(Highs_passMip(
            highs, columns, rows, terms, MATRIX_FORMAT_ROW_WISE, OBJECTIVE_SENSE_MINIMIZE,
            milp.offset, milp.costs.as_ptr(), limits.lower.as_ptr(), limits.upper.as_ptr(),
            limits.row_lower.as_ptr(), limits.row_upper.as_ptr(),
            starts.as_ptr(), indices.as_ptr(), weights.as_ptr(), kinds.as_ptr(),
        ))?;
        if let Some(start) = start.filter(|start| start.len() == limits.variables()) {
            accepted(Highs_setSolution(highs, start.as_ptr(), null(), null(), null()))?;
        }
        let interrupt = Arc::as_ptr(&milp.interrupt).cast_mut().cast();
        accepted(Highs_setCallback(highs, Some(pass_on_interrupt), interrupt))?;
        accepted(Highs_startCallback(highs, kHighsCallbackMipInterrupt))?;
        accepted(Highs_run(highs))?;

        let (mut primal, mut bound, mut nodes) = (SOLUTION_STATUS_NONE, f64::NEG_INFINITY, 0);
        Highs_getIntInfoValue(highs, c"primal_solution_status".as_ptr(), &mut primal);
        let model_status = Highs_getModelStatus(highs);
        if milp.integer.contains(&true) {
            Highs_getDoubleInfoValue(highs, c"mip_dual_bound".as_ptr(), &mut bound);
            Highs_getInt64InfoValue(highs, c"mip_node_count".as_ptr(), &mut nodes);
        } else if model_status == MODEL_STATUS_OPTIMAL {
            bound = Highs_getObjectiveValue(highs);
        }
        let mut x = vec![0.0; limits.variables()];
        Highs_getSolution(highs, x.as_mut_ptr(), null_mut(), null_mut(), null_mut());
        Some(Answer { model_status, x: (primal == SOLUTION_STATUS_FEASIBLE).then_some(x), bound, nodes })
    }
}
