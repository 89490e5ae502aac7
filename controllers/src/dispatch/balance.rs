//! Shares one step's load among the units.
//!
//! The batteries keep to their preferred powers as long as the gensets can follow. Then they make up the rest. A
//! surplus beyond that is curtailed.

use super::fleet::Offer;

/// No share lies further from its limits than so many times its weight.
const WIDEST_SHIFT: f64 = 8.0;
const BISECTIONS: usize = 54;

/// One unit's part [kW].
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub preferred: f64,
    /// Departures from the preferred powers are in proportion to this.
    pub weight: f64,
    pub limits: [f64; 2],
    /// The limits when nothing else helps.
    pub utmost: [f64; 2],
    /// The unit gives `power + lag * (output - power)`.
    pub lag: f64,
    pub output: f64,
    /// The answer.
    pub power: f64,
}

impl Share {
    pub fn new(preferred: f64, weight: f64, limits: [f64; 2]) -> Share {
        Share { preferred, weight, limits, utmost: limits, ..Share::default() }
    }

    pub fn delivered(&self) -> f64 {
        self.power + self.lag * (self.output - self.power)
    }
}

/// With a share for each of the fleet's gensets and batteries, in their order.
#[derive(Clone, Default)]
pub(super) struct Balance {
    pub gensets: Vec<Share>,
    pub batteries: Vec<Share>,
}

/// What is left to PV and wind, and to the frequency or the grid.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    /// The share of its `max_curtailment` that each unit is told to forgo.
    pub commanded: f64,
    /// The share of the remaining power that is held back. Only an island can do that.
    pub held_back: f64,
    /// The load that no set-point covers; negative for a surplus [kW].
    pub unmet: f64,
}

impl Balance {
    pub fn share(&mut self, load: f64, offer: Offer, is_island: bool) -> Rest {
        let Balance { gensets, batteries } = self;
        let net = load - offer.power;
        let preferred: f64 = batteries.iter().map(|battery| battery.preferred).sum();
        spread(gensets, net - preferred, |share| share.limits);
        spread(batteries, net - delivered(gensets), |share| share.limits);

        let lacking = net - delivered(gensets) - delivered(batteries);
        let commanded = (-lacking).clamp(0.0, offer.commandable);
        let remaining = offer.power - commanded;
        let held_back = if is_island { (-lacking - commanded).clamp(0.0, remaining) } else { 0.0 };
        let net = net + commanded + held_back;
        if lacking > 0.0 {
            spread(gensets, net - delivered(batteries), |share| share.utmost);
        } else if lacking + commanded + held_back < 0.0 {
            spread(batteries, net - delivered(gensets), |share| share.utmost);
        }
        // Rounding must not count as curtailment.
        let ratio = |part: f64, whole: f64| if part > 1e-9 * offer.power { part / whole } else { 0.0 };
        Rest {
            commanded: ratio(commanded, offer.commandable),
            held_back: ratio(held_back, remaining),
            unmet: net - delivered(gensets) - delivered(batteries),
        }
    }
}

fn delivered(shares: &[Share]) -> f64 {
    shares.iter().map(Share::delivered).sum()
}

/// Shifts all shares from their preferred powers by one multiple of their weights, so that they add up to `total`, or
/// as nearly as their limits allow.
fn spread(shares: &mut [Share], total: f64, limits: impl Fn(&Share) -> [f64; 2]) {
    let at = |share: &Share, shift: f64| {
        let [low, high] = limits(share);
        (share.preferred + shift * share.weight).min(high).max(low)
    };
    let (mut below, mut above) = (-WIDEST_SHIFT, WIDEST_SHIFT);
    for _ in 0..BISECTIONS {
        let shift = (below + above) / 2.0;
        let sum: f64 = shares.iter().map(|share| at(share, shift)).sum();
        if sum <= total {
            below = shift;
        }
        if sum >= total {
            above = shift;
        }
        if below == above {
            break;
        }
    }
    for share in shares {
        share.power = at(share, above);
    }
}
