//! The methods, by the names of their schemes.

use iesim_dispatch::learned::Learner;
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
    pub const ALL: [(&str, Dispatcher); 13] = [
        ("droop", Dispatcher::Droop),
        ("look-ahead", Dispatcher::LookAhead),
        ("all-on", Dispatcher::AllOn),
        ("exact", Dispatcher::Exact),
        ("issa", Dispatcher::Swarm(Swarm::Issa)),
        ("ssa", Dispatcher::Swarm(Swarm::Ssa)),
        ("mfo", Dispatcher::Swarm(Swarm::Mfo)),
        ("mvo", Dispatcher::Swarm(Swarm::Mvo)),
        ("pi-cnn", Dispatcher::Learned(Learner::PiCnn)),
        ("cnn", Dispatcher::Learned(Learner::Cnn)),
        ("dnn", Dispatcher::Learned(Learner::Dnn)),
        ("tcn", Dispatcher::Learned(Learner::Tcn)),
        ("svr", Dispatcher::Learned(Learner::Svr)),
    ];

    pub fn usual_period(self) -> Time {
        match self {
            Dispatcher::Exact | Dispatcher::Swarm(_) => Time::DAY,
            Dispatcher::Learned(_) => Time::MINUTE * 5,
            _ => Time::HOUR,
        }
    }

    /// Whether it chooses which gensets run, and loads them alike. The others run them all.
    pub fn commits(self) -> bool {
        matches!(self, Dispatcher::Droop | Dispatcher::LookAhead | Dispatcher::AllOn)
    }

    pub(super) fn plans_a_day(self) -> bool {
        matches!(self, Dispatcher::LookAhead | Dispatcher::Exact | Dispatcher::Swarm(_))
    }
}
