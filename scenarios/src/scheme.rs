//! A scheme is shorthand for a scheduler and a real-time controller.

use SchedulerModel::{Linear, Reactive, Relu};
use iesim_config::yaml::values::name_of;
use iesim_controllers::Dispatcher;
use iesim_controllers::kinds::{DIRECT, EMPC, HIERARCHY, NEMPC, RULES, Realtime};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    /// With its name.
    Scheduled(&'static str, Method),
    OpenLoop,
    Dispatch(Dispatcher),
}

/// The hourly models that the scheduler plans on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SchedulerModel {
    Relu,
    Linear,
    /// It makes no plans, and serves the present alone.
    Reactive,
}

pub(crate) const SCHEDULERS: [(&str, SchedulerModel); 3] =
    [("relu", Relu), ("linear", Linear), ("none", Reactive)];

/// How the loop is closed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    pub scheduler: SchedulerModel,
    pub realtime: Realtime,
    /// Whether the scheduler and the optimising controllers are told the true future.
    pub foresight: bool,
    /// Whether they have the parts of `control.robust`.
    pub is_robust: bool,
}

const fn scheduled(name: &'static str, scheduler: SchedulerModel, realtime: Realtime) -> Scheme {
    Scheme::Scheduled(name, Method { scheduler, realtime, foresight: false, is_robust: false })
}

impl Scheme {
    /// Those whose names a user's scheme cannot take.
    pub const RESERVED: [Scheme; 7] = [
        scheduled("P1", Relu, NEMPC),
        scheduled("P2", Linear, NEMPC),
        scheduled("P3", Relu, HIERARCHY),
        scheduled("P4", Linear, HIERARCHY),
        scheduled("rules", Linear, RULES),
        Scheme::Scheduled(
            "ideal",
            Method { scheduler: Relu, realtime: EMPC, foresight: true, is_robust: false },
        ),
        Scheme::OpenLoop,
    ];

    pub const ROBUST: Scheme = Scheme::Scheduled(
        "robust",
        Method { scheduler: Linear, realtime: NEMPC, foresight: false, is_robust: true },
    );

    /// Those that a user's scheme can be built on.
    pub const BASES: [Scheme; 10] = {
        let [p1, p2, p3, p4, rules, ideal, open_loop] = Scheme::RESERVED;
        [
            p1,
            p2,
            p3,
            p4,
            rules,
            ideal,
            open_loop,
            scheduled("rolling", Linear, DIRECT),
            scheduled("reactive", Reactive, DIRECT),
            Scheme::ROBUST,
        ]
    };

    pub fn all() -> impl Iterator<Item = Scheme> {
        Scheme::BASES.into_iter().chain(Dispatcher::ALL.map(|(method, ..)| Scheme::Dispatch(method)))
    }

    /// As a scenario writes it.
    pub fn name(self) -> &'static str {
        match self {
            Scheme::Scheduled(name, _) => name,
            Scheme::OpenLoop => "open_loop",
            Scheme::Dispatch(method) => method.name(),
        }
    }

    /// `None` for the open loop and for dispatch.
    pub fn method(self) -> Option<Method> {
        if let Scheme::Scheduled(_, method) = self { Some(method) } else { None }
    }
}

impl Method {
    pub fn has_plans(self) -> bool {
        self.scheduler != Reactive
    }

    /// The scheme that is shorthand for this, if there is one.
    pub fn scheme(self) -> Option<Scheme> {
        Scheme::BASES.into_iter().find(|scheme| scheme.method() == Some(self))
    }

    /// Its scheme's name, or else its parts, as in `relu+rules`.
    pub fn label(self) -> String {
        let (scheduler, realtime) = (name_of(self.scheduler, &SCHEDULERS), self.realtime.name);
        let mut parts = format!("{scheduler}+{realtime}");
        for (has, suffix) in [(self.foresight, "+foresight"), (self.is_robust, "+robust")] {
            if has {
                parts += suffix;
            }
        }
        self.scheme().map_or(parts, |scheme| scheme.name().to_owned())
    }
}
