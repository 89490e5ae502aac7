//! A lower bound on the cost of every set of generators.
//!
//! The shares are cut into narrow bands. Within a band a generator gives at most its power at the band's top, and
//! each unit of that costs at least its lowest average cost in the band. If it may also give any part of that power,
//! the merit order is the cheapest way to meet a load. Every set runs in some band, so the least over them is a bound.

use super::fleet::Fleet;
use crate::Generator;

const BANDS: u32 = 256;
/// The bound is for a load that is smaller by this share, since sets may miss it by rounding.
const SLACK: f64 = 1e-10;

/// For each band, the generators that can run in it, the cheapest first.
pub struct MeritOrders(Vec<Vec<Block>>);

/// One generator's power in a band.
struct Block {
    /// Per unit of energy.
    price: f64,
    /// The power and the cost per hour of this block and all cheaper ones.
    total_power: f64,
    total_cost: f64,
}

impl MeritOrders {
    pub fn new(fleet: &Fleet) -> MeritOrders {
        let edge = |band: u32| fleet.share_at(f64::from(band) / f64::from(BANDS));
        MeritOrders((0..BANDS).map(|band| merit_order(fleet, edge(band), edge(band + 1))).collect())
    }

    /// No set that gives at least `power` costs less per hour. Infinite if none gives so much.
    pub fn bound(&self, power: f64) -> f64 {
        let power = power.max(0.0) * (1.0 - SLACK);
        let cost = |blocks: &Vec<Block>| {
            let marginal = blocks.get(blocks.partition_point(|block| block.total_power < power))?;
            Some(marginal.total_cost - marginal.price * (marginal.total_power - power))
        };
        self.0.iter().filter_map(cost).fold(f64::INFINITY, f64::min)
    }
}

fn merit_order(fleet: &Fleet, bottom: f64, top: f64) -> Vec<Block> {
    let mut offers = Vec::new();
    for (_, unit) in fleet.units.iter().filter(|(_, unit)| unit.pmin / unit.pmax <= top + SLACK) {
        let most = unit.pmin.max(top * unit.pmax);
        offers.push((lowest_average_cost(unit, unit.pmin.max(bottom * unit.pmax), most), most));
    }
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut total_power, mut total_cost) = (0.0, 0.0);
    let block = |(price, power): (f64, f64)| {
        total_power += power;
        total_cost += price * power;
        Block { price, total_power, total_cost }
    };
    offers.into_iter().map(block).collect()
}

/// The average cost a / P + b + c P is least at an end of the range, or where its slope is zero.
fn lowest_average_cost(unit: &Generator, least: f64, most: f64) -> f64 {
    let average = |power: f64| unit.b + unit.c * power + if unit.a == 0.0 { 0.0 } else { unit.a / power };
    let flat = if unit.a > 0.0 && unit.c > 0.0 { (unit.a / unit.c).sqrt().clamp(least, most) } else { most };
    average(least).min(average(most)).min(average(flat))
}
