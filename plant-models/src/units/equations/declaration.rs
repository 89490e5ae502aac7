//! What a unit of equations declares, from its program and its survey.

use super::Equations;
use super::expression::Variable;
use crate::Input;
use crate::Quantity::{Own, Power};
use crate::units::prelude::*;

/// The fast controller commands a unit whose power follows within this time [s].
const QUICKEST_SLOW_LAG: f64 = 30.0;
/// The wind at which a unit is tested [m/s].
const NOMINAL_WIND: f64 = 10.0;

/// The condition by which a unit reads an input. The weather has the ranges that built-in units are trained on. Any
/// other series has its own in the run, rounded outwards so that similar days share their networks.
pub(super) fn condition(name: Name, own: Quantity, inputs: &[Input]) -> Condition {
    let weather = [Condition::air(), Condition::sun(), Condition::wind(NOMINAL_WIND)];
    weather.into_iter().find(|known| known.origin == Origin::Input(name)).unwrap_or_else(|| {
        let input = inputs.iter().find(|input| input.signal.strip_prefix("inputs.") == Some(&name));
        let [low, high] = input.map_or([0.0; 2], |input| input.range);
        let range = match [-rounded_up(-low), rounded_up(high)] {
            [0.0, 0.0] => [0.0, 1.0],
            [low, high] if low == high => [low - 0.1 * low.abs(), high + 0.1 * high.abs()],
            range => range,
        };
        let nominal = if low == high { low } else { (range[0] + range[1]) / 2.0 };
        Condition::new(own, Origin::Input(name), nominal, range)
    })
}

/// To one digit.
fn rounded_up(number: f64) -> f64 {
    let digit: f64 = format!("1e{}", format!("{number:e}").split_once('e').map_or("0", |parts| parts.1))
        .parse()
        .unwrap_or(1.0);
    if number == 0.0 { 0.0 } else { (number / digit - 1e-9).ceil() * digit }
}

/// A power of two near the size of a state, so that scaling by it changes no digit.
pub(super) fn state_scale([low, high]: [f64; 2]) -> f64 {
    let size = low.abs().max(high.abs());
    if size > 1e-12 {
        2_f64.powi((iesim_engine::elementary::ln(size) * std::f64::consts::LOG2_E).round() as i32)
    } else {
        1.0
    }
}

/// The end of a flow's span that lies further from zero.
pub(super) fn rating([low, high]: [f64; 2]) -> f64 {
    let further = if -low > high { low } else { high };
    if further.abs() > 1e-9 { further } else { 1.0 }
}

impl Equations {
    /// The places of its commands come first, then those of its inputs, and then those of its flows.
    pub(super) fn flow_quantity(&self, flow: usize) -> Quantity {
        match self.definition.ports.get(flow) {
            Some(&(ELECTRICITY, _)) => Power,
            _ => Own((self.program.commands.len() + self.program.inputs.len() + flow) as u8),
        }
    }

    pub(super) fn declare(&self) -> Spec {
        let Equations { definition, program, survey, times, .. } = self;
        let scaled = |state: &[f64]| {
            state.iter().zip(&self.state_scales).map(|(value, scale)| value / scale).collect()
        };
        let is_switched = program.commands.iter().any(|command| command.is_switched);
        let mut spec = Spec {
            conditions: self.conditions.clone(),
            initial_state: scaled(if self.starts_at_rest {
                &survey.nominal_state
            } else {
                &program.initial_state
            }),
            stopped_state: scaled(&survey.stopped_state),
            switch: is_switched.then(|| Switch::new(times.min_up_time, times.min_down_time)),
            can_fail: !program.commands.is_empty(),
            pieces: survey.pieces,
            settling_time: survey.settling_time.max(1.0),
            stiffness: survey.stiffness,
            is_users: true,
            ..Spec::default()
        };
        self.declare_commands(&mut spec);
        self.declare_flows(&mut spec);
        for (&[low, high], scale) in survey.states.iter().zip(&self.state_scales) {
            spec.state_kinds.push(State::Settling(((high - low) / scale).max(0.01)));
        }
        let variables = (0..definition.states.len())
            .map(Variable::State)
            .chain((0..definition.outputs.len()).map(Variable::Output));
        for (index, variable) in variables.enumerate() {
            spec.extra_signals.push(Signal::new(
                &program.name_of(variable, definition),
                "",
                Source::Internal(index),
            ));
        }
        spec.learning =
            (!spec.commands.is_empty() && !spec.outputs.is_empty()).then(|| self.learning(spec.is_quick));
        spec
    }

    fn declare_commands(&self, spec: &mut Spec) {
        for (number, own) in (0..).zip(&self.program.commands) {
            let scale = own.scale();
            let range = own.range.map(|end| end / scale);
            spec.ratings = spec.ratings.with(Own(number), scale);
            spec.commands.push(Command {
                limits: if own.is_switched { [0.0, range[1]] } else { range },
                range,
                nominal: own.nominal() / scale,
                rate: own.ramp_time.map_or(f64::INFINITY, f64::recip),
                stops: own.is_switched,
                ..Command::new(&own.name, if scale <= 1.0 { "1" } else { "" }, Own(number))
            });
        }
    }

    fn declare_flows(&self, spec: &mut Spec) {
        for (flow, (&[low, high], &rated)) in self.survey.flows.iter().zip(&self.ratings).enumerate() {
            let quantity = self.flow_quantity(flow);
            spec.ratings = spec.ratings.with(quantity, rated);
            spec.outputs.extend(self.affine[flow].is_none().then_some(quantity));
            let Some(&(bus, _)) = self.definition.ports.get(flow) else {
                spec.cost = Some(quantity);
                continue;
            };
            // A flow that is zero at rest may still go either way while the unit moves.
            let least = 1e-6 * rated.abs();
            spec.ports.push(Port {
                can_give: high > least || low >= -least,
                can_take: low < -least || high <= least,
                ..Port::new(bus, quantity, rated)
            });
            spec.is_quick |=
                quantity == Power && !spec.commands.is_empty() && self.survey.lags[flow] <= QUICKEST_SLOW_LAG;
        }
    }

    /// A network remembers as many steps as the unit has states, up to three.
    fn learning(&self, is_quick: bool) -> Learning {
        let (usual, order) = (Learning::default(), self.program.rates.len().min(3));
        let shaped = |network: Network, order: usize| {
            Network::new(network.shape.hidden, order, order.min(1) + 1, network.effort)
        };
        let long = if self.conditions.is_empty() {
            usual.long
        } else {
            Network::new(&[10], 0, 1, usual.long.effort)
        };
        // The errors of a quick unit's fast network go straight into the tracking error.
        let fast = if is_quick { Network::new(&[23, 12], 0, 0, Effort::USUAL) } else { usual.fast };
        let learning = Learning::new(long, shaped(usual.slow, order.min(2)), shaped(fast, order));
        Learning { hold_time: learning.hold_time.max(self.survey.response_time), ..learning }
    }
}
