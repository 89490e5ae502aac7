//! The curvature that one problem hands on to the next.

use serde::{Deserialize, Serialize};

/// The part of a Hessian that comes from the operations' second derivatives. It is a good guess for a similar problem, and
/// far cheaper than to find them anew.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct EarlierBends {
    /// A hash of where the entries lie in the Hessian.
    pub(super) layout: u64,
    pub(super) entries: Vec<f64>,
}

impl EarlierBends {
    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// Unlike a clone, it keeps its memory, and takes as much as `other` has.
    pub fn copy_from(&mut self, other: &EarlierBends) {
        self.layout = other.layout;
        self.entries.clear();
        self.entries.reserve_exact(other.entries.capacity());
        self.entries.extend_from_slice(&other.entries);
    }
}
