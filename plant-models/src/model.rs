//! What the file of a unit type implements.

use crate::{Arithmetic, Fault, Input, Real, Spec, Sunlit, Values};

/// The declaration and the equations of a unit type. Equations are per unit, so that they hold at any size.
pub(crate) trait Model: Sized {
    /// Its keys that take a series.
    const SERIES: &[SeriesKey] = &[];

    fn spec(&self) -> Spec;

    /// A copy that keeps only what changes the per-unit dynamics, and allows the widest commands. Networks are trained
    /// on it, and units with equal copies share theirs.
    fn physics(&self) -> Self;

    /// Sets the outputs. Only those of a unit without states may depend on the water coming in.
    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>);

    fn derivatives<T: Real>(&self, _state: &[T], _values: &Values<T>, _rates: &mut [T]) {}

    /// For controllers on networks: sets the flows that are not among [`Spec::outputs`], from those and the commands.
    fn complete<T: Arithmetic>(&self, _values: &mut Values<T>) {}

    /// For controllers on networks, in a room that has none: sets the water that leaves its coil after so many `seconds`
    /// from the step `before`, and returns the heat that the coil takes.
    fn step_coil<T: Arithmetic>(&self, _before: &Values<T>, _values: &mut Values<T>, _seconds: f64) -> T {
        0.0.into()
    }

    /// Settles the defaults that depend on which of its keys a scenario gives.
    fn note_keys(&mut self, _is_given: &dyn Fn(&str) -> bool) {}

    /// A key that is set, and the parameters whose place it takes.
    fn superseded(&self) -> Option<(&'static str, &'static [&'static str])> {
        None
    }

    /// The surfaces of a unit that needs the sun's position.
    fn sunlit(&self) -> Option<Sunlit> {
        None
    }

    /// Learns what its declaration needs to know of the site's inputs.
    fn prepare(&mut self, _inputs: &[Input]) -> Result<(), Fault> {
        Ok(())
    }

    /// Writes out the sizes that were left to follow from others.
    fn fill_in(&mut self, _neighbours: Neighbours) {}

    /// Makes a store so large that it stays half full while the rest of the unit settles.
    fn hold_level(&mut self) {}

    /// Why its parameters do not fit together.
    fn fault(&self) -> Option<Fault> {
        None
    }

    /// What is possible to simulate but unlikely to be meant, and the cure.
    fn doubt(&self) -> Option<(String, &'static str)> {
        None
    }

    /// Has a unit with [`Droop`](crate::Droop) give `power`, whatever it was set to.
    fn deliver(&self, _power: f64, _state: &[f64], _values: &mut Values) {}

    /// Amends its `rates` for what it has delivered.
    fn account_for_delivery(&self, _state: &[f64], _values: &Values, _rates: &mut [f64]) {}

    /// The least and the most power that its state lets it deliver.
    fn reach(&self, _state: &[f64]) -> [f64; 2] {
        [-1.0, 1.0]
    }

    /// The value of a signal with [`Source::Internal`](crate::signals::Source::Internal).
    fn internal(&self, _index: usize, _state: &[f64], _values: &Values) -> f64 {
        0.0
    }

    /// Names an equation of the user's that gives no finite number here.
    fn broken_equation(&self, _state: &[f64], _values: &Values) -> Option<String> {
        None
    }

    /// What describes it beside its parameters, as lines of text.
    fn lines(&self) -> Vec<String> {
        Vec::new()
    }

    /// The inverse of [`Model::lines`].
    fn read_lines(&mut self, lines: &[&str]) -> Option<()> {
        lines.is_empty().then_some(())
    }
}

/// A key of a unit whose series becomes the signal `UNIT.signal`.
#[derive(Clone, Copy, Debug)]
pub struct SeriesKey {
    pub key: &'static str,
    /// With a part, `key` is a parameter that may also be a map of such parts.
    pub part: Option<&'static str>,
    pub is_required: bool,
    pub signal: &'static str,
    pub unit: &'static str,
    pub range: [f64; 2],
    pub doc: &'static str,
}

/// The other units of a unit's water loop.
#[derive(Clone, Copy, Default)]
pub(crate) struct Neighbours {
    /// The loop's rated cooling, shared equally among the units that are joined to it as this one is [kW].
    pub cooling_share: f64,
    pub has_coil: bool,
}
