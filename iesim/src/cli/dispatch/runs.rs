//! Runs each method with each seed.

use super::Dispatch;
use iesim_controllers::Dispatcher;
use iesim_dispatch::droop::{self, Planned};
use iesim_dispatch::learned::{self, Model, Scores};
use iesim_dispatch::{Case, Checked, Failure, Sharing, exact, timed};
use iesim_experiments::Error;
use rayon::prelude::*;
use std::sync::atomic::AtomicBool;

const SWARM_ITERATIONS: u32 = 1000;

pub struct Run {
    /// Absent where nothing is random.
    pub seed: Option<u64>,
    pub dispatch: Checked,
    /// Processor time, without training.
    pub seconds: f64,
    /// A swarm's least cost after each iteration.
    pub history: Vec<f64>,
    /// The model, and the processor time that it took.
    pub trained: Option<(Model, f64)>,
    pub scores: Option<Scores>,
    /// Under droop, by what share a period's generators may miss the best set. `None` if none does.
    pub set_gap: Option<f64>,
}

/// One method's runs, of which there is at least one.
pub struct Runs {
    pub method: Dispatcher,
    pub all: Vec<Run>,
}

pub struct Study<'a> {
    pub case: &'a Case,
    /// In the order asked for.
    pub methods: Vec<Runs>,
    pub lower_bound: Option<f64>,
}

impl Run {
    fn new(seed: Option<u64>, dispatch: Checked, seconds: f64) -> Run {
        Run { seed, dispatch, seconds, history: Vec::new(), trained: None, scores: None, set_gap: None }
    }
}

impl Dispatch {
    /// Refuses what cannot work before any time is spent.
    pub(super) fn check_methods(&self, case: &Case, has_model: bool) -> Result<(), Error> {
        case.check_capacity().map_err(|failure| self.error(Dispatcher::Exact, None, failure))?;
        let needs = |sharing: Sharing, name: &str| match case.sharing == sharing {
            true => Ok(()),
            false => Err(Failure::Unsuited(format!("it is for cases with `sharing: {name}`"))),
        };
        let check = |&method: &Dispatcher| {
            let outcome = match method {
                Dispatcher::Exact => Ok(()),
                Dispatcher::Droop | Dispatcher::LookAhead | Dispatcher::AllOn => {
                    needs(Sharing::Droop, "droop")
                }
                Dispatcher::Swarm(_) => needs(Sharing::Free, "free"),
                Dispatcher::Learned(_) if has_model => learned::check_suits(case),
                Dispatcher::Learned(_) => learned::check_suits(case)
                    .and(learned::training_periods(case, self.train_share).map(drop)),
            };
            outcome.map_err(|failure| self.error(method, None, failure))
        };
        Error::gather(self.methods.iter().map(check)).map(drop)
    }

    /// `exact` is solved for its own sake, and for the models to learn from.
    pub(super) fn needs_exact(&self) -> bool {
        self.methods.iter().any(|method| match method {
            Dispatcher::Learned(_) => self.weights.is_none(),
            kind => matches!(kind, Dispatcher::Exact),
        })
    }

    /// One for each run of a method. `None` where nothing is random.
    pub(super) fn seeds_of(&self, method: Dispatcher) -> Vec<Option<u64>> {
        match method {
            Dispatcher::Exact | Dispatcher::Droop | Dispatcher::LookAhead | Dispatcher::AllOn => vec![None],
            Dispatcher::Learned(_) if self.weights.is_some() => vec![None],
            _ => (self.seed..self.seed + self.seeds).map(Some).collect(),
        }
    }

    pub(super) fn swarm_iterations(&self) -> usize {
        self.iterations.unwrap_or(SWARM_ITERATIONS) as usize
    }

    pub(super) fn run<'a>(&self, case: &'a Case, model: Option<&Model>) -> Result<Study<'a>, Error> {
        let (exact, seconds) = timed(|| self.needs_exact().then(|| exact::solve(case)).transpose());
        let exact = exact.map_err(|failure| self.error(Dispatcher::Exact, None, failure))?;
        let labels = exact.as_ref().map(|exact| (&exact.dispatch, seconds));
        let runs = |&method: &Dispatcher| {
            let run = |seed| {
                self.run_one(case, method, seed, labels, model)
                    .map_err(|failure| self.error(method, seed, failure))
            };
            // Collecting all first makes the error that is reported the same every time.
            let all: Vec<Result<Run, Error>> = self.seeds_of(method).into_par_iter().map(run).collect();
            Ok(Runs { method, all: all.into_iter().collect::<Result<_, _>>()? })
        };
        let methods: Vec<Result<Runs, Error>> = self.methods.par_iter().map(runs).collect();
        let methods = methods.into_iter().collect::<Result<_, _>>()?;
        Ok(Study { case, methods, lower_bound: exact.map(|exact| exact.lower_bound) })
    }

    fn run_one(
        &self,
        case: &Case,
        method: Dispatcher,
        seed: Option<u64>,
        exact: Option<(&Checked, f64)>,
        saved: Option<&Model>,
    ) -> Result<Run, Failure> {
        let solved = || exact.expect("it was solved for the methods that need it");
        let under_droop = |solve: fn(&Case) -> Result<Planned, Failure>| {
            let (planned, seconds) = timed(|| solve(case));
            let Planned { dispatch, set_gap } = planned?;
            Ok(Run { set_gap, ..Run::new(None, dispatch, seconds) })
        };
        match method {
            // No dispatch needs the bound there, which takes far longer.
            Dispatcher::Exact if case.sharing == Sharing::Droop => under_droop(droop::hour_by_hour),
            Dispatcher::Exact => Ok(Run::new(None, solved().0.clone(), solved().1)),
            Dispatcher::Droop => under_droop(droop::hour_by_hour),
            Dispatcher::LookAhead => under_droop(droop::look_ahead),
            Dispatcher::AllOn => under_droop(droop::all_on),
            Dispatcher::Swarm(swarm) => {
                let (found, seconds) =
                    timed(|| swarm.dispatch(case, self.swarm_iterations(), seed.unwrap_or_default()));
                found.map(|(dispatch, history)| Run { history, ..Run::new(seed, dispatch, seconds) })
            }
            Dispatcher::Learned(learner) => {
                let epochs = self.iterations.map_or(learned::EPOCHS, |count| count as usize);
                // This command catches no signal, so one ends it at once.
                let interrupt = AtomicBool::default();
                let train =
                    |seed| learner.train(case, solved().0, self.train_share, epochs, seed, &interrupt);
                let (trained, training) = timed(|| seed.map(train).transpose());
                let trained = trained?;
                let model = trained.as_ref().or(saved).expect("without a seed there is a saved model");
                let (rollout, seconds) = timed(|| model.dispatch(case));
                let rollout = rollout?;
                let scores = exact.map(|(exact, _)| Scores::new(case, &rollout, exact));
                Ok(Run {
                    trained: trained.map(|model| (model, training)),
                    scores,
                    ..Run::new(seed, rollout.dispatch, seconds)
                })
            }
        }
    }

    fn error(&self, method: Dispatcher, seed: Option<u64>, failure: Failure) -> Error {
        match failure {
            Failure::Infeasible(why) => {
                let help = "change the load, or the limits of the generators, renewables or storage";
                Error::bad_input(&self.case, format!("the load cannot be met: {why}"), help)
            }
            Failure::Unsuited(why) => Error::bad_input(
                &self.case,
                format!("{method} does not apply: {why}"),
                "change the case or the method",
            ),
            Failure::NotFound(why) => {
                let seed = seed.map(|seed| format!(" with seed {seed}")).unwrap_or_default();
                let help = match method {
                    Dispatcher::Swarm(_) | Dispatcher::Learned(_) => {
                        "its repair sees one period at a time; `--method exact` plans all together"
                    }
                    _ => {
                        "loosen the case's limits; under droop, `--method look-ahead` saves the battery for peaks"
                    }
                };
                Error::failed_with(format!("{method}{seed} found no feasible dispatch: {why}"), help)
            }
        }
    }
}
