//! What a power management system does between dispatches: it starts a genset before the load outgrows those that
//! run, and stops one only once its relief is on the bus.

use super::Dispatcher;
use super::fleet::Fleet;
use crate::DispatchSettings;
use iesim_plant_models::Disturbances;
use iesim_plant_models::Quantity::Soc;

/// A battery counts with the power that it can keep up for so long [s].
const BRIDGE: f64 = 600.0;

/// Adds gensets to those that are `wanted` until there is headroom over the `present` load.
pub(super) fn secure(
    method: Dispatcher,
    fleet: Fleet,
    settings: &DispatchSettings,
    present: &Disturbances,
    online: &[bool],
    wanted: &mut [bool],
) {
    let renewable = fleet.renewable(present);
    let mut lacking = present.demand - renewable + settings.headroom * (present.demand + renewable);
    for (unit, member) in fleet.batteries() {
        let lasting = (fleet.measured[unit][Soc] - settings.soc[0] / 2.0) * member.ratings.autonomy / BRIDGE;
        lacking -= (lasting * member.ratings.power).clamp(0.0, fleet.capacity(unit));
    }
    let able = || fleet.gensets().map(|(unit, _)| unit).filter(|&unit| fleet.capacity(unit) > 0.0);
    lacking -= able().filter(|&unit| wanted[unit]).map(|unit| fleet.capacity(unit)).sum::<f64>();
    let takes_all = lacking > 0.0 && method == Dispatcher::AllOn;
    while lacking > 0.0 || takes_all {
        // One that is enough, and of those one that runs already, or else the smallest. Failing that, the largest.
        let rank = |unit: usize| match fleet.capacity(unit) {
            enough if enough >= lacking => (u8::from(!online[unit]), enough),
            short => (2, -short),
        };
        let idle = able().filter(|&unit| !wanted[unit]);
        let Some(unit) =
            idle.min_by(|&a, &b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)))
        else {
            break;
        };
        wanted[unit] = true;
        lacking -= fleet.capacity(unit);
    }
}

/// Whether a genset is to be on.
pub(super) fn runs(fleet: Fleet, unit: usize, online: &[bool], wanted: &[bool]) -> bool {
    let is_awaited = |(other, _): (usize, _)| wanted[other] && !online[other] && fleet.capacity(other) > 0.0;
    wanted[unit] || (online[unit] && fleet.gensets().any(is_awaited))
}
