//! Sums of products.

#![allow(clippy::needless_range_loop, reason = "loops of constant length are unrolled into registers")]

use crate::{Cpu, Line, ZERO, in_blocks};

/// Sets `sum` to the sum of `coefficient * row` over the terms, or adds that if it is to `keep` its values. No
/// row is shorter than it.
#[inline(always)]
pub fn combine<'r>(
    cpu: impl Cpu,
    sum: &mut [Line],
    keep: bool,
    terms: impl Iterator<Item = (f64, &'r [Line])> + Clone,
) {
    in_blocks!(0..sum.len(), [1, 2, 3, 4, 5; 6], |start, N| {
        let stored: &mut [Line; N] = sum[start..].first_chunk_mut().expect("the block lies within");
        let mut registers = if keep { *stored } else { [ZERO; N] };
        for (coefficient, row) in terms.clone() {
            let row = &row[start..start + N];
            for index in 0..N {
                registers[index] = cpu.scale_add(coefficient, row[index], registers[index]);
            }
        }
        *stored = registers;
    });
}

/// `sums` plus the product of `R` rows of coefficients and `N` columns of lines, as far as the first column goes.
#[inline(always)]
pub fn product<const R: usize, const N: usize>(
    cpu: impl Cpu,
    mut sums: [[Line; N]; R],
    coefficients: [&[f64]; R],
    columns: [&[Line]; N],
) -> [[Line; N]; R] {
    let depth = columns[0].len();
    assert!(
        coefficients.iter().all(|row| row.len() >= depth) && columns.iter().all(|each| each.len() >= depth)
    );
    macro_rules! add_term {
        ($sums:ident, $term:expr) => {
            for row in 0..R {
                for column in 0..N {
                    // SAFETY: the term is below `depth`, which all slices reach.
                    let (factor, line) = unsafe {
                        (*coefficients[row].get_unchecked($term), *columns[column].get_unchecked($term))
                    };
                    $sums[row][column] = cpu.scale_add(factor, line, $sums[row][column]);
                }
            }
        };
    }
    if R * N >= 4 {
        for term in 0..depth {
            add_term!(sums, term);
        }
        return sums;
    }
    // So few sums would each wait on their last addition. Two strands keep the processor busy.
    let mut odd = [[ZERO; N]; R];
    for pair in 0..depth / 2 {
        add_term!(sums, 2 * pair);
        add_term!(odd, 2 * pair + 1);
    }
    if depth % 2 == 1 {
        add_term!(sums, depth - 1);
    }
    for row in 0..R {
        for column in 0..N {
            sums[row][column] = cpu.add(sums[row][column], odd[row][column]);
        }
    }
    sums
}

/// Adds the first `R` rows of the outer product of `left` and `right` to `block`.
#[inline(always)]
pub fn add_outer<const R: usize>(cpu: impl Cpu, block: &mut [Line; R], left: &Line, right: Line) {
    for row in 0..R {
        block[row] = cpu.scale_add(left[row], right, block[row]);
    }
}

/// As far as the shorter one goes.
#[inline(always)]
pub fn dot(cpu: impl Cpu, left: &[Line], right: &[Line]) -> f64 {
    let mut strands = ZERO;
    for (left, right) in left.iter().zip(right) {
        strands = cpu.mul_add(*left, *right, strands);
    }
    let [a, b, c, d, e, f, g, h] = strands;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
