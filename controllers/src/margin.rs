//! What every layer supplies beyond the demands of a bus, so that the errors of its models leave none unserved.

use iesim_plant_models::{Balancing, Bus};

/// As a share of the demands that cannot yield. A store or a market takes up such errors, and then it is zero.
pub(crate) fn margin(bus: &Bus) -> f64 {
    if bus.price.is_none() && bus.joints_that(Balancing::Floats).next().is_none() { 0.02 } else { 0.0 }
}
