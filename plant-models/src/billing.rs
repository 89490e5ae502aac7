//! The demand charge: its periods, and the meter that finds the peak of each.

use crate::Figure;
use crate::Plant;
use crate::signals::MONTH_PEAK;
use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Saved, Time};
use serde::{Deserialize, Serialize};

pub const QUARTER_HOUR: Time = Time::from_seconds(15 * 60);

/// The calendar months that a run and its plans touch, cut where the warm-up and the run end.
#[derive(Clone, Debug, Default)]
pub struct Billing {
    /// Local time when the run starts.
    pub time_of_day: Time,
    /// None without a demand charge.
    pub periods: Vec<BillingPeriod>,
}

#[derive(Clone, Copy, Debug)]
pub struct BillingPeriod {
    pub end: Time,
    /// The demand charge, times the period's share of its month [per kW].
    pub charge: f64,
}

impl Billing {
    /// The place of the period that holds `time`; the last one for any later time.
    pub fn period_at(&self, time: Time) -> usize {
        self.periods.partition_point(|period| period.end <= time).min(self.periods.len().saturating_sub(1))
    }
}

/// What a demand meter remembers.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct DemandRegister {
    /// Imported in the present quarter-hour, over a whole one's length [kW].
    quarter: f64,
    /// The most in any quarter-hour of the present period, the present one included [kW].
    pub peak: f64,
    /// What all peaks so far cost.
    pub cost: f64,
}

impl DemandRegister {
    /// Takes the mean `import` of a step, which is split among the quarter-hours and the periods that it touches.
    pub fn add(&mut self, billing: &Billing, import: f64, mut from: Time, to: Time) {
        while let Some(period) =
            billing.periods.get(billing.period_at(from)).filter(|period| from < to.min(period.end))
        {
            let quarter_end = from + QUARTER_HOUR - (from + billing.time_of_day) % QUARTER_HOUR;
            let end = to.min(quarter_end).min(period.end);
            self.quarter += import * (end - from).seconds() / QUARTER_HOUR.seconds();
            self.cost += period.charge * (self.quarter - self.peak).max(0.0);
            self.peak = self.peak.max(self.quarter);
            if end == quarter_end || end == period.end {
                self.quarter = 0.0;
            }
            if end == period.end {
                self.peak = 0.0;
            }
            from = end;
        }
    }
}

/// Shows the controllers the peak that is to be paid for already.
pub struct DemandMeter<'b> {
    billing: &'b Billing,
    step: Time,
    register: DemandRegister,
    import: Input,
    peak: Output,
}

impl<'b> DemandMeter<'b> {
    pub fn new(plant: &Plant, billing: &'b Billing, step: Time, ports: &mut Ports) -> Self {
        let (import, peak) = (ports.input(&Figure::Import.signal(plant)), ports.output(MONTH_PEAK));
        DemandMeter { billing, step, register: DemandRegister::default(), import, peak }
    }
}

impl Module for DemandMeter<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let now = context.now();
        self.register.add(self.billing, *context.read(self.import), (now - self.step).max(Time::ZERO), now);
        context.write(self.peak, self.register.peak);
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.register)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.register = saved.read()?;
        Ok(())
    }
}
