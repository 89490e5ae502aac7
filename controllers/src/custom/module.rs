//! The module that stands in for a layer, and gives a user's controller its turns.

use super::gauges::Gauges;
use super::items::{Kind, generation};
use super::rates::RateLimiter;
use super::{Decider, Expectation, Item, Layer, Reading, Share, Turn, plan};
use crate::actuators::will_take_load;
use crate::commitment::Announcer;
use crate::{Belief, DIRECTIVE, Directive};
use iesim_engine::{Clock, Context, Input, Module, ModuleError, Outcome, Output, Ports, Saved, Status, Time};
use iesim_plant_models::Quantity::Power;
use iesim_plant_models::records::{PLAN, Plan, Solve, solve_signal};
use iesim_plant_models::signals::command_of;
use iesim_plant_models::{Plant, Values};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Instant;

/// Where a user's controller stands in its scheme.
pub struct Post<'a> {
    pub layer: Layer,
    pub period: Time,
    pub belief: Belief<'a>,
    pub share: Share,
    pub is_open_loop: bool,
    /// Hours in a plan.
    pub horizon: usize,
    pub min_baseline: f64,
    pub commitment: Option<Time>,
    /// The most by which the commitment has overridden a scheduler's baseline [kW].
    pub overridden: Rc<Cell<f64>>,
    /// Local time when the run starts.
    pub time_of_day: Time,
    /// How far into a period the run starts.
    pub phase: Time,
    pub duration: Time,
}

impl Post<'_> {
    /// Without a decider, it also measures at the run's end.
    pub fn clock(&self, has_decider: bool) -> Clock {
        let clock =
            Clock::every(self.period).offset((Time::ZERO - self.phase) % self.period).including_start();
        let clock = if self.layer == Layer::Scheduler { clock.opening() } else { clock };
        if has_decider { clock } else { clock.including_end() }
    }

    pub fn turn(&self, mut readings: Vec<Reading>, expectations: Vec<Expectation>) -> Turn {
        let (layer, plant) = (self.layer, self.belief.plant);
        let items = self.share.decided(layer, plant);
        let referenced = self.share.referenced(layer, plant, self.is_open_loop);
        readings.retain(|reading| reading.is_known_to(layer));
        let width = if layer == Layer::Scheduler { self.horizon } else { 1 };
        Turn {
            layer,
            period: self.period,
            time: Time::ZERO,
            span: self.period,
            measured: vec![0.0; readings.len()],
            readings,
            references: vec![0.0; referenced.len()],
            referenced,
            limits: items.iter().map(|item| self.limits(item, &Values::default())).collect(),
            width,
            values: vec![0.0; items.len() * width],
            is_given: vec![false; items.len()],
            items,
            expectations,
            plan: Plan::default(),
            committed: Vec::new(),
        }
    }

    fn limits(&self, item: &Item, measured: &Values) -> [f64; 2] {
        let (plant, member) = (self.belief.plant, &self.belief.plant.members()[item.member]);
        match item.kind {
            Kind::Baseline => [self.min_baseline, generation(plant).max(self.min_baseline)],
            Kind::Command { command, .. } => {
                member.derated(&command, command.range, measured).map(|end| end * item.scale)
            }
            Kind::On => [0.0, f64::from(member.can_run(measured))],
            Kind::Level(band) | Kind::External(band, _) => band,
        }
    }
}

/// What a layer hands down.
enum Below {
    Plan(Announcer),
    Directive(Output<Directive>),
    Nothing,
}

pub struct Custom<'a> {
    post: Post<'a>,
    turn: Rc<RefCell<Turn>>,
    /// Without one, the engine pauses and its caller answers.
    decider: Option<Box<dyn Decider + 'a>>,
    /// Since when a turn is open.
    asked: Option<Instant>,
    gauges: Gauges,
    plan: Option<Input<Plan>>,
    directive: Option<Input<Directive>>,
    /// For each item, its place among the references, and its signal if it goes to the plant.
    routes: Vec<(Option<usize>, Option<Output>)>,
    limiter: RateLimiter,
    below: Below,
    report: Output<Option<Solve>>,
}

impl<'a> Custom<'a> {
    pub fn new(
        post: Post<'a>,
        turn: Rc<RefCell<Turn>>,
        decider: Option<Box<dyn Decider + 'a>>,
        ports: &mut Ports,
    ) -> Self {
        let (layer, shown) = (post.layer, turn.borrow());
        let route = |item: &Item| {
            let is_applied = post.share.applies(layer, item, post.belief.plant);
            (shown.find_reference(&item.name).ok(), is_applied.then(|| ports.output(&command_of(&item.name))))
        };
        Custom {
            routes: shown.items.iter().map(route).collect(),
            limiter: RateLimiter::new(shown.items.len()),
            gauges: Gauges::connect(&shown.readings, post.belief, ports),
            plan: (layer != Layer::Scheduler && !post.is_open_loop).then(|| ports.input(PLAN)),
            directive: (layer == Layer::Fast).then(|| ports.input(DIRECTIVE)),
            below: match layer {
                Layer::Scheduler => Below::Plan(Announcer::connect(post.commitment, post.time_of_day, ports)),
                Layer::Slow => Below::Directive(ports.output(DIRECTIVE)),
                Layer::Fast | Layer::Realtime => Below::Nothing,
            },
            report: ports.output(&solve_signal(layer.name())),
            turn: turn.clone(),
            post,
            decider,
            asked: None,
        }
    }

    fn show(&mut self, turn: &mut Turn, context: &Context) {
        let (now, post) = (context.now(), &self.post);
        (turn.time, turn.span) = (now, post.period - (now + post.phase) % post.period);
        self.gauges.measure(post.belief.plant, context, &mut turn.measured);
        for (limits, item) in turn.limits.iter_mut().zip(&turn.items) {
            *limits = post.limits(item, &self.gauges.values[item.member]);
        }
        let plan = self.plan.map(|plan| context.read(plan));
        if let Some(plan) = plan.filter(|plan| turn.plan.ends.is_empty() || plan.made_at != turn.plan.made_at)
        {
            turn.plan.clone_from(plan);
        } else if let Below::Plan(announcer) = &self.below {
            let first = now - (now + post.time_of_day) % Time::HOUR;
            let ends = (1..=post.horizon as i64).map(|hour| first + Time::HOUR * hour).collect();
            turn.plan = Plan { made_at: now, ends, ..Plan::default() };
            turn.committed = announcer.commitment.of_steps(&turn.plan);
        }
        let directive = self.directive.map(|directive| context.read(directive));
        for (reference, item) in turn.references.iter_mut().zip(&turn.referenced) {
            *reference = match (item.kind, directive, plan) {
                (Kind::Command { command, .. }, Some(above), _) => {
                    above.units[item.member][command.quantity] * item.scale
                }
                (Kind::On, Some(above), _) => f64::from(above.on[item.member]),
                (.., Some(plan)) => item.planned(plan, now, now),
                _ => item.nominal(),
            };
        }
        turn.clear();
    }

    fn hand_down(&mut self, turn: &mut Turn, context: &mut Context) -> Result<(), String> {
        let (plant, measured) = (self.post.belief.plant, &self.gauges.values);
        turn.check_complete()?;
        self.limiter.apply(turn, &self.routes, plant, measured);
        let decided = self.routes.iter().enumerate().filter_map(|(index, &(reference, signal))| {
            let value = turn.given(index).map_or(turn.references[reference?], |given| given[0]);
            Some((&turn.items[index], value, signal))
        });
        decided
            .clone()
            .for_each(|(_, value, signal)| signal.into_iter().for_each(|to| context.write(to, value)));
        match self.below {
            Below::Plan(ref announcer) => {
                turn.plan = plan::complete(turn, plant, measured)?;
                let overridden = announcer.publish(context, &mut turn.plan);
                self.post.overridden.set(self.post.overridden.get().max(overridden));
            }
            Below::Directive(signal) => {
                let decided = decided.map(|(item, value, _)| (item, value));
                direct(context.overwrite(signal), plant, measured, decided);
            }
            Below::Nothing => {}
        }
        Ok(())
    }
}

/// No power is predicted for the lower layer to follow, so it is given that measured, as after a failed solve.
fn direct<'i>(
    directive: &mut Directive,
    plant: &Plant,
    measured: &[Values],
    decided: impl Iterator<Item = (&'i Item, f64)>,
) {
    directive.units.resize(measured.len(), Values::default());
    directive.on.resize(measured.len(), true);
    // A unit's switch comes after its commands.
    for (item, value) in decided {
        let (unit, measured) = (&mut directive.units[item.member], &measured[item.member]);
        if let Kind::Command { command, .. } = item.kind {
            unit[command.quantity] = (value / item.scale).clamp(command.limits[0], command.limits[1]);
            unit[Power] = measured[Power];
        } else if let Kind::On = item.kind {
            let member = &plant.members()[item.member];
            directive.on[item.member] = will_take_load(member, value >= 0.5, measured, Time::ZERO);
            if !directive.on[item.member] {
                *unit = Values::default();
                member.commands.iter().for_each(|command| unit[command.quantity] = command.when_off());
            }
        }
    }
}

impl Module for Custom<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let (now, shared) = (context.now(), self.turn.clone());
        let turn = &mut *shared.borrow_mut();
        if now == self.post.duration {
            self.show(turn, context);
            return Ok(());
        }
        if self.asked.is_none()
            && (now == Time::ZERO || (now + self.post.phase).is_multiple_of(self.post.period))
        {
            self.show(turn, context);
            self.asked = Some(Instant::now());
            let Some(decider) = &mut self.decider else {
                if now == Time::ZERO {
                    context.schedule(self.post.duration);
                }
                context.pause();
                return Ok(());
            };
            decider.decide(turn)?;
        }
        if let Some(asked) = self.asked.take() {
            let outcome = Outcome { status: Status::Solved, iterations: 0, objective: f64::NAN };
            let solve = Solve { outcome, seconds: asked.elapsed().as_secs_f64(), gap: None };
            context.write(self.report, Some(solve));
            self.hand_down(turn, context)?;
        }
        if let Below::Plan(announcer) = &mut self.below {
            announcer.announce(context, &turn.plan);
            context.schedule(now - (now + self.post.time_of_day) % Time::HOUR + Time::HOUR);
        }
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        let decider = self.decider.as_ref().ok_or("it lives in the calling program")?;
        let commitment = match &self.below {
            Below::Plan(announcer) => Some((&announcer.commitment, self.post.overridden.get())),
            _ => None,
        };
        Saved::of(&(&self.turn.borrow().plan, &self.limiter, commitment, decider.save()?))
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        let (plan, limiter, commitment, state) = saved.read()?;
        self.limiter = limiter;
        if let (Below::Plan(announcer), Some((commitment, overridden))) = (&mut self.below, commitment) {
            announcer.commitment = commitment;
            self.post.overridden.set(overridden);
        }
        self.turn.borrow_mut().plan = plan;
        self.decider.as_mut().ok_or("it lives in the calling program")?.restore(state)
    }
}
