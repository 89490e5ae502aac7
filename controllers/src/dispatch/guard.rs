//! What a power management system does whatever the dispatch says: it starts a genset before the load outgrows those
//! that run, keeps a unit that holds the frequency, and stops a genset only once its relief is on the bus.

use super::Dispatcher;
use super::fleet::{Fleet, View};
use crate::DispatchSettings;
use iesim_engine::Time;
use iesim_plant_models::{Cells, Governor};

/// On an island, gensets and batteries must have this share of the load in hand however much the sun gives, since
/// only they can hold the frequency.
const HOLDING_SHARE: f64 = 0.1;
/// A battery must bridge the longest start, the step before it, and so much more [s].
const BRIDGE_MARGIN: f64 = 60.0;
/// A lack below this share of the plant's size is a solver's rounding.
const ROUNDING: f64 = 1e-7;

#[derive(Clone, Copy)]
pub(super) struct Guard<'g> {
    pub method: Dispatcher,
    pub settings: &'g DispatchSettings,
    pub step: Time,
    pub fleet: Fleet<'g>,
}

impl Guard<'_> {
    /// What running gensets and batteries must have in hand, at this load and this power of PV and wind [kW].
    pub fn needed_capacity(&self, load: f64, renewable: f64) -> f64 {
        let with_headroom = load - renewable + self.settings.headroom * (load + renewable);
        match self.fleet.plant.island {
            Some(_) => with_headroom.max(HOLDING_SHARE * load).max(1000.0 * self.rounding()),
            None => with_headroom,
        }
    }

    fn rounding(&self) -> f64 {
        ROUNDING * self.fleet.plant.size()
    }

    /// A battery counts with the power that it can keep up for so long [s].
    pub fn bridge(&self) -> f64 {
        let starts = self.fleet.gensets().filter(View::can_run).map(|genset| genset.start_time().seconds());
        let step = self.step.seconds();
        ((starts.fold(0.0, f64::max) / step).ceil() + 1.0) * step + BRIDGE_MARGIN
    }

    /// Only the charge above this counts.
    pub fn reserve_soc(&self) -> f64 {
        self.settings.soc[0] / 2.0
    }

    fn battery_reserve(&self) -> f64 {
        let bridge = self.bridge();
        let lasting = |battery: View<Cells>| {
            let stored =
                battery.model.stored_at(battery.state.soc) - battery.model.stored_at(self.reserve_soc());
            (stored * battery.member.ratings.energy * 3600.0 / bridge).clamp(0.0, battery.state.capacity)
        };
        self.fleet.batteries().map(lasting).sum()
    }

    /// The most that a genset on the bus gives before load is shed. A steep droop may not call up all that it has.
    fn prompt_power(&self, genset: &View<Governor>) -> f64 {
        let (Some(island), Some(setpoint)) = (&self.fleet.plant.island, genset.setpoint()) else {
            return genset.state.capacity;
        };
        genset.with_droop(setpoint, island)
    }

    /// The capacity and the prompt power of those gensets on the bus that `count`.
    fn on_bus(&self, count: impl Fn(usize) -> bool) -> (f64, f64) {
        let gensets = || self.fleet.gensets().filter(|genset| genset.state.is_online && count(genset.unit));
        let capacity = gensets().map(|genset| genset.state.capacity).sum();
        let prompt = gensets().map(|genset| self.prompt_power(&genset)).sum();
        (capacity, prompt)
    }

    /// Adds gensets to those that are `wanted`, until they and the batteries have the `needed` capacity.
    pub fn secure(&self, needed: f64, wanted: &mut [bool]) {
        let able = self.fleet.gensets().filter(View::can_run);
        let running: f64 =
            able.clone().filter(|genset| wanted[genset.unit]).map(|genset| genset.state.capacity).sum();
        let mut lacking = needed - self.battery_reserve() - running;
        let takes_all = lacking > self.rounding() && self.method == Dispatcher::AllOn;
        while lacking > self.rounding() || takes_all {
            let idle = able.clone().filter(|genset| !wanted[genset.unit]);
            let Some(genset) = idle.min_by(|a, b| by_fit(a, b, lacking)) else { break };
            wanted[genset.unit] = true;
            lacking -= genset.state.capacity;
        }
    }

    /// If those on the bus lack the `needed` capacity, cannot carry the `net` load, or let some be `shed`, adds the
    /// gensets that can help soonest.
    pub fn hurry(&self, needed: f64, net: f64, shed: f64, wanted: &mut [bool]) {
        let (capacity, prompt) = self.on_bus(|_| true);
        let reserve = self.battery_reserve();
        self.add_soonest((net - prompt - reserve).max(shed), |genset| self.prompt_power(genset), wanted);
        self.add_soonest(needed - capacity - reserve, |genset| genset.state.capacity, wanted);
    }

    /// Each genset that joins the bus takes its `help` off what is `lacking`.
    fn add_soonest(&self, lacking: f64, help: impl Fn(&View<Governor>) -> f64, wanted: &mut [bool]) {
        let rounding = self.rounding();
        if lacking <= rounding {
            return;
        }
        let offline = self.fleet.gensets().filter(|genset| genset.can_run() && !genset.state.is_online);
        loop {
            // What is still lacking when a genset that starts now would be ready.
            let lacking_at = |genset: &View<Governor>| {
                let is_sooner =
                    |other: &View<Governor>| wanted[other.unit] && other.state.wait <= genset.state.wait;
                lacking - offline.clone().filter(is_sooner).map(|other| help(&other)).sum::<f64>()
            };
            let helpful =
                offline.clone().filter(|genset| !wanted[genset.unit] && lacking_at(genset) > rounding);
            let soonest =
                helpful.min_by(|a, b| a.state.wait.cmp(&b.state.wait).then(by_fit(a, b, lacking_at(a))));
            let Some(genset) = soonest else { break };
            wanted[genset.unit] = true;
        }
    }

    /// A wanted genset that the others can do without, if their least loads are more than an island can take.
    pub fn superfluous(
        &self,
        needed: f64,
        load: f64,
        wanted: &[bool],
        may_go: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        self.fleet.plant.island.as_ref()?;
        let running = self.fleet.gensets().filter(|genset| wanted[genset.unit]);
        let bridge = self.bridge();
        let charging = |battery: View<Cells>| {
            (-battery.power_to(self.settings.soc[1], bridge)).clamp(0.0, battery.state.capacity)
        };
        let taken = load + self.fleet.batteries().map(charging).sum::<f64>();
        if running.clone().map(|genset| genset.least()).sum::<f64>() <= taken + self.rounding() {
            return None;
        }
        let spare = running.clone().map(|genset| genset.state.capacity).sum::<f64>() - needed;
        let candidates = running.filter(|genset| may_go(genset.unit) && genset.state.capacity <= spare);
        // First one that is not on the bus anyway, and then the one with the highest least load.
        let order = |a: &View<Governor>, b: &View<Governor>| {
            a.state.is_online.cmp(&b.state.is_online).then(b.least().total_cmp(&a.least()))
        };
        candidates.min_by(order).map(|genset| genset.unit)
    }

    /// Whether the batteries and the wanted gensets that are on the bus can do without all others.
    pub fn is_relieved(&self, needed: f64, net: f64, wanted: &[bool]) -> bool {
        let (capacity, prompt) = self.on_bus(|unit| wanted[unit]);
        (needed - capacity).max(net - prompt) <= self.battery_reserve() + self.rounding()
    }
}

/// First one that is enough: one that runs already, or else the quickest and then the smallest. Failing that, the largest.
fn by_fit(a: &View<Governor>, b: &View<Governor>, lacking: f64) -> std::cmp::Ordering {
    let [a, b] = [a, b].map(|genset| match genset.state.capacity {
        enough if enough >= lacking => ((u8::from(!genset.state.is_online), genset.state.wait), enough),
        short => ((2, Time::ZERO), -short),
    });
    a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
}
