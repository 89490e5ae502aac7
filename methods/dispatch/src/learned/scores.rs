//! How a model's answers compare with the exact dispatch in the unseen periods.

use super::{Rollout, first_unseen};
use crate::{Case, Checked};
use serde::Serialize;

/// Of a unit's largest power. Below it, a percentage error means nothing.
const LEAST_FOR_PERCENTAGE: f64 = 0.01;

/// Before projection.
#[derive(Serialize)]
pub struct UnitScores {
    pub name: String,
    /// Absent if the exact power is constant.
    pub r2: Option<f64>,
    pub mse: f64,
    pub mae: f64,
    /// In per cent. Absent if the unit gave nothing.
    pub mape: Option<f64>,
}

#[derive(Serialize)]
pub struct Scores {
    pub units: Vec<UnitScores>,
    /// The mean size of the imbalance in a period, before projection.
    pub imbalance: f64,
    /// Likewise, of the power beyond limits and ramps.
    pub overstep: f64,
    /// By what share the projected dispatch costs more than the exact one.
    pub extra_cost: f64,
}

impl Scores {
    pub fn new(case: &Case, rollout: &Rollout, exact: &Checked) -> Scores {
        let (first, width) = (first_unseen(case), case.width());
        let [raw, projected, exact] =
            [&rollout.raw[..], rollout.dispatch.power(), exact.power()].map(|all| &all[first * width..]);
        let unit = |(column, name): (usize, &str)| {
            let pairs: Vec<(f64, f64)> =
                exact.iter().copied().zip(raw.iter().copied()).skip(column).step_by(width).collect();
            UnitScores::new(name, &pairs, 1e-6 * case.size())
        };
        let imbalances =
            (first..).zip(raw.chunks(width)).map(|(period, row)| case.surplus(period, row).abs());
        Scores {
            units: case.names().into_iter().enumerate().map(unit).collect(),
            imbalance: mean(imbalances),
            overstep: mean(rollout.oversteps[first..].iter().copied()),
            extra_cost: (case.cost(projected) - case.cost(exact)) / case.cost(exact).abs(),
        }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

impl UnitScores {
    /// Each pair is the exact power and the answer.
    fn new(name: &str, pairs: &[(f64, f64)], noise: f64) -> UnitScores {
        let (exact, errors) =
            (pairs.iter().map(|pair| pair.0), pairs.iter().map(|(exact, own)| (own - exact).abs()));
        let (centre, mse) = (mean(exact.clone()), mean(errors.clone().map(|error| error * error)));
        let variance = mean(exact.clone().map(|power| (power - centre).powi(2)));
        let least = noise.max(LEAST_FOR_PERCENTAGE * exact.clone().fold(0.0, f64::max));
        let shares =
            exact.zip(errors.clone()).filter(|&(power, _)| power > least).map(|(power, error)| error / power);
        let (r2, mape) = ((variance.sqrt() > noise).then(|| 1.0 - mse / variance), 100.0 * mean(shares));
        UnitScores { name: name.into(), r2, mse, mae: mean(errors), mape: mape.is_finite().then_some(mape) }
    }
}

#[test]
fn scores_are_those_worked_out_by_hand() {
    let own = UnitScores::new("", &[(0.0, 1.0), (2.0, 2.0), (4.0, 2.0), (10.0, 10.0)], 1e-9);
    assert_eq!((own.r2, own.mse, own.mae), (Some(1.0 - 5.0 / 56.0), 1.25, 0.75));
    assert!((own.mape.unwrap() - 50.0 / 3.0).abs() < 1e-12);
}
