//! Which variable enters the basis: the ratio test that flips bounds on its way, with Harris's tolerance. Both are as in
//! Koberstein, *The dual simplex method: techniques for a fast and stable implementation* (2005).

/// By how much a reduced cost may have the wrong sign.
pub(super) const DUAL_TOLERANCE: f64 = 1e-9;

/// A variable whose move away from its bound brings the leaving one nearer to its own.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub variable: usize,
    /// What a unit of that move achieves, and what it costs.
    pub pivot: f64,
    pub cost: f64,
    pub range: f64,
}

/// The place of the entering candidate, and how many at the front are to move to their other bound instead. `None`
/// without any candidate.
///
/// The cheapest come first, in groups that are equal within the tolerance, until the `shortfall` is made up.
pub(super) fn choose(candidates: &mut [Candidate], mut shortfall: f64) -> Option<(usize, usize)> {
    let (mut passed, mut chosen, mut largest) = (0, None, 0.0_f64);
    while passed < candidates.len() && shortfall > 0.0 {
        let (mut cost, mut pivot) = (f64::INFINITY, 1.0);
        for candidate in &candidates[passed..] {
            if (candidate.cost + DUAL_TOLERANCE) * pivot < cost * candidate.pivot {
                (cost, pivot) = (candidate.cost + DUAL_TOLERANCE, candidate.pivot);
            }
        }
        let (first, mut best) = (passed, passed);
        for place in first..candidates.len() {
            let candidate = candidates[place];
            if candidate.cost * pivot <= cost * candidate.pivot {
                candidates.swap(place, passed);
                shortfall -= candidate.pivot * candidate.range;
                if candidate.pivot > candidates[best].pivot {
                    best = passed;
                }
                passed += 1;
            }
        }
        if passed == first {
            break;
        }
        // A shorter step is better than a small pivot.
        largest = largest.max(candidates[best].pivot);
        if candidates[best].pivot >= 0.01 * largest.min(1.0) {
            chosen = Some((best, first));
        }
    }
    chosen
}
