//! The least times on and off, in whole steps of the plan.

use super::day::Day;
use super::{Hour, Start};
use iesim_engine::Time;
use iesim_solvers::milp::Linear;

impl Day<'_> {
    pub fn add_least_times(&mut self, start: &Start, hours: &[Hour]) {
        let begins: Vec<Time> = [start.time].into_iter().chain(hours.iter().map(|hour| hour.end)).collect();
        for (unit, member) in self.scheduling.plant.members().iter().enumerate() {
            let (measured, Some(switch)) = (&start.measured[unit], member.switch) else { continue };
            if !switch.has_least_times() || !member.can_run(measured) {
                continue;
            }
            let on: Vec<Linear> = self.hours.iter().map(|hour| hour.units[unit].on.clone()).collect();
            // A unit must be started so long before it is planned to take load.
            let lead = |is_on: bool| if is_on { Time::ZERO } else { member.start_time() };
            let was_on = start.on[unit];
            for (step, now) in on.iter().enumerate() {
                let later = (begins[step] - start.time - lead(was_on)).max(Time::ZERO);
                if member.will_run(!was_on, measured, later) == was_on {
                    self.milp.equal(now, f64::from(was_on));
                }
                // The run's first command finds every unit free.
                if step == 0 && start.time == Time::ZERO {
                    continue;
                }
                let rise =
                    now - step.checked_sub(1).map_or(f64::from(was_on).into(), |before| on[before].clone());
                for (then, &begin) in on.iter().zip(&begins).skip(step + 1) {
                    let lasts = |is_on: bool| {
                        let least = switch.least_time(is_on);
                        least > Time::ZERO && begin < begins[step] + least + lead(is_on)
                    };
                    if lasts(true) {
                        self.milp.at_most(&rise, then);
                    }
                    if lasts(false) {
                        self.milp.at_most(then, &rise + 1.0);
                    }
                }
            }
        }
    }
}
