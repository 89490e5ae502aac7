//! The methods, by the names that schemes and `iesim dispatch` give them.

use iesim_dispatch::learned::Learner;
use iesim_dispatch::operation::DroopRule;
use iesim_dispatch::swarm::Swarm;
use iesim_engine::Time;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dispatcher {
    Droop,
    LookAhead,
    AllOn,
    Exact,
    Swarm(Swarm),
    Learned(Learner),
}

impl Dispatcher {
    /// Each with its name and a line of help.
    pub const ALL: [(Dispatcher, &str, &str); 13] = [
        (Dispatcher::Droop, "droop", "Under droop, the best set of generators hour by hour"),
        (Dispatcher::LookAhead, "look-ahead", "Under droop, with the battery planned over a day"),
        (Dispatcher::AllOn, "all-on", "Under droop, all generators whenever one is needed"),
        (
            Dispatcher::Exact,
            "exact",
            "With a proven lower bound. Under droop, the best set of generators hour by hour",
        ),
        (Dispatcher::Swarm(Swarm::Issa), "issa", "Salp swarm with a mutation"),
        (Dispatcher::Swarm(Swarm::Ssa), "ssa", "Salp swarm"),
        (Dispatcher::Swarm(Swarm::Mfo), "mfo", "Moth-flame optimisation"),
        (Dispatcher::Swarm(Swarm::Mvo), "mvo", "Multi-verse optimiser"),
        (
            Dispatcher::Learned(Learner::PiCnn),
            "pi-cnn",
            "Convolutional network, trained with penalties on the constraints",
        ),
        (Dispatcher::Learned(Learner::Cnn), "cnn", "The same without them"),
        (Dispatcher::Learned(Learner::Dnn), "dnn", "Four dense layers of eight"),
        (Dispatcher::Learned(Learner::Tcn), "tcn", "Temporal convolutional network"),
        (Dispatcher::Learned(Learner::Svr), "svr", "Support vector regression"),
    ];

    pub fn name(self) -> &'static str {
        Dispatcher::ALL.iter().find(|(method, ..)| *method == self).map_or("", |&(_, name, _)| name)
    }

    pub fn usual_period(self) -> Time {
        match self {
            Dispatcher::Exact | Dispatcher::Swarm(_) => Time::DAY,
            Dispatcher::Learned(_) => Time::MINUTE * 5,
            _ => Time::HOUR,
        }
    }

    pub(super) fn droop_rule(self) -> Option<DroopRule> {
        match self {
            Dispatcher::Droop => Some(DroopRule::Cheapest),
            Dispatcher::LookAhead => Some(DroopRule::LookAhead),
            Dispatcher::AllOn => Some(DroopRule::AllOn),
            _ => None,
        }
    }

    /// Whether the gensets that run carry equal shares of their ratings.
    pub fn is_droop(self) -> bool {
        self.droop_rule().is_some()
    }

    /// Whether its plans return each battery to its first charge.
    pub(super) fn returns_charge(self) -> bool {
        matches!(self, Dispatcher::Exact | Dispatcher::Swarm(_))
    }

    pub(super) fn plans_a_day(self) -> bool {
        matches!(self, Dispatcher::LookAhead | Dispatcher::Exact | Dispatcher::Swarm(_))
    }
}

impl std::fmt::Display for Dispatcher {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}
