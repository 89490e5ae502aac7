//! The one sequential loop.

use crate::signals::{Ports, Signals};
use crate::{Clock, Context, Module, ModuleError, Saved, Time, order::firing_order};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

#[derive(Debug, thiserror::Error)]
pub enum EngineError {
    #[error("the modules are wired wrongly: {}", .0.join("; "))]
    Wiring(Vec<String>),
    #[error("{module} failed {} s into the run: {cause}", .time.seconds())]
    Module { module: String, time: Time, cause: ModuleError },
}

#[derive(Clone, Serialize, Deserialize)]
struct Agenda {
    next_tick: Option<Time>,
    events: BTreeSet<Time>,
}

struct Slot<'m> {
    name: String,
    clock: Clock,
    agenda: Agenda,
    module: Box<dyn Module + 'm>,
}

impl Slot<'_> {
    fn due(&self, end: Time) -> Option<Time> {
        let next = self.agenda.next_tick.into_iter().chain(self.agenda.events.first().copied()).min();
        next.filter(|&time| time < end || (time == end && self.clock.at_end))
    }
}

/// The state of an engine between two instants.
#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    modules: Vec<(Agenda, Saved)>,
    signals: Vec<Saved>,
}

pub struct Engine<'m> {
    end: Time,
    slots: Vec<Slot<'m>>,
    signals: Signals,
    order: Vec<usize>,
}

impl<'m> Engine<'m> {
    pub fn new(duration: Time) -> Self {
        Engine { end: duration, slots: Vec::new(), signals: Signals::default(), order: Vec::new() }
    }

    pub fn add<M: Module + 'm>(&mut self, name: &str, clock: Clock, build: impl FnOnce(&mut Ports) -> M) {
        let module = Box::new(build(&mut Ports { signals: &mut self.signals, module: self.slots.len() }));
        let agenda = Agenda {
            next_tick: Some(clock.first),
            events: clock.at_start.then_some(Time::ZERO).into_iter().collect(),
        };
        self.slots.push(Slot { name: name.to_owned(), clock, agenda, module });
    }

    /// Fires every module that is due at the next instant, and returns it; `None` when the run is over.
    pub fn step(&mut self) -> Result<Option<Time>, EngineError> {
        if self.order.len() != self.slots.len() {
            self.wire()?;
        }
        let Some(now) = self.slots.iter().filter_map(|slot| slot.due(self.end)).min() else {
            return Ok(None);
        };
        for &index in &self.order {
            let slot = &mut self.slots[index];
            if slot.due(self.end) != Some(now) {
                continue;
            }
            let Agenda { next_tick, events } = &mut slot.agenda;
            if *next_tick == Some(now) {
                *next_tick = slot.clock.period.map(|period| now + period);
            }
            events.remove(&now);
            let mut fired = slot.module.fire(&mut Context { now, signals: &mut self.signals, events });
            if let Some(past) = events.first().filter(|&&time| time <= now) {
                fired = Err(format!("it scheduled an event at {past}, which is not ahead").into());
            }
            fired.map_err(|cause| EngineError::Module { module: slot.name.clone(), time: now, cause })?;
        }
        Ok(Some(now))
    }

    fn wire(&mut self) -> Result<(), EngineError> {
        let stalled = |slot: &&Slot| slot.clock.period.is_some_and(|period| period <= Time::ZERO);
        if let Some(slot) = self.slots.iter().find(stalled) {
            return Err(EngineError::Wiring(vec![format!("the period of {} is not positive", slot.name)]));
        }
        let names: Vec<&str> = self.slots.iter().map(|slot| slot.name.as_str()).collect();
        self.order = firing_order(&names, &self.signals).map_err(EngineError::Wiring)?;
        Ok(())
    }

    pub fn save(&self) -> Result<Snapshot, ModuleError> {
        let modules = self.slots.iter().map(|slot| Ok((slot.agenda.clone(), slot.module.save()?)));
        Ok(Snapshot {
            modules: modules.collect::<Result<_, ModuleError>>()?,
            signals: self.signals.cells.iter().map(|cell| cell.save()).collect::<Result<_, _>>()?,
        })
    }

    /// Continues from the snapshot of an engine that was built the same way.
    pub fn restore(&mut self, snapshot: Snapshot) -> Result<(), ModuleError> {
        if snapshot.modules.len() != self.slots.len() || snapshot.signals.len() != self.signals.cells.len() {
            return Err("the snapshot is of other modules or signals".into());
        }
        for (slot, (agenda, state)) in self.slots.iter_mut().zip(snapshot.modules) {
            slot.agenda = agenda;
            slot.module.restore(state)?;
        }
        for (cell, saved) in self.signals.cells.iter_mut().zip(snapshot.signals) {
            cell.restore(saved)?;
        }
        Ok(())
    }
}
