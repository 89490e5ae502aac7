//! A room in the scheduling problem (Eq. 42g of Wu et al.). What heaters and other buses give it adds to what its
//! network says, since a room is linear in that.

use super::day::{Day, penalty};
use super::encoding::encode_network;
use super::mode::{Mode, UnitHour};
use super::parts::Part;
use super::{Hour, Scheduling};
use crate::narrowed;
use iesim_engine::Time;
use iesim_plant_models::{Member, Values, Zone};
use iesim_solvers::milp::Linear;

/// A band that moves is looked at in pieces of this length.
const BAND_PIECE: Time = Time::from_seconds(300);

/// Settles ties. Where cooling is free, any path within the band would do, and the coolest leaves the most in hand. For a
/// kelvin-hour, in kWh at the usual worth per kW of the room's size.
const WARMER: f64 = 1e-5;

/// What a room's water loop gives it, per unit.
#[derive(Default)]
pub(super) struct Cooled {
    pub by_water: Linear,
    pub most_by_water: f64,
    pub direct: Linear,
    pub direct_span: [f64; 2],
}

fn zone(member: &Member) -> Zone {
    member.zone.expect("it is a room")
}

impl Scheduling<'_> {
    /// For each room, the temperatures that are comfortable all the time `from` one time `to` another.
    pub(super) fn bands(&self, now: Time, from: Time, to: Time) -> Vec<Option<[f64; 2]>> {
        let members = self.plant.members();
        let mut bands: Vec<_> = members.iter().map(|member| member.zone.map(|zone| zone.band)).collect();
        let mut start = from;
        while start < to && members.iter().any(Member::has_moving_band) {
            let end = to.min(start + BAND_PIECE);
            let disturbances = self.forecast.mean(now, start, end).disturbances;
            for (band, member) in bands.iter_mut().zip(members) {
                let both = band.zip(member.comfort(&disturbances));
                *band = both.map(|([low, high], [least, most])| [low.max(least), high.min(most)]);
            }
            start = end;
        }
        bands
    }

    /// The temperatures of a room and of its walls at the step's end, under `cooling` by water and a `gain` from its buses. On a network, a
    /// short step gets its share of an hour's change.
    pub(super) fn next_room(
        &self,
        unit: usize,
        hour: &Hour,
        [room, walls]: [f64; 2],
        cooling: f64,
        gain: f64,
    ) -> [f64; 2] {
        let zone = zone(&self.plant.members()[unit]);
        if zone.mass.is_some() {
            return zone.after([room, walls], &hour.conditions[unit], gain - cooling, hour.seconds);
        }
        let change = match &self.models[unit] {
            Some(model) => {
                let inputs =
                    [&[cooling], &hour.known(unit, &model.about.purpose.inputs)[1..], &[room]].concat();
                let predicted = model.narx.mlp.evaluate(&inputs)[0];
                hour.length() * if model.narx.increments[0] { predicted } else { predicted - room }
            }
            None => zone.steady_gain(room, &hour.conditions[unit]) * zone.warming(hour.seconds),
        };
        [room + change + gain * zone.warming(hour.seconds), walls]
    }
}

impl Day<'_> {
    pub fn add_room(&mut self, unit: usize, mode: &Mode, hour: &Hour, cooled: &Cooled) -> UnitHour {
        self.begin(Part::Unit(unit));
        let (scheduling, before) = (self.scheduling, &mode.units[unit]);
        let member = &scheduling.plant.members()[unit];
        let zone = zone(member);
        let change = zone.mass.is_none().then(|| self.change_without_buses(unit, mode, hour, cooled));
        let heating = member.is_heated().then(|| self.scaled(&mode.share, [0.0, 1.0]));
        let gain = heating.clone().unwrap_or_default() * zone.heat_share - &cooled.direct;

        // More cooling and a colder start only ever make a room colder. No plan needs to heat it beyond its band.
        let [coldest_start, warmest_start] =
            [0, 1].map(|side| [before.bounds[side], before.wall_bounds[side]]);
        let [coldest, coldest_walls] =
            scheduling.next_room(unit, hour, coldest_start, cooled.most_by_water, -cooled.direct_span[1]);
        let [unheated, _] = scheduling.next_room(unit, hour, warmest_start, 0.0, -cooled.direct_span[0]);
        let warmest =
            (unheated + zone.heat_share * zone.warming(hour.seconds)).min(zone.band[1]).max(unheated);
        let bounds = [coldest - 1e-3, warmest + 1e-3];
        let (level, carried_level) = self.carried(mode, bounds);

        let (mut walls, mut wall_bounds, mut carried_walls) = (Linear::default(), [0.0; 2], Vec::new());
        if let Some(change) = change {
            self.milp.equal(&level, &before.level + change + gain * zone.warming(hour.seconds));
        } else {
            let [_, warmest_walls] =
                scheduling.next_room(unit, hour, warmest_start, 0.0, zone.heat_share - cooled.direct_span[0]);
            wall_bounds = [coldest_walls - 1e-3, warmest_walls + 1e-3];
            (walls, carried_walls) = self.carried(mode, wall_bounds);
            let [next_room, next_walls] = self.with_mass(unit, mode, hour, &(gain - &cooled.by_water));
            self.milp.equal(&level, next_room);
            self.milp.equal(&walls, next_walls);
        }
        self.add_comfort(unit, mode, hour, &level, [coldest, warmest]);
        UnitHour {
            cooling: &cooled.by_water + &cooled.direct,
            command: heating.clone().unwrap_or_default(),
            flows: heating.into_iter().collect(),
            level,
            bounds,
            walls,
            wall_bounds,
            carried: [carried_level, carried_walls],
            ..UnitHour::default()
        }
    }

    /// The temperatures of a room and its walls at the step's end. They are linear in those at its start, and in the `gain`.
    fn with_mass(&self, unit: usize, mode: &Mode, hour: &Hour, gain: &Linear) -> [Linear; 2] {
        let (zone, before) = (zone(&self.scheduling.plant.members()[unit]), &mode.units[unit]);
        let from_weather = zone.after([0.0; 2], &hour.conditions[unit], 0.0, hour.seconds);
        let [from_room, from_walls, from_gain] = [([1.0, 0.0], 0.0), ([0.0, 1.0], 0.0), ([0.0; 2], 1.0)]
            .map(|(start, gain)| zone.after(start, &Values::default(), gain, hour.seconds));
        [0, 1].map(|node| {
            &mode.share * from_weather[node]
                + &before.level * from_room[node]
                + &before.walls * from_walls[node]
                + gain * from_gain[node]
        })
    }

    fn change_without_buses(&mut self, unit: usize, mode: &Mode, hour: &Hour, cooled: &Cooled) -> Linear {
        let before = &mode.units[unit];
        let Some(model) = &self.scheduling.models[unit] else {
            let zone = zone(&self.scheduling.plant.members()[unit]);
            let at_zero = zone.steady_gain(0.0, &hour.conditions[unit]);
            return (&mode.share * at_zero - &before.level * zone.envelope) * zone.warming(hour.seconds);
        };
        let mut inputs = vec![(cooled.by_water.clone(), [0.0, cooled.most_by_water])];
        let known = hour.known(unit, &model.about.purpose.inputs);
        inputs.extend(known[1..].iter().map(|&value| (&mode.share * value, [value; 2])));
        inputs.push((before.level.clone(), before.bounds));
        let predicted = encode_network(&mut self.milp, &model.narx.mlp, &inputs, &mode.share);
        (if model.narx.increments[0] { predicted } else { predicted - &before.level }) * hour.length()
    }

    /// Discomfort that no plan could avoid is not penalised, so that a winter's day without heating does not inflate the
    /// objective that the gap is measured against.
    fn add_comfort(
        &mut self,
        unit: usize,
        mode: &Mode,
        hour: &Hour,
        level: &Linear,
        [coldest, warmest]: [f64; 2],
    ) {
        let member = &self.scheduling.plant.members()[unit];
        let band = hour.bands[unit].expect("it is a room");
        let [low, high] = narrowed(band, self.scheduling.settings.comfort_margin);
        let cold = match (member.is_heated(), warmest < low) {
            (true, _) => penalty::TOO_WARM,
            (false, true) => penalty::OUT_OF_SEASON,
            (false, false) => penalty::TOO_COLD,
        };
        let weighted = |penalty: f64| penalty * member.room_size() * hour.length();
        let [too_cold, too_warm] = [cold, penalty::TOO_WARM].map(|penalty| self.slack(weighted(penalty)));
        self.milp.at_most(&mode.share * low.min(warmest), level + too_cold);
        self.milp.at_most(level - too_warm, &mode.share * high.max(coldest));
        if !member.is_heated() {
            let above_band = level - &mode.share * low.min(warmest).max(coldest);
            self.milp.add_cost(above_band * (weighted(WARMER) * self.usual_worth));
        }
        if hour.committed.is_some() {
            let beyond = self.slack(weighted(penalty::DISCOMFORT));
            self.milp.at_most(level - &beyond, &mode.share * band[1].max(coldest));
            if member.is_heated() {
                self.milp.at_most(&mode.share * band[0].min(warmest), level + beyond);
            }
        }
    }
}
