//! The plans in a result file, joined into the schedule that was in force.

use super::{ReadError, Reader, number};

impl Reader {
    /// A store's planned charge as [time, value], linear in between. Each plan counts until the next is made.
    pub fn planned_charge(&self, unit: &str) -> Result<Vec<[f64; 2]>, ReadError> {
        let made_at = |name: &String| {
            let group = format!("schedule/{name}");
            let time = self.at(&group, || number(self.file.root_group().group(&group)?.attr("made_at")))?;
            Ok((time, group))
        };
        let mut plans: Vec<(f64, String)> =
            self.groups("schedule")?.iter().map(made_at).collect::<Result<_, _>>()?;
        plans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut points = Vec::new();
        for (index, (made_at, group)) in plans.iter().enumerate() {
            let place = format!("{group}/units/{unit}/soc");
            let dataset = match self.file.dataset(&place) {
                Err(rust_hdf5::Hdf5Error::NotFound(_)) => continue,
                dataset => dataset,
            };
            let initial = self.at(&place, || number(dataset?.attr("initial")))?;
            let (ends, levels) = (self.list(&format!("{group}/time"))?, self.list(&place)?);
            if ends.len() != levels.len() {
                return Err(self.damaged(&place, "it is not as long as its plan"));
            }
            let until = plans.get(index + 1).map_or(self.overview.duration(), |next| next.0);
            let steps = ends.into_iter().zip(levels).map(<[f64; 2]>::from);
            points.extend(cut([*made_at, initial], steps, until));
        }
        Ok(points)
    }
}

/// The line from `first` through `steps`, as far as the time `until`.
fn cut(first: [f64; 2], steps: impl Iterator<Item = [f64; 2]>, until: f64) -> Vec<[f64; 2]> {
    let mut points = vec![first];
    for [end, level] in steps {
        let [begin, before] = points[points.len() - 1];
        if begin >= until {
            break;
        }
        let interpolated = [until, before + (level - before) * (until - begin) / (end - begin)];
        points.push(if end <= until { [end, level] } else { interpolated });
    }
    points
}
