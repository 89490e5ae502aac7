//! The table of our real-time controllers. Scenarios, assembly and results know of them only what it says.

use crate::custom::Layer;
use crate::{Equipment, Fast, Rules, Settings, Site, Slow};
use iesim_engine::{Clock, Engine, Time};
use iesim_surrogates::{Models, Scale};
use std::fmt;

/// The choices of `control.realtime`.
pub const REALTIME: [Realtime; 5] = [NEMPC, EMPC, HIERARCHY, RULES, DIRECT];

/// The slow and the fast economic MPC, on the networks.
pub const NEMPC: Realtime = Realtime { name: "nempc", controllers: &[SLOW, FAST] };
/// The same on the plant's own equations.
pub const EMPC: Realtime =
    Realtime { name: "empc", controllers: &[SLOW.on_equations(), FAST.on_equations()] };
pub const HIERARCHY: Realtime = Realtime { name: "hierarchy", controllers: &[RTO, TRACKING] };
pub const RULES: Realtime = Realtime { name: "rules", controllers: &[RULE_BASED] };

/// The rules at every step of the run, however long that is.
pub const DIRECT: Realtime = Realtime { name: "direct", controllers: &[EACH_STEP] };

const SLOW: Kind = Kind {
    name: "slow",
    title: "the slow controller",
    layer: Layer::Slow,
    networks: Some(Scale::Slow),
    commands_all: false,
    optimises: true,
    period: |settings| settings.slow.period,
    add: |engine, Setup { title, clock, equipment, models, settings }| {
        engine.add(title, clock, |ports| Slow::economic(equipment, models, &settings.slow, ports));
        Ok(())
    },
};

const FAST: Kind = Kind {
    name: "fast",
    title: "the fast controller",
    layer: Layer::Fast,
    networks: Some(Scale::Fast),
    period: |settings| settings.fast.period,
    add: |engine, Setup { title, clock, equipment, models, settings }| {
        engine.add(title, clock, |ports| Fast::economic(equipment, models, &settings.fast, ports));
        Ok(())
    },
    ..SLOW
};

const RTO: Kind = Kind {
    name: "rto",
    title: "the steady-state optimiser",
    networks: None,
    period: |settings| settings.rto.period,
    add: |engine, Setup { title, clock, equipment, settings, .. }| {
        engine.add(title, clock, |ports| Slow::steady(equipment, &settings.rto, ports));
        Ok(())
    },
    ..SLOW
};

const TRACKING: Kind = Kind {
    name: "tracking",
    title: "the tracking MPC",
    commands_all: true,
    period: |settings| settings.tracking.period,
    add: |engine, Setup { title, clock, equipment, settings, .. }| {
        engine.add(title, clock, |ports| Fast::tracking(equipment, &settings.tracking, ports));
        Ok(())
    },
    ..FAST.on_equations()
};

const RULE_BASED: Kind = Kind {
    name: "rules",
    title: "the rules",
    layer: Layer::Realtime,
    networks: None,
    commands_all: false,
    optimises: false,
    period: |settings| settings.rules.period,
    add: |engine, Setup { title, clock, equipment: Equipment { belief, terms, .. }, settings, .. }| {
        let site =
            Site::new(belief.plant, terms.market, &settings.rules).map_err(|cause| cause.to_string())?;
        engine.add(title, clock, |ports| Rules::new(site, belief, terms, ports));
        Ok(())
    },
};

const EACH_STEP: Kind = Kind {
    name: "direct",
    title: "the direct control",
    period: |settings| settings.step,
    add: |engine, Setup { title, clock, equipment: Equipment { belief, terms, .. }, settings, .. }| {
        let site = Site::direct(belief.plant, terms.market, settings).map_err(|cause| cause.to_string())?;
        engine.add(title, clock, |ports| Rules::new(site, belief, terms, ports));
        Ok(())
    },
    ..RULE_BASED
};

/// One controller.
pub struct Kind {
    /// The key of its settings under `control`, and of its solves in a result.
    pub name: &'static str,
    /// What messages call it.
    pub title: &'static str,
    pub layer: Layer,
    /// The time scale of its networks, if it has any.
    pub networks: Option<Scale>,
    /// Whether, as the lower of two controllers, it commands every unit.
    pub commands_all: bool,
    /// Such a controller reports its solves and reads the price and ξ. Any other reads the grid's target.
    pub optimises: bool,
    pub period: fn(&Settings) -> Time,
    pub add: for<'a> fn(&mut Engine<'a>, Setup<'a>) -> Result<(), String>,
}

impl Kind {
    const fn on_equations(self) -> Kind {
        Kind { networks: None, ..self }
    }

    /// Whether its model is the plant's equations, whose states no meter shows.
    pub fn is_on_equations(&self) -> bool {
        self.optimises && self.networks.is_none()
    }
}

/// What a controller is made from.
pub struct Setup<'a> {
    pub title: &'static str,
    pub clock: Clock,
    pub equipment: Equipment<'a>,
    pub models: Option<Models>,
    pub settings: &'a Settings,
}

/// The controllers that follow a schedule together.
#[derive(Clone, Copy)]
pub struct Realtime {
    pub name: &'static str,
    /// From the top down.
    pub controllers: &'static [Kind],
}

impl Realtime {
    pub fn at(self, layer: Layer) -> Option<&'static Kind> {
        self.controllers.iter().find(|kind| kind.layer == layer)
    }
}

impl PartialEq for Realtime {
    fn eq(&self, other: &Realtime) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for Realtime {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name)
    }
}
