//! Runs each method with each seed.

use super::Dispatch;
use iesim_controllers::Dispatcher;
use iesim_dispatch::learned::{self, Model, Scores};
use iesim_dispatch::{Case, Checked, Failure, Sharing, droop, exact, timed};
use iesim_experiments::Error;
use rayon::prelude::*;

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
        Run { seed, dispatch, seconds, history: Vec::new(), trained: None, scores: None }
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

    pub(super) fn run<'a>(&self, case: &'a Case, model: Option<&Model>) -> Result<Study<'a>, Error> {
        let needs_exact = |method: &Dispatcher| match method {
            Dispatcher::Learned(_) => model.is_none(),
            kind => matches!(kind, Dispatcher::Exact),
        };
        let (exact, seconds) =
            timed(|| self.methods.iter().any(needs_exact).then(|| exact::solve(case)).transpose());
        let exact = exact.map_err(|failure| self.error(Dispatcher::Exact, None, failure))?;
        let labels = exact.as_ref().map(|exact| (&exact.dispatch, seconds));
        let runs = |&method: &Dispatcher| {
            let seeds: Vec<Option<u64>> = match method {
                Dispatcher::Exact | Dispatcher::Droop | Dispatcher::LookAhead | Dispatcher::AllOn => {
                    vec![None]
                }
                Dispatcher::Learned(_) if model.is_some() => vec![None],
                _ => (self.seed..self.seed + self.seeds).map(Some).collect(),
            };
            let run = |seed| {
                self.run_one(case, method, seed, labels, model)
                    .map_err(|failure| self.error(method, seed, failure))
            };
            // Collecting all first makes the error that is reported the same every time.
            let all: Vec<Result<Run, Error>> = seeds.into_par_iter().map(run).collect();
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
        let under_droop = |solve: fn(&Case) -> Result<Checked, Failure>| {
            let (dispatch, seconds) = timed(|| solve(case));
            Ok(Run::new(None, dispatch?, seconds))
        };
        let iterations = |default: u32| self.iterations.unwrap_or(default) as usize;
        match method {
            // No dispatch needs the bound there, which takes far longer.
            Dispatcher::Exact if case.sharing == Sharing::Droop => {
                Ok(Run::new(None, solved().0.clone(), timed(|| droop::hour_by_hour(case)).1))
            }
            Dispatcher::Exact => Ok(Run::new(None, solved().0.clone(), solved().1)),
            Dispatcher::Droop => under_droop(droop::hour_by_hour),
            Dispatcher::LookAhead => under_droop(droop::look_ahead),
            Dispatcher::AllOn => under_droop(droop::all_on),
            Dispatcher::Swarm(swarm) => {
                let (found, seconds) =
                    timed(|| swarm.dispatch(case, iterations(SWARM_ITERATIONS), seed.unwrap_or_default()));
                found.map(|(dispatch, history)| Run { history, ..Run::new(seed, dispatch, seconds) })
            }
            Dispatcher::Learned(learner) => {
                let epochs = iterations(learned::EPOCHS as u32);
                let train = |seed| learner.train(case, solved().0, self.train_share, epochs, seed);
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
