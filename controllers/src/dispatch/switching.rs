//! Which gensets run at each step: those of the targets, with what the guard adds or takes away.

use super::fleet::{Fleet, UnitState, View};
use super::secondary::Situation;
use iesim_engine::Time;
use iesim_plant_models::Governor;
use serde::{Deserialize, Serialize};

/// Both lists hold for the targets' present period, so that a load near a threshold does not switch a genset to and fro.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Switching {
    pub wanted: Vec<bool>,
    /// Those that were found to be too many.
    dropped: Vec<bool>,
    until: Time,
}

impl Switching {
    /// Sets the switches in `states`, for this `load` and this power of PV and wind. Returns whether the gensets that
    /// are no longer wanted may unload.
    pub fn switch(
        &mut self,
        situation: &Situation,
        load: f64,
        renewable: f64,
        states: &mut [UnitState],
    ) -> bool {
        let is_relieved = self.choose(situation, situation.work.fleet(states), load, renewable);
        for unit in 0..states.len() {
            let Some(genset) = situation.work.fleet(states).genset(unit) else { continue };
            let is_unloaded =
                genset.setpoint().is_none_or(|setpoint| setpoint <= genset.least() * (1.0 + 1e-9));
            let is_leaving = is_relieved && is_unloaded;
            // While load is shed every genset starts, since those that were chosen may yet fall short.
            let stands_by = situation.bus.shed() > 0.0 && genset.can_run();
            let is_on = self.wanted[unit] || stands_by || (genset.state.is_online && !is_leaving);
            let (is_on, locked) = keeping_least_times(&genset, is_on, situation.now);
            if !is_on {
                states[unit] =
                    UnitState { is_online: false, wait: genset.start_time() + locked, ..states[unit] };
            }
            states[unit] = UnitState { is_on, locked, ..states[unit] };
        }
        is_relieved
    }

    fn choose(&mut self, situation: &Situation, fleet: Fleet, load: f64, renewable: f64) -> bool {
        let Situation { work, targets, now, bus, .. } = *situation;
        let is_new_period = now >= self.until;
        if is_new_period {
            for list in [&mut self.wanted, &mut self.dropped] {
                list.clear();
                list.resize(fleet.states.len(), false);
            }
            self.until = targets.ends[targets.step_at(now)];
        }
        for genset in fleet.gensets() {
            let is_planned = targets.is_on(genset.unit, now) && !self.dropped[genset.unit];
            self.wanted[genset.unit] = genset.can_run() && (self.wanted[genset.unit] || is_planned);
        }
        let guard = work.guard(fleet);
        let needed = guard.needed_capacity(load, renewable);
        while let Some(unit) = guard
            .superfluous(needed, load, &self.wanted, |unit| targets.is_on(unit, now) && !self.dropped[unit])
        {
            self.wanted[unit] = false;
            self.dropped[unit] = true;
        }
        for genset in fleet.gensets().filter(View::can_run) {
            self.wanted[genset.unit] |= self.is_due_ahead(situation, fleet, &genset);
        }
        guard.secure(needed, &mut self.wanted);
        // What was shed at the end of the last period must not keep a genset running all through this one.
        let shed = if is_new_period { 0.0 } else { bus.shed() };
        guard.hurry(needed, load - renewable, shed, &mut self.wanted);
        bus.shed() <= 0.0 && guard.is_relieved(needed, load - renewable, &self.wanted)
    }

    /// Whether a genset must start now, or go on running, to be on the bus for a later period.
    fn is_due_ahead(&self, situation: &Situation, fleet: Fleet, genset: &View<Governor>) -> bool {
        let Situation { work, targets, periods, now, step, .. } = *situation;
        // Were it started a step later, it would be late for this time.
        let ready = now + genset.start_time() + step - Time::from_nanos(1);
        let index = targets.step_at(ready);
        if index == targets.step_at(now) || !targets.is_on(genset.unit, ready) {
            return false;
        }
        // The next dispatch may choose another one, and one that was too many may stay so.
        let is_in_doubt = ready >= periods.due || self.dropped[genset.unit];
        let weather = &periods.weather[index];
        let net = weather.demand - fleet.offer(weather).power;
        !is_in_doubt || !work.guard(fleet).is_relieved(net, net, &self.wanted)
    }
}

/// Whether a genset that `is_wanted` or not will be on, and for how long it must then stay so, as the plant has it.
fn keeping_least_times(genset: &View<Governor>, is_wanted: bool, now: Time) -> (bool, Time) {
    let UnitState { is_on, locked, .. } = *genset.state;
    match genset.member.switch {
        _ if now == Time::ZERO || (is_on && !genset.can_run()) => (is_wanted, Time::ZERO),
        Some(switch) if locked == Time::ZERO && is_wanted != is_on => {
            (is_wanted, switch.least_time(is_wanted))
        }
        _ => (is_on, locked),
    }
}
