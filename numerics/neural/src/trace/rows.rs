//! Rows of derivatives, each of which is a weighted sum of earlier ones.

#![allow(clippy::needless_range_loop, reason = "loops of constant length are unrolled into registers")]

use iesim_kernels::{Cpu, Line, ZERO, vectorised};
use std::ops::Range;

/// The most lines that are summed in registers.
const WIDEST: usize = 8;

/// Some lines of a row.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub const EMPTY: Span = Span { start: usize::MAX, end: 0 };

    pub fn lines(self) -> Range<usize> {
        self.start.min(self.end)..self.end
    }

    pub fn is_empty(self) -> bool {
        self.start >= self.end
    }

    pub fn overlaps(self, other: Span) -> bool {
        self.start.max(other.start) < self.end.min(other.end)
    }

    pub fn include(&mut self, other: Span) {
        *self = Span { start: self.start.min(other.start), end: self.end.max(other.end) };
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    /// Outside which it is zero, or does not count.
    pub span: Span,
    /// What it has room for. The sums that read it are simplest if they find zeros all along their own spans.
    pub room: Span,
    /// Where its line zero would lie, which may be before the start of the memory.
    pub base: usize,
}

impl Row {
    pub const EMPTY: Row = Row { span: Span::EMPTY, room: Span::EMPTY, base: 0 };

    /// The index of one of its lines in the memory.
    #[inline(always)]
    pub fn at(&self, line: usize) -> usize {
        self.base.wrapping_add(line)
    }

    /// Takes its room at the `end` of the memory.
    pub fn place(&mut self, end: &mut usize) {
        self.base = end.wrapping_sub(self.room.start);
        *end += self.room.lines().len();
    }
}

#[derive(Clone, Copy)]
struct Sum {
    target: u32,
    lines: u32,
    terms: u32,
}

/// A list of sums of rows.
#[derive(Clone, Default)]
pub(super) struct Sweep {
    sums: Vec<Sum>,
    /// Sum after sum, the first line of each term and its factor.
    terms: Vec<[u32; 2]>,
    /// The lines and the factors that they reach.
    lines: usize,
    factors: usize,
}

impl Sweep {
    pub fn clear(&mut self) {
        self.sums.clear();
        self.terms.clear();
        (self.lines, self.factors) = (0, 0);
    }

    /// Adds the step that sets `target` to the sum of the rows times their factors. All have room for its span.
    pub fn push<'r>(&mut self, target: &Row, terms: impl Iterator<Item = (&'r Row, u32)> + Clone) {
        for start in target.span.lines().step_by(WIDEST) {
            let (before, part) = (self.terms.len(), Span { start, end: target.span.end.min(start + WIDEST) });
            let mut last = target.at(start);
            for (row, factor) in terms.clone().filter(|(row, _)| row.span.overlaps(part)) {
                self.terms.push([row.at(start) as u32, factor]);
                last = last.max(row.at(start));
                self.factors = self.factors.max(factor as usize + 1);
            }
            self.lines = self.lines.max(last.saturating_add(part.end - start));
            let (lines, terms) = ((part.end - start) as u32, (self.terms.len() - before) as u32);
            self.sums.push(Sum { target: target.at(start) as u32, lines, terms });
        }
    }

    pub fn run(&self, rows: &mut [Line], factors: &[f64]) {
        assert!(rows.len() >= self.lines && factors.len() >= self.factors);
        vectorised!(|cpu| {
            let mut rest = &self.terms[..];
            for &Sum { target, lines, terms } in &self.sums {
                let own;
                (own, rest) = rest.split_at(terms as usize);
                // SAFETY: the sums reach no further than was just checked.
                unsafe {
                    match lines {
                        1 => sum::<1>(cpu, rows, factors, target, own),
                        2 => sum::<2>(cpu, rows, factors, target, own),
                        3 => sum::<3>(cpu, rows, factors, target, own),
                        4 => sum::<4>(cpu, rows, factors, target, own),
                        5 => sum::<5>(cpu, rows, factors, target, own),
                        6 => sum::<6>(cpu, rows, factors, target, own),
                        7 => sum::<7>(cpu, rows, factors, target, own),
                        _ => sum::<WIDEST>(cpu, rows, factors, target, own),
                    }
                }
            }
        });
    }
}

/// # Safety
///
/// `rows` must have `N` lines from the target on and from each term on, and `factors` must have each term's.
#[inline(always)]
unsafe fn sum<const N: usize>(
    cpu: impl Cpu,
    rows: &mut [Line],
    factors: &[f64],
    target: u32,
    terms: &[[u32; 2]],
) {
    let mut sums = [ZERO; N];
    for &[row, factor] in terms {
        let factor = cpu.splat(unsafe { *factors.get_unchecked(factor as usize) });
        for line in 0..N {
            sums[line] = cpu.mul_add(factor, unsafe { *rows.get_unchecked(row as usize + line) }, sums[line]);
        }
    }
    for line in 0..N {
        unsafe { *rows.get_unchecked_mut(target as usize + line) = sums[line] };
    }
}
