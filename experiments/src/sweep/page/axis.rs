//! From values to places in a plot, and the labels that say so.

use crate::sweep::effects::{Factor, rounded};
use iesim_report::escaped;

pub(super) const SIZE: [f64; 2] = [360.0, 200.0];
/// Left and right; bottom and top.
pub(super) const ACROSS: [f64; 2] = [56.0, 350.0];
pub(super) const UP: [f64; 2] = [176.0, 8.0];
/// Of a character in a label, roughly.
pub(super) const LETTER: f64 = 6.5;

pub struct Scale {
    ends: [f64; 2],
    places: [f64; 2],
    is_logarithmic: bool,
}

impl Scale {
    /// With a margin beyond the extreme values.
    pub fn around(values: impl Iterator<Item = f64>, places: [f64; 2], is_logarithmic: bool) -> Scale {
        let [low, high] = extremes(values.map(|value| if is_logarithmic { value.log10() } else { value }));
        let span = if !is_flat([low, high]) {
            high - low
        } else if high == 0.0 {
            1.0
        } else {
            high.abs()
        };
        let margin = 0.06 * span;
        Scale { ends: [low - margin, high + margin], places, is_logarithmic }
    }

    pub fn place(&self, value: f64) -> f64 {
        let ([low, high], [first, last]) = (self.ends, self.places);
        first
            + (last - first) * (if self.is_logarithmic { value.log10() } else { value } - low) / (high - low)
    }

    /// A few round values, as places and labels.
    pub fn ticks(&self) -> Vec<(f64, String)> {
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

pub(super) fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// Whether they differ by no more than the rounding of sums.
pub(super) fn is_flat([low, high]: [f64; 2]) -> bool {
    high - low <= 1e-9 * low.abs().max(high.abs())
}

/// The middle of one of `count` equal parts.
pub(super) fn middle(level: usize, count: usize, [first, last]: [f64; 2]) -> f64 {
    first + (last - first) * (level as f64 + 0.5) / count as f64
}

/// Labels of at most `room` characters, and the paragraph that explains any that had to become numbers.
pub(super) fn short_labels(factor: &Factor, room: usize) -> (Vec<String>, String) {
    if let Some(positions) = &factor.positions {
        let label = |(label, &position): (&String, &f64)| {
            if factor.is_binned || label.len() > room { rounded(position, 3) } else { label.clone() }
        };
        return (factor.labels.iter().zip(positions).map(label).collect(), String::new());
    }
    if factor.labels.iter().all(|label| label.chars().count() <= room) {
        return (factor.labels.clone(), String::new());
    }
    let numbers: Vec<String> = (1..=factor.labels.len()).map(|number| format!("#{number}")).collect();
    let entries = numbers
        .iter()
        .zip(&factor.labels)
        .map(|(number, label)| format!("<span><b>{number}</b> {}</span> ", escaped(label)));
    let legend = format!("<p class=\"legend\">{}: {}</p>", escaped(factor.key), entries.collect::<String>());
    (numbers, legend)
}

/// Under a plot, leaving out those that would run into the one before.
pub(super) fn bottom_labels(labels: impl IntoIterator<Item = (f64, String)>) -> String {
    let (mut svg, mut free) = (String::new(), f64::MIN);
    for (x, label) in labels {
        let half = LETTER * label.chars().count() as f64 / 2.0;
        if x - half >= free {
            svg += &format!(
                r#"<text x="{x:.1}" y="{}" text-anchor="middle">{}</text>"#,
                UP[0] + 15.0,
                escaped(&label)
            );
            free = x + half + LETTER / 2.0;
        }
    }
    svg
}

/// A long label is squeezed into the margin.
pub(super) fn side_label(y: f64, label: &str) -> String {
    let room = ACROSS[0] - 5.0;
    let squeeze = match LETTER * label.chars().count() as f64 > room {
        true => format!(r#" textLength="{room}" lengthAdjust="spacingAndGlyphs""#),
        false => String::new(),
    };
    format!(r#"<text x="{room}" y="{:.1}" text-anchor="end"{squeeze}>{}</text>"#, y + 4.0, escaped(label))
}
