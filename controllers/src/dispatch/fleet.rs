//! The gensets, batteries, PV and wind as a dispatch controller knows them. Powers are in kW.

use iesim_engine::Time;
use iesim_plant_models::Quantity::Outage;
use iesim_plant_models::records::UnitPlan;
use iesim_plant_models::{Cells, Disturbances, Governor, Island, Member, Plant, Unit, Values};
use serde::{Deserialize, Serialize};

/// The share of the gensets' ratings up to which units and events are too small to change a dispatch.
const NEGLIGIBLE: f64 = 0.005;

/// A unit's state, now or at some time of a plan. An outage is taken to last.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct UnitState {
    pub outage: f64,
    /// What is left of its rating, or 0 if it cannot run on that.
    pub capacity: f64,
    pub soc: f64,
    /// Whether a genset is on the bus.
    pub is_online: bool,
    /// Whether it has been told to run.
    pub is_on: bool,
    /// How much of its start is still ahead, and of its least time off before that.
    pub wait: Time,
    /// For so long a least time keeps its switch as it is.
    pub locked: Time,
    /// The last one. At the run's start there is none, so no ramp binds.
    pub setpoint: Option<f64>,
    /// What its governor gives by now, without droop.
    pub output: f64,
}

impl UnitState {
    /// A plan that begins in this state, and has no periods yet.
    pub fn empty_plan(&self) -> UnitPlan {
        UnitPlan { initial_level: self.soc, ..UnitPlan::default() }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Fleet<'f> {
    pub plant: &'f Plant,
    pub states: &'f [UnitState],
}

/// One of the fleet's units, with its model.
pub(super) struct View<'f, M> {
    pub unit: usize,
    pub member: &'f Member,
    pub model: &'f M,
    pub state: &'f UnitState,
}

/// What PV and wind could give together.
#[derive(Clone, Copy, Default)]
pub(super) struct Offer {
    pub power: f64,
    /// The part that their `curtailment` commands can take away.
    pub commandable: f64,
}

impl<'f> Fleet<'f> {
    fn units<M: 'f>(self, model: fn(&Member) -> Option<&M>) -> impl Iterator<Item = View<'f, M>> + Clone {
        let units = self.plant.members().iter().zip(self.states).enumerate();
        units.filter_map(move |(unit, (member, state))| {
            Some(View { unit, member, model: model(member)?, state })
        })
    }

    pub fn gensets(self) -> impl Iterator<Item = View<'f, Governor>> + Clone {
        self.units(|member| member.governor())
    }

    pub fn genset(self, unit: usize) -> Option<View<'f, Governor>> {
        let member = &self.plant.members()[unit];
        Some(View { unit, member, model: member.governor()?, state: &self.states[unit] })
    }

    pub fn batteries(self) -> impl Iterator<Item = View<'f, Cells>> + Clone {
        self.units(|member| member.cells())
    }

    pub fn renewables(self) -> impl Iterator<Item = View<'f, Unit>> + Clone {
        self.units(|member| member.follows_weather().then_some(&member.unit))
    }

    pub fn negligible_power(self) -> f64 {
        NEGLIGIBLE * self.gensets().map(|genset| genset.rated()).sum::<f64>()
    }

    /// Whether the methods are told of a unit. Those that they are not are negligible together. A few watts would
    /// otherwise send a swarm on another path, or tip a choice between equal plans.
    pub fn matters<M>(self, unit: &View<M>) -> bool {
        unit.rated() * self.states.len() as f64 >= self.negligible_power()
    }

    pub fn dispatched_gensets(self) -> impl Iterator<Item = View<'f, Governor>> {
        self.gensets().filter(move |genset| genset.can_run() && self.matters(genset))
    }

    pub fn dispatched_batteries(self) -> impl Iterator<Item = View<'f, Cells>> {
        self.batteries().filter(move |battery| battery.can_run() && self.matters(battery))
    }

    /// What the methods are told that PV and wind offer.
    pub fn dispatched_offer(self, weather: &Disturbances) -> f64 {
        let renewables = self.renewables().filter(|renewable| self.matters(renewable));
        renewables.fold(0.0, |sum, renewable| sum + self.offered(&renewable, weather))
    }

    /// What the weather offers one unit.
    pub fn offered(self, renewable: &View<Unit>, weather: &Disturbances) -> f64 {
        let mut conditions = Values::default();
        conditions[Outage] = renewable.state.outage;
        renewable.member.expose(weather, &mut conditions);
        renewable.model.uncurtailed(&conditions).max(0.0) * renewable.rated()
    }

    pub fn offer(self, weather: &Disturbances) -> Offer {
        let mut offer = Offer::default();
        for renewable in self.renewables() {
            let power = self.offered(&renewable, weather);
            offer.power += power;
            offer.commandable += power * renewable.max_curtailment();
        }
        offer
    }
}

impl<M> View<'_, M> {
    pub fn rated(&self) -> f64 {
        self.member.ratings.power
    }

    pub fn can_run(&self) -> bool {
        self.state.capacity > 0.0
    }
}

impl View<'_, Unit> {
    pub fn max_curtailment(&self) -> f64 {
        self.member.commands.first().map_or(0.0, |command| command.range[1])
    }
}

impl View<'_, Governor> {
    pub fn least(&self) -> f64 {
        (self.model.min_load * self.rated()).min(self.state.capacity)
    }

    /// [kW/s]
    pub fn ramp(&self) -> f64 {
        self.rated() / self.model.ramp_time
    }

    pub fn start_time(&self) -> Time {
        self.member.start_time()
    }

    /// The last set-point, within its present limits.
    pub fn setpoint(&self) -> Option<f64> {
        self.state.setpoint.map(|setpoint| setpoint.clamp(self.least(), self.state.capacity))
    }

    /// What it gives at the lowest frequency, if it gives `power` at the nominal one.
    pub fn with_droop(&self, power: f64, island: &Island) -> f64 {
        self.state.capacity.min(power + self.rated() * island.max_deviation / self.model.droop)
    }

    /// The lowest and the highest set-point after so many seconds.
    pub fn reach(&self, seconds: f64) -> [f64; 2] {
        let [low, high] = [self.least(), self.state.capacity];
        let travel = self.ramp() * seconds;
        self.setpoint().map_or([low, high], |from| [low.max(from - travel), high.min(from + travel)])
    }
}

impl View<'_, Cells> {
    /// The constant power that brings it to `soc` in so many seconds.
    pub fn power_to(&self, soc: f64, seconds: f64) -> f64 {
        self.model.power_between(self.state.soc, soc, seconds) * self.rated()
    }

    pub fn soc_after(&self, power: f64, seconds: f64) -> f64 {
        self.model.soc_after(self.state.soc, power / self.rated(), seconds)
    }

    /// The least and the most that it can keep up for so many seconds.
    pub fn reach(&self, seconds: f64) -> [f64; 2] {
        let capacity = self.state.capacity;
        self.model
            .power_range(self.state.soc, seconds)
            .map(|end| (end * self.rated()).clamp(-capacity, capacity))
    }
}
