//! HiGHS through its C interface.

use super::choice::Kind;
use super::{Milp, Search};
use crate::simplex::Basis;
use highs_sys::*;
use std::ffi::{CStr, c_char, c_int, c_void};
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

/// A model inside HiGHS. Its methods give `None` if HiGHS refuses.
pub(super) struct Highs<'m> {
    pointer: *mut c_void,
    milp: &'m Milp,
}

impl Drop for Highs<'_> {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `Highs_create`, and is not used again.
        unsafe { Highs_destroy(self.pointer) }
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

fn accepted(status: HighsInt) -> Option<()> {
    (status != STATUS_ERROR).then_some(())
}

// SAFETY, throughout: the instance is alive, and every array has the length that HiGHS expects of it.
impl<'m> Highs<'m> {
    fn new(milp: &'m Milp, has_integers: bool) -> Option<Self> {
        let limits = &milp.limits;
        // HiGHS takes such a cost, and its simplex method then never ends.
        if !milp.costs.iter().all(|cost| cost.is_finite()) {
            return None;
        }
        let (mut starts, mut indices, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..limits.rows() {
            starts.push(indices.len() as HighsInt);
            indices.extend(limits.row(row).iter().map(|term| term.0 as HighsInt));
            weights.extend(limits.row(row).iter().map(|term| term.1));
        }
        let mut kinds: Vec<HighsInt> = vec![VAR_TYPE_CONTINUOUS; limits.variables()];
        for choice in milp.choices.iter().filter(|_| has_integers) {
            if let Kind::Switch(binary) = choice.kind {
                kinds[binary] = VAR_TYPE_INTEGER;
            }
        }
        let [columns, rows, terms] =
            [limits.variables(), limits.rows(), indices.len()].map(|count| count as HighsInt);
        let interrupt = Arc::as_ptr(&milp.interrupt).cast_mut().cast();
        let highs = Highs { pointer: unsafe { Highs_create() }, milp };
        highs.switch_off(c"output_flag")?;
        highs.set(c"threads", 1)?;
        #[rustfmt::skip]
        accepted(unsafe { Highs_passMip(
            highs.pointer, columns, rows, terms, MATRIX_FORMAT_ROW_WISE, OBJECTIVE_SENSE_MINIMIZE,
            milp.offset, milp.costs.as_ptr(), limits.lower.as_ptr(), limits.upper.as_ptr(),
            limits.row_lower.as_ptr(), limits.row_upper.as_ptr(),
            starts.as_ptr(), indices.as_ptr(), weights.as_ptr(), kinds.as_ptr(),
        ) })?;
        accepted(unsafe { Highs_setCallback(highs.pointer, Some(pass_on_interrupt), interrupt) })?;
        for callback in
            [kHighsCallbackMipInterrupt, kHighsCallbackSimplexInterrupt, kHighsCallbackIpmInterrupt]
        {
            accepted(unsafe { Highs_startCallback(highs.pointer, callback) })?;
        }
        Some(highs)
    }

    fn switch_off(&self, option: &CStr) -> Option<()> {
        accepted(unsafe { Highs_setBoolOptionValue(self.pointer, option.as_ptr(), 0) })
    }

    fn set(&self, option: &CStr, value: HighsInt) -> Option<()> {
        accepted(unsafe { Highs_setIntOptionValue(self.pointer, option.as_ptr(), value) })
    }

    fn set_number(&self, option: &CStr, value: f64) -> Option<()> {
        accepted(unsafe { Highs_setDoubleOptionValue(self.pointer, option.as_ptr(), value) })
    }

    fn set_text(&self, option: &CStr, value: &CStr) -> Option<()> {
        accepted(unsafe { Highs_setStringOptionValue(self.pointer, option.as_ptr(), value.as_ptr()) })
    }

    fn run(&self) -> Option<Answer> {
        let (mut primal, mut x) = (SOLUTION_STATUS_NONE, vec![0.0; self.milp.limits.variables()]);
        unsafe {
            accepted(Highs_run(self.pointer))?;
            Highs_getIntInfoValue(self.pointer, c"primal_solution_status".as_ptr(), &mut primal);
            Highs_getSolution(self.pointer, x.as_mut_ptr(), null_mut(), null_mut(), null_mut());
            let model_status = Highs_getModelStatus(self.pointer);
            let is_optimal = model_status == MODEL_STATUS_OPTIMAL;
            let bound = if is_optimal { Highs_getObjectiveValue(self.pointer) } else { f64::NEG_INFINITY };
            let x = (primal == SOLUTION_STATUS_FEASIBLE).then_some(x);
            Some(Answer { model_status, x, bound, nodes: 0 })
        }
    }

    /// Of the linear relaxation, by the interior-point method.
    pub fn optimal_basis(milp: &'m Milp) -> Option<Basis> {
        let highs = Highs::new(milp, false)?;
        highs.set_text(c"solver", c"ipx")?;
        highs.run().filter(|answer| answer.model_status == MODEL_STATUS_OPTIMAL)?;
        let mut statuses = vec![0; milp.limits.variables() + milp.limits.rows()];
        let (columns, rows) = statuses.split_at_mut(milp.limits.variables());
        accepted(unsafe { Highs_getBasis(highs.pointer, columns.as_mut_ptr(), rows.as_mut_ptr()) })?;
        Some(Basis::of(statuses.into_iter().map(|status| status == kHighsBasisStatusBasic)))
    }

    /// HiGHS's own branch and cut.
    pub fn search(milp: &'m Milp, search: Search, start: Option<&[f64]>, presolve: bool) -> Option<Answer> {
        let (highs, presolve) = (Highs::new(milp, true)?, if presolve { c"on" } else { c"off" });
        highs.set(c"mip_max_nodes", search.max_nodes as HighsInt)?;
        highs.set_number(c"mip_rel_gap", search.relative_gap)?;
        highs.set_number(c"mip_abs_gap", search.absolute_gap)?;
        highs.set_text(c"presolve", presolve)?;
        // On our schedules, strong branching and the feasibility jump cost more time than they save.
        highs.set(c"mip_pscost_minreliable", 0)?;
        highs.switch_off(c"mip_heuristic_run_feasibility_jump")?;
        if let Some(start) = start.filter(|start| start.len() == milp.limits.variables()) {
            accepted(unsafe { Highs_setSolution(highs.pointer, start.as_ptr(), null(), null(), null()) })?;
        }
        let mut answer = highs.run()?;
        if !milp.choices.is_empty() {
            unsafe {
                Highs_getDoubleInfoValue(highs.pointer, c"mip_dual_bound".as_ptr(), &mut answer.bound);
                Highs_getInt64InfoValue(highs.pointer, c"mip_node_count".as_ptr(), &mut answer.nodes);
            }
        }
        Some(answer)
    }
}
