//! Limits on the units' predicted outputs (Eq. 47g, 47h and 49e of Wu et al.).
//!
//! The paper makes them hard. Here each is a stiff penalty on the squared excess, so that a problem has an answer
//! even when the plant is already beyond a limit, and both solvers keep their linear constraints.

use super::horizon::{Horizon, Strategy};
use super::{Equipment, reference};
use crate::OutputLimits;
use iesim_engine::Time;
use iesim_neural::trace::Expr;
use iesim_plant_models::Quantity::{self, Current, Outlet, Power, Room, Soc};
use iesim_plant_models::{Member, Values, Water};

/// These excesses cost as much as one of a unit's whole rating [K]. Little pushes water against its limits, and its
/// temperature is so curved in the flows that a stiffer penalty would take many times the iterations.
const ROOM_SPAN: f64 = 10.0;
const WATER_SPAN: f64 = 100.0;
/// A store beyond its limit is brought back with this share of its rating. To rush it would cost the grid all of that.
const RECOVERY: f64 = 0.05;

impl OutputLimits {
    /// The band of one output of a unit, per unit or in °C.
    pub(super) fn band(&self, member: &Member, output: Quantity) -> Option<[f64; 2]> {
        let either_way = |most: f64| [-most, most];
        match output {
            Power if member.has_power() => self.power.map(either_way),
            Current if member.outputs.contains(&Current) => self.current.map(either_way),
            Soc if member.store.is_some() => self.soc,
            Outlet if member.is_on_water_as(Water::Chills) => self.supply_temperature,
            Outlet if member.is_on_water_as(Water::Warms) => self.return_temperature,
            Room if member.zone.is_some() => self.room_temperature,
            _ => None,
        }
    }
}

impl<'t> Horizon<'_, 't> {
    /// For the step that begins at `start`. The last prediction error counts with the weight `correction`.
    pub fn limit_outputs(
        &self,
        strategy: &impl Strategy,
        frame: &[Values<Expr<'t>>],
        start: Time,
        correction: f64,
    ) {
        let Horizon { situation, equipment: Equipment { output_limits: limits, .. }, .. } = self;
        if **limits == OutputLimits::default() {
            return;
        }
        let weight = limits.weight * situation.plant.overall_size() / reference::SIZE;
        for (unit, member) in situation.plant.members().iter().enumerate() {
            // Nothing can be done about the standing water of a chiller that is off.
            if member.is_switched() && !strategy.is_on(situation, unit, start) {
                continue;
            }
            for output in [Power, Current, Soc, Outlet, Room] {
                let Some([mut low, mut high]) = limits.band(member, output) else { continue };
                let correction =
                    if output == Room { correction } else { strategy.other_correction(correction) };
                let error = situation.last_error(unit, output) * correction;
                if output == Soc {
                    let now = situation.measured[unit][Soc] + error;
                    let seconds = (start + self.tuning.step - situation.now).seconds();
                    let recovery = RECOVERY * seconds / member.ratings.autonomy;
                    low = low.min(now + recovery);
                    high = high.max(now - recovery);
                }
                // An output that this controller cannot move is left to the other one.
                if self.tape.varies(frame[unit][output]) {
                    let span = self.span(member, output);
                    self.tape.add_soft_limit(
                        weight / (span * span),
                        frame[unit][output] + error,
                        [low, high],
                    );
                }
            }
        }
    }

    /// The excess that costs the limits' `weight`.
    fn span(&self, member: &Member, output: Quantity) -> f64 {
        match output {
            Room => ROOM_SPAN,
            Outlet => WATER_SPAN,
            // What rated power moves within the horizon, so that this limit is as stiff as one on the power.
            Soc => self.tuning.step.seconds() * self.tuning.horizon as f64 / member.ratings.autonomy,
            _ => 1.0,
        }
    }
}
