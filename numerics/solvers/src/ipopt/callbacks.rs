//! What IPOPT calls back. In each, `data` is the [`Session`] given to `IpoptSolve`, and every array has the
//! length that was declared for it.

use super::library::{Data, Flag};
use crate::{Curvature, Nlp};
use iesim_kernels::padded;
use std::ffi::c_int;
use std::slice::{from_raw_parts, from_raw_parts_mut};

pub(super) struct Session<'p> {
    pub problem: &'p mut dyn Nlp,
    pub iterations: u32,
    /// Where the problem was last evaluated; what is known there is not computed again.
    point: Vec<f64>,
    objective: f64,
    gradient: Vec<f64>,
    hessian: Vec<f64>,
}

impl<'p> Session<'p> {
    pub fn new(problem: &'p mut dyn Nlp) -> Self {
        Session {
            problem,
            iterations: 0,
            point: Vec::new(),
            objective: 0.0,
            gradient: Vec::new(),
            hessian: Vec::new(),
        }
    }

    pub fn objective(&mut self, x: &[f64]) -> f64 {
        if self.point != x || x.is_empty() {
            x.clone_into(&mut self.point);
            self.objective = self.problem.objective(x);
            self.gradient.clear();
        }
        self.objective
    }

    fn gradient(&mut self, x: &[f64]) -> &[f64] {
        self.objective(x);
        if self.gradient.is_empty() {
            self.gradient.resize(x.len(), 0.0);
            self.problem.gradient(&mut self.gradient);
        }
        &self.gradient
    }
}

fn finite(values: &[f64]) -> Flag {
    values.iter().all(|value| value.is_finite()).into()
}

unsafe fn session<'a>(data: Data) -> &'a mut Session<'a> {
    unsafe { &mut *data.cast() }
}

unsafe fn write_pattern(
    entries: impl Iterator<Item = (usize, usize)>,
    rows: *mut c_int,
    columns: *mut c_int,
) {
    for (at, (row, column)) in entries.enumerate() {
        unsafe { (*rows.add(at), *columns.add(at)) = (row as c_int, column as c_int) };
    }
}

pub unsafe extern "C" fn objective(n: c_int, x: *const f64, _: Flag, out: *mut f64, data: Data) -> Flag {
    unsafe {
        *out = session(data).objective(from_raw_parts(x, n as usize));
        finite(&[*out])
    }
}

pub unsafe extern "C" fn gradient(n: c_int, x: *const f64, _: Flag, out: *mut f64, data: Data) -> Flag {
    let (session, x, out) =
        unsafe { (session(data), from_raw_parts(x, n as usize), from_raw_parts_mut(out, n as usize)) };
    out.copy_from_slice(session.gradient(x));
    finite(out)
}

pub unsafe extern "C" fn rows(n: c_int, x: *const f64, _: Flag, m: c_int, out: *mut f64, data: Data) -> Flag {
    for row in 0..m as usize {
        unsafe {
            *out.add(row) = session(data).problem.limits().row_value(row, from_raw_parts(x, n as usize))
        };
    }
    1
}

#[rustfmt::skip]
pub unsafe extern "C" fn jacobian(
    _: c_int, _: *const f64, _: Flag, _: c_int, _: c_int,
    rows: *mut c_int, columns: *mut c_int, out: *mut f64, data: Data,
) -> Flag {
    let limits = unsafe { session(data) }.problem.limits();
    let entries = (0..limits.rows()).flat_map(|row| limits.row(row).iter().map(move |term| (row, term)));
    if out.is_null() {
        unsafe { write_pattern(entries.map(|(row, term)| (row, term.0)), rows, columns) };
    } else {
        entries.enumerate().for_each(|(at, (_, term))| unsafe { *out.add(at) = term.1 });
    }
    1
}

#[rustfmt::skip]
pub unsafe extern "C" fn hessian(
    n: c_int, x: *const f64, _: Flag, factor: f64, _: c_int, _: *const f64, _: Flag, count: c_int,
    rows: *mut c_int, columns: *mut c_int, out: *mut f64, data: Data,
) -> Flag {
    let (size, stride) = (n as usize, padded(n as usize));
    let triangle = (0..size).flat_map(|row| (0..=row).map(move |column| (row, column)));
    if out.is_null() {
        unsafe { write_pattern(triangle, rows, columns) };
        return 1;
    }
    let (session, x, out) = unsafe { (session(data), from_raw_parts(x, size), from_raw_parts_mut(out, count as usize)) };
    session.gradient(x);
    session.hessian.resize(size * stride, 0.0);
    session.problem.hessian(Curvature::Exact, &mut session.hessian, stride);
    for (out, (row, column)) in out.iter_mut().zip(triangle) {
        *out = factor * session.hessian[row * stride + column];
    }
    finite(out)
}

#[rustfmt::skip]
pub unsafe extern "C" fn progress(
    _: c_int, iteration: c_int, _: f64, _: f64, _: f64, _: f64, _: f64, _: f64, _: f64, _: f64, _: c_int,
    data: Data,
) -> Flag {
    unsafe { session(data) }.iterations = iteration as u32;
    1
}
