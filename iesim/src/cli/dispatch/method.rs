//! The methods by their names.

use clap::ValueEnum;
use iesim_dispatch::learned::Learner;
use iesim_dispatch::swarm::Swarm;
use iesim_dispatch::{Case, Checked, Failure, droop};
use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq, Hash, ValueEnum)]
pub enum Method {
    /// With a proven lower bound. Under droop, the best set of generators hour by hour
    Exact,
    /// Under droop, with the battery planned over a day
    LookAhead,
    /// Under droop, all generators whenever one is needed
    AllOn,
    /// Salp swarm with a mutation
    Issa,
    /// Salp swarm
    Ssa,
    /// Moth-flame optimisation
    Mfo,
    /// Multi-verse optimiser
    Mvo,
    /// Convolutional network, trained with penalties on the constraints
    PiCnn,
    /// The same without them
    Cnn,
    /// Four dense layers of eight
    Dnn,
    /// Temporal convolutional network
    Tcn,
    /// Support vector regression
    Svr,
}

pub enum Kind {
    Exact,
    Droop(fn(&Case) -> Result<Checked, Failure>),
    Swarm(Swarm),
    Learned(Learner),
}

impl Method {
    pub fn kind(self) -> Kind {
        match self {
            Method::Exact => Kind::Exact,
            Method::LookAhead => Kind::Droop(droop::look_ahead),
            Method::AllOn => Kind::Droop(droop::all_on),
            Method::Issa => Kind::Swarm(Swarm::Issa),
            Method::Ssa => Kind::Swarm(Swarm::Ssa),
            Method::Mfo => Kind::Swarm(Swarm::Mfo),
            Method::Mvo => Kind::Swarm(Swarm::Mvo),
            Method::PiCnn => Kind::Learned(Learner::PiCnn),
            Method::Cnn => Kind::Learned(Learner::Cnn),
            Method::Dnn => Kind::Learned(Learner::Dnn),
            Method::Tcn => Kind::Learned(Learner::Tcn),
            Method::Svr => Kind::Learned(Learner::Svr),
        }
    }

    pub fn of(learner: Learner) -> Method {
        let is_it = |method: &&Method| matches!(method.kind(), Kind::Learned(own) if own == learner);
        *Method::value_variants().iter().find(is_it).expect("each learner is a method")
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.to_possible_value().expect("none is hidden").get_name())
    }
}
