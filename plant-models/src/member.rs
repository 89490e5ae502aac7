//! A unit in its place in a plant.

use crate::Quantity::{Curtailment, Locked, On, Outage};
use crate::{Arithmetic, Command, Disturbances, Quantity, Spec, StoreStep, Unit, Values};
use iesim_engine::Time;
use std::ops::{Deref, Range};

/// All that the unit declares can be read from it.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    /// With every size written out.
    pub unit: Unit,
    pub spec: Spec,
    /// Where its states lie among the plant's.
    pub states: Range<usize>,
    /// In the order of time.
    pub events: Vec<Event>,
    pub(crate) feeds: Vec<Feed>,
    /// The inputs that move the bounds of its comfort band.
    pub(crate) band_inputs: [Option<usize>; 2],
}

/// From `at` on, the unit has this share of its rating.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub at: Time,
    pub available: f64,
}

/// A condition, with the place of its input among the plant's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Feed {
    pub quantity: Quantity,
    pub input: usize,
    /// The input at one per unit.
    pub scale: f64,
    pub is_derated: bool,
}

impl Deref for Member {
    type Target = Spec;

    fn deref(&self) -> &Spec {
        &self.spec
    }
}

impl Member {
    /// Sets the conditions that come from the inputs. `values` must hold its outage.
    pub fn expose<T: Arithmetic>(&self, disturbances: &Disturbances, values: &mut Values<T>) {
        for &Feed { quantity, input, scale, is_derated } in &self.feeds {
            let value = disturbances.values[input] / scale;
            values[quantity] = if is_derated { (values[Outage] * -1.0 + 1.0) * value } else { value.into() };
        }
    }

    /// The place of the input that a condition comes from, and that input's value at one per unit.
    pub fn input_of(&self, condition: Quantity) -> Option<(usize, f64)> {
        self.feeds.iter().find(|feed| feed.quantity == condition).map(|feed| (feed.input, feed.scale))
    }

    /// Whether one of its conditions comes from this input.
    pub fn reads(&self, input: usize) -> bool {
        self.feeds.iter().any(|feed| feed.input == input)
    }

    /// A room's comfort band under these inputs [°C].
    pub fn comfort(&self, disturbances: &Disturbances) -> Option<[f64; 2]> {
        let band = self.zone?.band;
        Some([0, 1].map(|side| self.band_inputs[side].map_or(band[side], |input| disturbances.values[input])))
    }

    pub fn has_moving_band(&self) -> bool {
        self.band_inputs != [None; 2]
    }

    /// The main command where nothing has been decided: no curtailment, and else the middle of its range.
    pub fn usual_command(&self) -> Option<f64> {
        let [low, high] = self.commands.first()?.range;
        Some(if self.follows_weather() { 0.0 } else { (low + high) / 2.0 })
    }

    /// What `seconds` do to a store's charge, with its self-discharge.
    pub fn store_step(&self, seconds: f64) -> StoreStep {
        StoreStep::new(self.store.map_or(0.0, |store| store.daily_loss), self.ratings.autonomy, seconds)
    }

    /// The time from its start until it takes load.
    pub fn start_time(&self) -> Time {
        self.switch.and_then(|switch| Time::nearest(switch.start_time?)).unwrap_or(Time::ZERO)
    }

    /// Whether it leaves the bus at once when it stops, and joins it only after its start time.
    pub fn has_breaker(&self) -> bool {
        self.switch.is_some_and(|switch| switch.start_time.is_some())
    }

    /// The share of its rating that is lost in the step that begins at `time`.
    pub fn outage_at(&self, time: Time) -> f64 {
        self.events.iter().rfind(|event| event.at <= time).map_or(0.0, |event| 1.0 - event.available)
    }

    /// A switched unit that cannot reach its least command must stay off.
    pub fn can_run(&self, values: &Values) -> bool {
        let available = 1.0 - values[Outage];
        !self.is_switched() || (available > 0.0 && available >= self.commands[0].range[0] - 1e-12)
    }

    /// Whether it runs in a step that begins so long after it was `measured`, if it is told to or told not to.
    pub fn will_run(&self, is_wanted: bool, measured: &Values, later: Time) -> bool {
        let is_locked = measured[Locked] > later.seconds() + 1e-6;
        (if is_locked { measured[On] > 0.5 } else { is_wanted }) && self.can_run(measured)
    }

    /// `span` of a command, cut to what is available. Only the main command is derated.
    pub fn derated(&self, command: &Command, span: [f64; 2], values: &Values) -> [f64; 2] {
        let available = 1.0 - values[Outage];
        match command.quantity == self.commands[0].quantity && command.quantity != Curtailment {
            true => span.map(|end| end.clamp(-available, available)),
            false => span,
        }
    }
}
