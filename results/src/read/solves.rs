//! The solves in a result file.

use super::{ReadError, Reader};
use crate::SolveSummary;

/// Those that a run may have, from the slowest time scale down.
const CONTROLLERS: [&str; 6] = ["scheduler", "rto", "slow", "tracking", "fast", "realtime"];

/// One controller's; each list has one value per solve.
pub struct Solves {
    pub summary: SolveSummary,
    pub time: Vec<f64>,
    pub seconds: Vec<f64>,
    pub has_failed: Vec<bool>,
}

impl Reader {
    pub fn solve_summaries(&self) -> Result<Vec<SolveSummary>, ReadError> {
        Ok(self.solves()?.into_iter().map(|solves| solves.summary).collect())
    }

    pub fn solves(&self) -> Result<Vec<Solves>, ReadError> {
        let mut controllers = self.groups("solves")?;
        controllers
            .sort_by_key(|name| CONTROLLERS.iter().position(|known| known == name).unwrap_or(usize::MAX));
        controllers.into_iter().map(|controller| self.solves_of(controller)).collect()
    }

    fn solves_of(&self, controller: String) -> Result<Solves, ReadError> {
        let group = format!("solves/{controller}");
        let reals = |name| self.list::<f64>(&format!("{group}/{name}"));
        let integers = |name| self.list::<u32>(&format!("{group}/{name}"));
        let (time, status, seconds) = (reals("time")?, integers("status")?, reals("seconds")?);
        if [status.len(), seconds.len()] != [time.len(); 2] {
            return Err(self.damaged(&group, "its datasets differ in length"));
        }
        let has_failed: Vec<bool> = status.iter().map(|&status| status != 0).collect();
        let summary = SolveSummary {
            controller,
            count: time.len() as u64,
            failed: has_failed.iter().filter(|&&has_failed| has_failed).count() as u64,
            seconds: seconds.iter().fold(0.0, |sum, seconds| sum + seconds),
            iterations: integers("iterations")?.into_iter().map(u64::from).sum(),
            worst_gap: None,
        };
        Ok(Solves { summary, time, seconds, has_failed })
    }
}
