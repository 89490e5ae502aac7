//! Fits lines into the page, at the best resolution that there is room for.

use super::lines::{Line, MOST_POINTS, Role};
use super::script_json;
use super::thin::{Point, corners, extremes};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use std::collections::{HashMap, HashSet};

const FEWEST_POINTS: usize = 100;
/// Of the times that are no whole number of steps [s].
const FINE_TICK: f64 = 1e-6;

/// Lists of times or values in base64, each once: runs on the same disturbances have many in common.
#[derive(Default)]
pub(super) struct Pool(HashMap<String, usize>);

struct Packed {
    /// The unit of the times [s].
    tick: f64,
    times: String,
    values: String,
    is_thinned: bool,
}

impl Pool {
    /// Adds a run's lines in about `share` bytes and at most `room`, which is reduced. Returns their
    /// descriptions, or `None` if they do not fit.
    pub fn add(&mut self, lines: &[Line], step: f64, share: usize, room: &mut usize) -> Option<Value> {
        let descriptions = lines.iter().map(|line| script_json(&json!(line)).len() + 100).sum::<usize>();
        let mut most = MOST_POINTS;
        // So fine a line alone would take more than the share.
        while most > FEWEST_POINTS && most * 4 > share {
            most = coarser(most);
        }
        let (packed, size) = loop {
            let packed: Vec<Packed> = lines.iter().map(|line| pack(line, step, most)).collect();
            let lists: HashSet<&String> =
                packed.iter().flat_map(|line| [&line.times, &line.values]).collect();
            let new = lists.into_iter().filter(|list| !self.0.contains_key(*list));
            let size = descriptions + new.map(|list| list.len() + 3).sum::<usize>();
            if size <= share.min(*room) || most == FEWEST_POINTS {
                break (packed, size);
            }
            most = coarser(most);
        };
        *room = room.checked_sub(size)?;
        let describe = |(line, packed): (&Line, Packed)| {
            let mut description = json!(line);
            description["tick"] = json!(packed.tick);
            description["times"] = json!(self.index(packed.times));
            description["values"] = json!(self.index(packed.values));
            description["thinned"] = json!(packed.is_thinned);
            description
        };
        Some(lines.iter().zip(packed).map(describe).collect())
    }

    fn index(&mut self, list: String) -> usize {
        let next = self.0.len();
        *self.0.entry(list).or_insert(next)
    }

    pub fn into_lists(self) -> Vec<String> {
        let mut lists: Vec<_> = self.0.into_iter().collect();
        lists.sort_by_key(|(_, index)| *index);
        lists.into_iter().map(|(list, _)| list).collect()
    }
}

/// Every run descends the same ladder, so that equal signals tend to stay equal.
fn coarser(most: usize) -> usize {
    (most * 3 / 4).max(FEWEST_POINTS)
}

fn pack(line: &Line, step: f64, most: usize) -> Packed {
    let is_joined = !matches!(line.role, Role::Solve | Role::Failure);
    let tidy = |points: &[Point]| if is_joined { corners(points) } else { points.to_vec() };
    let whole = tidy(&line.points);
    let fits = whole.len() <= most;
    // Thinning the corners instead could drop the start of a long level stretch.
    let points = if fits { whole } else { tidy(&extremes(&line.points, most)) };
    let is_on_steps = points.iter().all(|[time, _]| (time - (time / step).round() * step).abs() < FINE_TICK);
    let tick = if is_on_steps { step } else { FINE_TICK };
    let values: Vec<u8> = points.iter().flat_map(|&[_, value]| (value as f32).to_le_bytes()).collect();
    Packed {
        tick,
        times: BASE64_STANDARD.encode(gaps(points.iter().map(|[time, _]| (time / tick).round() as u64))),
        values: BASE64_STANDARD.encode(values),
        is_thinned: line.is_thinned || !fits,
    }
}

/// Each number's distance from the one before, seven bits to a byte, lowest first; the top bit says "more".
fn gaps(rising: impl Iterator<Item = u64>) -> Vec<u8> {
    let (mut bytes, mut before) = (Vec::new(), 0);
    for number in rising {
        let mut gap = number.saturating_sub(before);
        before += gap;
        while gap >= 0x80 {
            bytes.push(gap as u8 | 0x80);
            gap >>= 7;
        }
        bytes.push(gap as u8);
    }
    bytes
}
