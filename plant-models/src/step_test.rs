//! Nominal values and time constants, measured on each unit alone.

use crate::Quantity::{self, Cooling, Flow, Fuel, Inlet, Room, Soc};
use crate::{IntegrationError, Member, Rig, Values, Water};

/// The step in the main input, over its rated value.
const STEP: f64 = 0.15;
/// A store counts as empty below this charge, since its output tapers off.
const EMPTY: f64 = 1e-3;
/// The response is sampled at times that each lie this factor after the last.
const SPACING: f64 = 1.01;
/// A response's curve keeps one in so many samples, up to so many time constants.
const THINNING: usize = 10;
const CURVE_LENGTH: f64 = 6.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Response {
    pub quantity: Quantity,
    /// In the user's units.
    pub nominal: f64,
    /// Time to 63.2 % of the final change; for a charge, from full to empty at rated output. Zero for an output
    /// that follows at once, and `None` where a time constant says nothing [s].
    pub time_constant: Option<f64>,
    /// Seconds since the step, with the value in the user's units. Empty for a charge, and without a lag.
    pub curve: Vec<(f64, f64)>,
}

/// The input that a unit is tested by, and the step in it. `None` for a unit that nothing moves.
fn main_input(member: &Member) -> Option<(Quantity, f64)> {
    if member.is_on_water_as(Water::Warms) {
        return Some((Inlet, 0.75));
    }
    match member.commands.first().filter(|_| !member.follows_weather()) {
        Some(main) if main.nominal - STEP >= main.limits[0] => Some((main.quantity, -STEP)),
        Some(main) => {
            let further = main
                .limits
                .map(|limit| limit - main.nominal)
                .into_iter()
                .max_by(|a, b| a.abs().total_cmp(&b.abs()));
            Some((main.quantity, further?.clamp(-STEP, STEP)))
        }
        None if member.feels(Flow) => Some((Flow, -STEP)),
        None => member
            .conditions
            .last()
            .map(|last| (last.quantity, -STEP * if last.nominal == 0.0 { 1.0 } else { last.nominal })),
    }
}

/// The unit's outputs at the nominal point, and how fast each follows a step down in its main input.
pub fn step_test(member: &Member) -> Result<Vec<Response>, IntegrationError> {
    let is_series = member.is_passive() && !member.is_users;
    let Some((input, step)) = main_input(member).filter(|_| !is_series) else {
        return Ok(Vec::new());
    };
    let flows = member.ports.iter().map(|port| port.quantity).filter(|&flow| flow != Fuel);
    let outputs: Vec<Quantity> =
        flows.chain(member.has_cooling().then_some(Cooling)).chain(member.level()).collect();
    let (settling, longest) = match member.level() {
        Some(Room) => (1e7, 1e7),
        Some(_) => (0.0, 60.0),
        None => (member.settling_time.max(3600.0), member.settling_time.max(20_000.0)),
    };
    let mut rig = Rig::new(&member.unit, member);
    if member.is_on_water_as(Water::Warms) {
        // A room with a coil is tested with its heaters off.
        for command in &member.commands {
            rig.values[command.quantity] = 0.0;
        }
    }
    rig.advance(settling)?;
    let nominal = rig.values;
    if member.store.is_some() {
        rig = Rig::new(&member.unit, member).at_level(0.5);
    }
    rig.values[input] += step;
    let samples = sample(rig, longest)?;
    let respond = |&quantity: &Quantity| {
        let time_constant = match quantity {
            Soc => Some(time_to_empty(member, input)?),
            _ if member.zone.is_some() && quantity != Room => None,
            _ => {
                let last = samples[samples.len() - 1].1[quantity];
                let progress =
                    |values: &Values| (values[quantity] - nominal[quantity]) / (last - nominal[quantity]);
                Some(crossing(&samples, progress, 1.0 - (-1.0_f64).exp()))
            }
        };
        let scaled = |values: &Values| values[quantity] * member.ratings.scale(quantity) + 0.0;
        let end = time_constant.filter(|_| quantity != Soc).map_or(0.0, |seconds| CURVE_LENGTH * seconds);
        let kept = samples.iter().step_by(THINNING).take_while(|(time, _)| *time < end);
        let curve = kept.map(|(time, values)| (*time, scaled(values))).collect();
        Ok(Response { quantity, nominal: scaled(&nominal), time_constant, curve })
    };
    outputs.iter().map(respond).collect()
}

fn sample(mut rig: Rig, longest: f64) -> Result<Vec<(f64, Values)>, IntegrationError> {
    let (mut samples, mut now, mut next) = (Vec::new(), 0.0, 1e-3);
    while now < longest {
        rig.advance(next - now)?;
        samples.push((next, rig.values));
        (now, next) = (next, next * SPACING);
    }
    Ok(samples)
}

/// When `progress` first reaches `level`; zero if it has by the first sample.
fn crossing(samples: &[(f64, Values)], progress: impl Fn(&Values) -> f64, level: f64) -> f64 {
    match samples.iter().position(|(_, values)| progress(values) >= level) {
        Some(index @ 1..) => {
            let [(start, before), (end, after)] =
                [index - 1, index].map(|i| (samples[i].0, progress(&samples[i].1)));
            start + (end - start) * (level - before) / (after - before)
        }
        _ => 0.0,
    }
}

fn time_to_empty(store: &Member, command: Quantity) -> Result<f64, IntegrationError> {
    let mut rig = Rig::new(&store.unit, store).at_level(1.0);
    rig.values[command] = 1.0;
    let (interval, mut intervals) = (store.ratings.autonomy / 5000.0, 0.0);
    while rig.values[Soc] > EMPTY {
        rig.advance(interval)?;
        intervals += 1.0;
    }
    Ok(intervals * interval)
}
