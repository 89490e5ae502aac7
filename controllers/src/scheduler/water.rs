//! The water loop in the scheduling problem: pumps and rooms, with chillers at their nominal flow (Eq. 31 and
//! 32 of Wu et al.).

use super::Hour;
use super::curves::POWER;
use super::day::Day;
use super::mode::{Mode, UnitHour};
use super::parts::Part;
use super::rooms::Cooled;
use crate::CHARGING_SHARE;
use iesim_plant_models::Water::{self, Chills, Pumps, Stores, Warms};
use iesim_plant_models::{Member, WaterLoop};
use iesim_solvers::milp::Linear;

/// Up to this many chillers that the mode leaves free, each combination of them gets a pump curve of its own.
const MOST_COMBINED: usize = 3;

impl Day<'_> {
    pub fn add_water_loop(&mut self, water: &WaterLoop, mode: &mut Mode, hour: &Hour) {
        let plant = self.scheduling.plant;
        let total = |kind: Water, of: fn(&Member, &UnitHour) -> Linear| -> Linear {
            water.units(kind).map(|unit| of(&plant.members()[unit], &mode.units[unit])).sum()
        };
        let [chilled, stored] =
            [Chills, Stores].map(|kind| total(kind, |member, unit| &unit.pumped * member.ratings.flow));
        let supplied =
            [Chills, Stores].map(|kind| total(kind, |member, unit| &unit.cooling * member.ratings.cooling));
        let charge = (&stored - total(Stores, |member, unit| &unit.command * member.ratings.flow)) * 0.5;
        self.milp.at_most(charge, &chilled * CHARGING_SHARE);

        let (cases, per_unit) = (self.flow_cases(water, mode), water.rated_flow(Pumps).recip());
        for pump in water.units(Pumps) {
            self.begin(Part::Unit(pump));
            let whole_curve = hour.curves[pump].as_ref().expect("a pump can always run");
            let mut result = UnitHour::default();
            for (applies, flows) in &cases {
                let curve = whole_curve.part(flows.map(|flow| flow * per_unit));
                let point = curve.encode(&mut self.milp, applies);
                result.command += point.argument;
                result.power += &point.outputs[POWER];
                let ([least, most], [low, high]) = (result.power_span, curve.span(POWER));
                result.power_span = [least.min(low), most.max(high)];
            }
            self.milp.equal(&result.command, (&chilled + &stored) * per_unit);
            mode.units[pump] = result;
        }

        // No unit gives twice its rating, even in the coldest air.
        let most = 2.0 * (water.rated_flow(Chills) + water.rated_flow(Stores)) / water.rated_flow(Warms);
        let (by_water, per_unit) = (self.milp.continuous(0.0, most), water.per_unit_of_coils(1.0));
        self.milp.equal(&by_water, supplied.into_iter().sum::<Linear>() * per_unit);
        let direct: Linear = water.direct.iter().map(|joint| mode.flow(plant, joint)).sum();
        let direct_span = [f64::min, f64::max].map(|extreme| {
            let of_joint = |joint| hour.span(plant, joint).into_iter().fold(0.0, extreme);
            water.direct.iter().map(of_joint).sum::<f64>() * per_unit
        });
        let cooled = Cooled { by_water, most_by_water: most, direct: direct * per_unit, direct_span };
        for room in water.units(Warms) {
            mode.units[room] = self.add_room(room, mode, hour, &cooled);
        }
    }

    /// Cases that share out the mode, each with its range of total flow [kg/s].
    ///
    /// On a single cubic curve, half a chiller would cost the relaxation an eighth of its pumping. A curve for
    /// each combination removes that, and needs no binaries: whole switches leave only one combination.
    fn flow_cases(&mut self, water: &WaterLoop, mode: &Mode) -> Vec<(Linear, [f64; 2])> {
        let plant = self.scheduling.plant;
        let flow = |unit: &usize| plant.members()[*unit].ratings.flow;
        let others: Vec<usize> =
            water.units(Chills).filter(|&unit| self.runs(unit, mode).is_none()).collect();
        let running = water.units(Chills).filter(|&unit| self.runs(unit, mode) == Some(true));
        let least = running.map(|unit| flow(&unit)).sum::<f64>();
        let tanks = water.rated_flow(Stores);
        if others.len() > MOST_COMBINED {
            return vec![(mode.share.clone(), [least, least + others.iter().map(flow).sum::<f64>() + tanks])];
        }
        let runs = |combination: usize, chiller: usize| combination >> chiller & 1 == 1;
        let case = |combination| {
            let running = others.iter().enumerate().filter(|&(chiller, _)| runs(combination, chiller));
            let chilled = least + running.map(|(_, unit)| flow(unit)).sum::<f64>();
            (self.milp.continuous(0.0, 1.0), [chilled, chilled + tanks])
        };
        let cases: Vec<(Linear, [f64; 2])> = (0..1 << others.len()).map(case).collect();
        self.milp.equal(cases.iter().map(|case| case.0.clone()).sum::<Linear>(), &mode.share);
        for (chiller, &unit) in others.iter().enumerate() {
            let with_it = cases.iter().enumerate().filter(|&(combination, _)| runs(combination, chiller));
            self.milp.equal(with_it.map(|(_, case)| case.0.clone()).sum::<Linear>(), &mode.units[unit].on);
        }
        cases
    }
}
