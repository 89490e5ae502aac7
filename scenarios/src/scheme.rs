//! A scheme is shorthand for a scheduler and a real-time controller.

use iesim_config::yaml::values::name_of;
use iesim_controllers::Dispatcher;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    P1,
    P2,
    P3,
    P4,
    Rules,
    Ideal,
    OpenLoop,
    Dispatch(Dispatcher),
}

/// The hourly models that the scheduler plans on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SchedulerModel {
    Relu,
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Realtime {
    /// The slow and the fast economic MPC, on the networks.
    Nempc,
    /// The same on the plant's own equations.
    Empc,
    /// The steady-state optimiser and the tracking MPC.
    Hierarchy,
    Rules,
}

/// How the loop is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Method {
    pub scheduler: SchedulerModel,
    pub realtime: Realtime,
    /// Whether the scheduler and the optimising controllers are told the true future.
    pub foresight: bool,
}

pub(crate) const SCHEDULERS: [(&str, SchedulerModel); 2] =
    [("relu", SchedulerModel::Relu), ("linear", SchedulerModel::Linear)];
pub(crate) const REALTIME: [(&str, Realtime); 4] = [
    ("nempc", Realtime::Nempc),
    ("empc", Realtime::Empc),
    ("hierarchy", Realtime::Hierarchy),
    ("rules", Realtime::Rules),
];

impl Scheme {
    /// Those that a user's scheme can be built on, and whose names it cannot take.
    pub const BASES: [Scheme; 7] =
        [Scheme::P1, Scheme::P2, Scheme::P3, Scheme::P4, Scheme::Rules, Scheme::Ideal, Scheme::OpenLoop];

    pub fn all() -> impl Iterator<Item = Scheme> {
        Scheme::BASES.into_iter().chain(Dispatcher::ALL.map(|(_, method)| Scheme::Dispatch(method)))
    }

    /// As a scenario writes it.
    pub fn name(self) -> &'static str {
        match self {
            Scheme::P1 => "P1",
            Scheme::P2 => "P2",
            Scheme::P3 => "P3",
            Scheme::P4 => "P4",
            Scheme::Rules => "rules",
            Scheme::Ideal => "ideal",
            Scheme::OpenLoop => "open_loop",
            Scheme::Dispatch(method) => name_of(method, &Dispatcher::ALL),
        }
    }

    /// `None` for the open loop and for dispatch.
    pub fn method(self) -> Option<Method> {
        use SchedulerModel::{Linear, Relu};
        let (scheduler, realtime) = match self {
            Scheme::P1 => (Relu, Realtime::Nempc),
            Scheme::P2 => (Linear, Realtime::Nempc),
            Scheme::P3 => (Relu, Realtime::Hierarchy),
            Scheme::P4 => (Linear, Realtime::Hierarchy),
            Scheme::Rules => (Linear, Realtime::Rules),
            Scheme::Ideal => (Relu, Realtime::Empc),
            Scheme::OpenLoop | Scheme::Dispatch(_) => return None,
        };
        Some(Method { scheduler, realtime, foresight: self == Scheme::Ideal })
    }
}

impl Method {
    /// The scheme that is shorthand for this, if there is one.
    pub fn scheme(self) -> Option<Scheme> {
        Scheme::BASES.into_iter().find(|scheme| scheme.method() == Some(self))
    }

    /// Its scheme's name, or else its parts, as in `relu+rules`.
    pub fn label(self) -> String {
        let (scheduler, realtime) = (name_of(self.scheduler, &SCHEDULERS), name_of(self.realtime, &REALTIME));
        let parts = format!("{scheduler}+{realtime}{}", if self.foresight { "+foresight" } else { "" });
        self.scheme().map_or(parts, |scheme| scheme.name().to_owned())
    }
}
