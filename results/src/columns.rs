//! The signals that make up a row of a result.

use crate::Header;
use iesim_plant_models::signals::{BASELINE, Source, TARGET};
use iesim_plant_models::{Figure, Member, Plant, Quantity};
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Column {
    /// `group.name`.
    pub signal: String,
    pub unit: String,
    /// Written when a step begins, where the plant's signals are written when it ends.
    pub is_held: bool,
}

pub(crate) struct Columns {
    /// The signals, and then the figures of what happened within the step.
    pub all: Vec<Column>,
    /// The number of signals.
    pub signals: usize,
    /// The last of those, which are not the plant's.
    pub others: Range<usize>,
    figures: Vec<Figure>,
    /// The columns of stored energy, whose values at the start are kept.
    pub stores: Vec<usize>,
    /// The signals that go into the file.
    pub logged: Vec<usize>,
    /// The figures that do, with their `group.name`.
    pub logged_figures: Vec<(usize, String)>,
}

impl Columns {
    pub fn new(plant: &Plant, Header { currency, signals: chosen, others, .. }: &Header) -> Columns {
        let column =
            |signal: &str, unit: &str, is_held| Column { signal: signal.into(), unit: unit.into(), is_held };
        let mut all: Vec<Column> =
            plant.series(currency).iter().map(|(signal, unit)| column(signal, unit, true)).collect();
        all.extend([BASELINE, TARGET].map(|signal| column(signal, "kW", true)));
        all.extend(plant.bus_signals().iter().map(|(signal, unit)| column(signal, unit, false)));
        let mut stores = Vec::new();
        for member in plant.members() {
            for signal in member.signals() {
                if signal.source == Source::Quantity(Quantity::Stored) {
                    stores.push(all.len());
                }
                all.push(column(&member.path(&signal), signal.unit, false));
            }
        }
        all.extend(others.iter().cloned());
        let is_logged = |&column: &usize| {
            let signal = all[column].signal.as_str();
            let names = |name: &String| name == signal || signal.split('.').next() == Some(name);
            chosen.as_ref().is_none_or(|chosen| chosen.iter().any(names))
        };
        let logged = (0..all.len()).filter(is_logged).collect();
        let (signals, figures, mut logged_figures) = (all.len(), Figure::all(plant), Vec::new());
        for figure in &figures {
            let (name, unit) = figure.label(plant);
            // A figure is kept where its whole group is.
            let is_group = |chosen: &String| name.split('.').next() == Some(chosen);
            if chosen.as_ref().is_none_or(|chosen| chosen.iter().any(is_group)) {
                logged_figures.push((all.len(), name));
            }
            all.push(column(&figure.signal(plant), unit, false));
        }
        Columns {
            all,
            signals,
            others: signals - others.len()..signals,
            figures,
            stores,
            logged,
            logged_figures,
        }
    }

    /// The column of a figure that every plant has.
    pub fn of_grid(&self, figure: Figure) -> usize {
        self.of_figure(figure).expect("every plant has it")
    }

    /// The column of a figure, if the plant has it.
    pub fn of_figure(&self, figure: Figure) -> Option<usize> {
        self.figures.iter().position(|&own| own == figure).map(|index| self.signals + index)
    }

    /// The column of a signal that every run has.
    pub fn index(&self, signal: &str) -> usize {
        self.all.iter().position(|column| column.signal == signal).expect("the signal is recorded")
    }

    /// The column of a unit's quantity, if the unit has it.
    pub fn index_of(&self, member: &Member, quantity: Quantity) -> Option<usize> {
        member.path_of(Source::Quantity(quantity)).map(|path| self.index(&path))
    }
}
