//! A bus without a grid, whose frequency settles where supply meets demand.
//!
//! That takes a second or two, so it is taken to hold at every moment, without inertia.

use crate::Quantity::{Outage, Power};
use crate::starving::Ration;
use crate::{Droop, Member, Plant, Values};

iesim_engine::parameters! {
    pub struct Island {
        /// Nominal [Hz].
        frequency: f64 = 50.0, 1.0 => 1000.0;
        /// At this share below nominal load is shed, and at this share above it surplus is dumped.
        max_deviation: f64 = 0.05, 0.001 => 0.5;
        /// Between these shares above nominal, PV and wind fall from all that they can give to nothing.
        curtailment: [f64; 2] = [0.02, 0.04], 0.0 => 0.5;
        /// The fall in frequency that adds a battery's rated power, as a share of nominal.
        battery_droop: f64 = 0.02, 0.001 => 0.2;
        /// What load that is shed costs [per MWh].
        unserved_price: f64 = 10_000.0, 0.0 => 1e12;
    }
}

/// A surplus of this share of the powers that make it up is none.
const ROUNDING: f64 = 1e-13;

/// PV and wind follow a frequency that others set, and can give at most so many times the rating of those.
const MOST_FOLLOWING: f64 = 100.0;

/// In the order of [`ISLAND`](crate::signals::ISLAND).
pub(crate) type Balance = [f64; 3];

/// A unit's power as the frequency rises by a share of nominal [kW].
#[derive(Clone, Copy)]
pub(crate) struct Response {
    /// Where it would be at nominal frequency, without its limits.
    base: f64,
    slope: f64,
    limits: [f64; 2],
    sets_frequency: bool,
}

impl Response {
    fn fixed(power: f64) -> Response {
        Response { base: power, slope: 0.0, limits: [power; 2], sets_frequency: false }
    }

    fn at(&self, rise: f64) -> f64 {
        (self.base - self.slope * rise).max(self.limits[0]).min(self.limits[1])
    }

    /// The rises at which it meets its limits. Those of a fixed power are NaN.
    fn corners(&self) -> [f64; 2] {
        self.limits.map(|limit| (self.base - limit) / self.slope)
    }
}

/// The plant at one moment, with the outputs that it would have at nominal frequency.
pub(crate) struct Unsettled<'s> {
    pub plant: &'s Plant,
    pub demand: f64,
    /// The share of their power that PV and wind hold back at nominal frequency.
    pub held_back: f64,
    pub rations: &'s [Ration],
    pub state: &'s [f64],
    pub values: &'s mut [Values],
}

impl Unsettled<'_> {
    /// The share of their power that PV and wind can feed in beside the units that set the frequency.
    fn following_share(&self, online: &[bool]) -> f64 {
        let (mut setting, mut following) = (0.0, 0.0);
        for ((member, values), &is_online) in self.plant.members().iter().zip(&*self.values).zip(online) {
            match member.droop {
                Some(Droop::Governor(_) | Droop::Converter(_)) if is_online => {
                    setting += (1.0 - values[Outage]) * member.ratings.power;
                }
                Some(Droop::Curtails) => following += values[Power] * member.ratings.power,
                _ => {}
            }
        }
        if following > MOST_FOLLOWING * setting { MOST_FOLLOWING * setting / following } else { 1.0 }
    }
}

impl Island {
    fn response(
        &self,
        member: &Member,
        values: &Values,
        moment: &Unsettled,
        is_online: bool,
        following: f64,
    ) -> Response {
        let (rated, available) = (member.ratings.power, 1.0 - values[Outage]);
        let power = values[Power] * rated;
        let by_droop = |droop: f64, limits: [f64; 2]| Response {
            base: power,
            slope: rated / droop,
            limits: limits.map(|limit| limit.clamp(-available, available) * rated),
            sets_frequency: available > 0.0,
        };
        match member.droop {
            Some(Droop::Governor(governor)) if is_online => {
                by_droop(governor.droop, [governor.min_load.min(values[Power]), 1.0])
            }
            Some(Droop::Converter(_)) => {
                by_droop(self.battery_droop, member.unit.reach(&moment.state[member.states.clone()]))
            }
            Some(Droop::Curtails) if power > 0.0 => {
                let power = power * following;
                let slope = power / (self.curtailment[1] - self.curtailment[0]);
                // Secondary control shifts the line, so what is held back returns when the frequency falls.
                let base = if moment.held_back > 0.0 {
                    power * (1.0 - moment.held_back)
                } else {
                    slope * self.curtailment[1]
                };
                Response { base, slope, limits: [0.0, power], sets_frequency: false }
            }
            _ => Response::fixed(power),
        }
    }

    /// The rise nearest to zero at which supply meets demand, and the surplus if there is none within the limits.
    fn equilibrium(&self, responses: &[Response], demand: f64) -> (f64, f64) {
        let surplus = |rise: f64| responses.iter().map(|response| response.at(rise)).sum::<f64>() - demand;
        let (mut near, mut at_near) = (0.0, surplus(0.0));
        if at_near == 0.0 {
            return (0.0, 0.0);
        }
        let (direction, rounding) = (at_near.signum(), ROUNDING * (at_near.abs() + demand.abs()));
        // The surplus is a straight line between the units' corners, so go from each to the next.
        while near < self.max_deviation {
            let corners = responses.iter().flat_map(Response::corners).map(|rise| rise * direction);
            let far = corners.filter(|&corner| corner > near).fold(self.max_deviation, f64::min);
            let at_far = surplus(far * direction);
            if at_far * direction <= rounding {
                let share = if at_far * direction < 0.0 { at_near / (at_near - at_far) } else { 1.0 };
                return ((near + share * (far - near)) * direction, 0.0);
            }
            (near, at_near) = (far, at_far);
        }
        (near * direction, at_near)
    }

    /// Moves the units' outputs to what the frequency asks of them.
    pub(crate) fn settle(
        &self,
        moment: Unsettled,
        online: &[bool],
        responses: &mut Vec<Response>,
    ) -> Balance {
        let members = moment.plant.members();
        let following = moment.following_share(online);
        responses.clear();
        for (unit, member) in members.iter().enumerate() {
            responses.push(self.response(member, &moment.values[unit], &moment, online[unit], following));
        }
        for &Ration { unit, most_power, .. } in moment.rations {
            let response = &mut responses[unit];
            response.limits =
                response.limits.map(|limit| limit.min(most_power * members[unit].ratings.power));
            response.sets_frequency &= most_power > 0.0;
        }
        let is_live = responses.iter().any(|response| response.sets_frequency);
        let (rise, surplus) = if is_live { self.equilibrium(responses, moment.demand) } else { (0.0, 0.0) };
        let generated: f64 = responses.iter().map(|response| response.at(rise).max(0.0)).sum();
        let dumped = match (is_live, surplus > 0.0) {
            (false, _) => 1.0,
            (true, true) => (surplus / generated).min(1.0),
            (true, false) => 0.0,
        };
        let mut curtailed = dumped * generated;
        for ((member, values), response) in members.iter().zip(&mut *moment.values).zip(&*responses) {
            let (rated, power) = (member.ratings.power, response.at(rise));
            match member.droop {
                Some(Droop::Governor(_) | Droop::Converter(_)) => {
                    member.unit.deliver(power / rated, &moment.state[member.states.clone()], values)
                }
                Some(Droop::Curtails) => {
                    curtailed += (member.unit.uncurtailed(values) * rated - power).max(0.0);
                    values[Power] = power / rated;
                }
                None => {}
            }
            if power > 0.0 {
                values[Power] *= 1.0 - dumped;
            }
        }
        moment.plant.rebalance(moment.state, moment.values);
        match is_live {
            true => [self.frequency * (1.0 + rise), (-surplus).max(0.0) + 0.0, curtailed],
            false => [0.0, (-moment.plant.export(moment.values, moment.demand)).max(0.0), curtailed],
        }
    }
}
