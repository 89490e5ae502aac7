//! Points drawn from ranges.

use super::grid::leaves;
use super::keys::{RANGE, SAMPLE};
use super::read::required;
use iesim_config::yaml::{Content, Node, Section, values};
use iesim_config::{Report, all_known};
use iesim_engine::Random;
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

/// The generator's period. Each further block of so many points is scrambled anew.
const SOBOL_BLOCK: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Method {
    Sobol,
    LatinHypercube,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Spacing {
    Linear,
    Log,
    Whole,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sample {
    method: Method,
    pub(super) count: usize,
    seed: u64,
    pub(super) ranges: Vec<Range>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Range {
    pub key: String,
    pub(super) place: String,
    ends: [f64; 2],
    spacing: Spacing,
    /// For a Latin hypercube: which of the equal parts each point lies in.
    #[serde(skip)]
    strata: OnceLock<Vec<u32>>,
}

impl Sample {
    pub(super) fn value(&self, point: usize, dimension: usize) -> f64 {
        let range = &self.ranges[dimension];
        range.at(match self.method {
            Method::Sobol => {
                let scramble =
                    Random::new(self.seed, "sweep").at((point / SOBOL_BLOCK) as u64).below(u32::MAX as usize);
                sobol_burley::sample((point % SOBOL_BLOCK) as u32, dimension as u32, scramble as u32).into()
            }
            Method::LatinHypercube => {
                let random = Random::new(self.seed, &format!("sweep.{}", range.key));
                let stratum = range.strata.get_or_init(|| shuffled(self.count, random.at(0)))[point];
                (f64::from(stratum) + random.at(point as u64 + 1).uniform(0.0, 1.0)) / self.count as f64
            }
        })
    }

    pub(super) fn read(section: Section, report: &mut Report) -> Option<Sample> {
        let method = section.value(&SAMPLE.method, report);
        let count = required(&section, &SAMPLE.count, report);
        let seed = section.value(&SAMPLE.seed, report);
        let listed = section.child("ranges", report);
        let ranges = leaves(listed.entries, "");
        let given = ranges.len();
        let ranges = all_known(ranges.into_iter().map(|(key, node)| Range::read(key, node, report)));
        let most = sobol_burley::NUM_DIMENSIONS as usize;
        if listed.is_complete && !(1..=most).contains(&given) {
            let cause = format!("a sample needs from 1 to {most} `ranges`");
            report.error(listed.place, cause, "write `ranges: {regulation.capacity: [0, 0.3]}`");
        }
        Some(Sample { method: method?, count: count?, seed: seed?, ranges: ranges? })
    }
}

fn shuffled(count: usize, mut random: Random) -> Vec<u32> {
    let mut order: Vec<u32> = (0..count as u32).collect();
    random.shuffle(&mut order);
    order
}

impl Range {
    pub fn is_logarithmic(&self) -> bool {
        self.spacing == Spacing::Log
    }

    /// `share` is from 0 up to 1. `libm` gives the same points, and so the same runs, on every system.
    fn at(&self, share: f64) -> f64 {
        let [low, high] = self.ends;
        let value = match self.spacing {
            Spacing::Linear => low + (high - low) * share,
            Spacing::Log => low * libm::pow(high / low, share),
            Spacing::Whole => low + ((high - low + 1.0) * share).floor(),
        };
        value.clamp(low, high)
    }

    fn read(key: String, node: &Node, report: &mut Report) -> Option<Range> {
        let (ends, spacing) = if let Content::Map(_) = node.content {
            let section =
                Section::new(node, format!("sample.ranges.{key}"), true, report).allow(&RANGE, report);
            let ends = [&RANGE.from, &RANGE.to].map(|end| required(&section, end, report));
            (ends, section.value(&RANGE.spacing, report))
        } else {
            let help = "write `[low, high]`; a list of values goes under `grid`";
            let ends = report.note(values::list(node, 2, &format!("two numbers for `{key}`"), help))?;
            ([0, 1].map(|end| report.note(values::number(&ends[end]))), Some(Spacing::Linear))
        };
        let (low, high, spacing) = (ends[0]?, ends[1]?, spacing?);
        let (cause, help) = match spacing {
            _ if low >= high => {
                ("its first end is not below its second", "swap them; one value goes under `set`")
            }
            _ if !(high - low).is_finite() => ("it is too wide", "narrow it"),
            Spacing::Log if low <= 0.0 => ("a logarithmic range must lie above zero", "raise `from`"),
            Spacing::Whole if low.fract() != 0.0 || high.fract() != 0.0 => {
                ("its ends are not whole", "round them")
            }
            _ => {
                let (place, strata) = (node.place.to_string(), OnceLock::new());
                return Some(Range { key, place, ends: [low, high], spacing, strata });
            }
        };
        report.error(&node.place, format!("the range of `{key}`: {cause}"), help);
        None
    }
}
