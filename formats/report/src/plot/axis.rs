//! From values to places in a plot, and the labels that say so.

use crate::rounded;

#[derive(Clone, Default)]
pub struct Axis {
    /// Only the horizontal axis shows one.
    pub title: String,
    /// Values and their labels. Without any, round values are chosen.
    pub labels: Vec<(f64, String)>,
    /// By default the extremes of what is drawn, with a margin.
    pub ends: Option<[f64; 2]>,
    pub is_logarithmic: bool,
}

impl Axis {
    pub fn titled(title: &str) -> Axis {
        Axis { title: title.into(), ..Axis::default() }
    }

    /// The names stand at 0, 1, 2 and so on.
    pub fn of_names(names: Vec<String>) -> Axis {
        let ends = Some([-0.5, names.len() as f64 - 0.5]);
        let labels = names.into_iter().enumerate().map(|(index, name)| (index as f64, name)).collect();
        Axis { labels, ends, ..Axis::default() }
    }

    /// Fits it to `values`, and stretches it between two `places`.
    pub(super) fn scale(&self, values: impl Iterator<Item = f64>, places: [f64; 2]) -> Scale {
        let is_logarithmic = self.is_logarithmic;
        let values = values.chain(self.labels.iter().map(|(value, _)| *value));
        let [low, high] = extremes(values.map(|value| if is_logarithmic { value.log10() } else { value }));
        let span = match is_flat([low, high]) {
            false => high - low,
            true if high == 0.0 => 1.0,
            true => high.abs(),
        };
        let margin = 0.06 * span;
        Scale { ends: self.ends.unwrap_or([low - margin, high + margin]), places, is_logarithmic }
    }

    /// With their places.
    pub(super) fn labels_on(&self, scale: &Scale) -> Vec<(f64, String)> {
        match self.labels.is_empty() {
            true => scale.ticks(),
            false => self.labels.iter().map(|(value, label)| (scale.place(*value), label.clone())).collect(),
        }
    }
}

pub(super) struct Scale {
    ends: [f64; 2],
    places: [f64; 2],
    is_logarithmic: bool,
}

impl Scale {
    pub fn place(&self, value: f64) -> f64 {
        let ([low, high], [first, last]) = (self.ends, self.places);
        first
            + (last - first) * (if self.is_logarithmic { value.log10() } else { value } - low) / (high - low)
    }

    /// A few round values, as places and labels.
    fn ticks(&self) -> Vec<(f64, String)> {
        let [low, high] = self.ends;
        let ticks = if self.is_logarithmic && high - low >= 2.0 {
            let powers =
                (low.ceil() as i32..=high.floor() as i32).step_by(((high - low) / 5.0).ceil() as usize);
            powers.map(|power| 10_f64.powi(power)).collect()
        } else {
            round_values(if self.is_logarithmic { self.ends.map(|end| 10_f64.powf(end)) } else { self.ends })
        };
        ticks.into_iter().map(|tick| (self.place(tick), rounded(tick, 12))).collect()
    }
}

fn round_values([low, high]: [f64; 2]) -> Vec<f64> {
    let decade = 10_f64.powf(((high - low) / 5.0).log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    let step = steps.into_iter().find(|step| (high - low) / step <= 5.5).unwrap_or(10.0 * decade);
    (0..7).map(|index| ((low / step).ceil() + f64::from(index)) * step).filter(|&tick| tick <= high).collect()
}

pub fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// Whether they differ by no more than the rounding of sums.
pub fn is_flat([low, high]: [f64; 2]) -> bool {
    high - low <= 1e-9 * low.abs().max(high.abs())
}
