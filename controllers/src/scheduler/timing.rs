//! When plans are made, and into which steps they are cut.

use crate::SchedulerSettings;
use iesim_engine::Time;

#[derive(Clone, Copy, Debug)]
pub struct PlanTiming {
    pub step: Time,
    pub period: Time,
    horizon: Time,
    /// Local time when the run starts.
    pub time_of_day: Time,
    /// If each plan looks a whole horizon ahead: the time that none reaches beyond.
    pub last_end: Option<Time>,
}

impl PlanTiming {
    /// The plans of a day end together. An end that receded would put off refilling the stores for ever.
    pub fn daily(settings: &SchedulerSettings, time_of_day: Time, run_step: Time) -> PlanTiming {
        PlanTiming {
            step: settings.step.unwrap_or(Time::HOUR).max(run_step.min(Time::HOUR)),
            period: settings.period.unwrap_or(Time::DAY).max(run_step),
            horizon: Time::HOUR * settings.horizon as i64,
            time_of_day,
            last_end: None,
        }
    }

    /// The same, but that by default the day's plan is revised each hour.
    pub fn hourly(settings: &SchedulerSettings, time_of_day: Time, run_step: Time) -> PlanTiming {
        let period = settings.period.unwrap_or(Time::HOUR).max(run_step);
        PlanTiming { period, ..PlanTiming::daily(settings, time_of_day, run_step) }
    }

    /// A receding horizon stops with a run that is longer than itself, so that a year's data serves for a year.
    pub fn receding(
        settings: &SchedulerSettings,
        time_of_day: Time,
        run_step: Time,
        duration: Time,
    ) -> PlanTiming {
        let hourly = PlanTiming::hourly(settings, time_of_day, run_step);
        let first_end = hourly.step_start(Time::ZERO) + hourly.horizon;
        PlanTiming { last_end: Some(first_end.max(duration)), ..hourly }
    }

    pub fn recedes(&self) -> bool {
        self.last_end.is_some()
    }

    /// Of the step by the clock that holds `time`.
    pub(super) fn step_start(&self, time: Time) -> Time {
        time - (time + self.time_of_day) % self.step
    }

    /// The ends of the steps of a plan that is made `now`. The first step is the rest of the present one.
    pub(super) fn ends(&self, now: Time) -> Vec<Time> {
        let (first, midnight) = (self.step_start(now), now - (now + self.time_of_day) % Time::DAY);
        let end = match self.last_end {
            Some(last_end) => last_end.min(first + self.horizon),
            None => midnight.max(self.step_start(Time::ZERO)) + self.horizon,
        };
        let whole = (1..).map(|index| first + self.step * index).take_while(|&step_end| step_end < end);
        whole.chain([end]).collect()
    }
}
