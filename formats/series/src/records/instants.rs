//! Resolves rows to instants on a regular step.

use super::{Dates, Record, Records};
use crate::calendar::{Stamp, Zone, civil, show};
use crate::{Column, Stamps};
use iesim_config::Fault;
use iesim_engine::Time;

const LONGEST_STEP: Time = Time::from_seconds(7 * 86_400);

/// The instant of each row that the clocks do not skip, with the row's position, in rising order.
pub type Instants = Vec<(Time, u32)>;

pub enum Misfit {
    Skipped { row: usize, local: Time },
    Repeated(usize),
}

impl Records {
    pub(super) fn instants(&self, zone: &Zone, stamps: Stamps) -> Result<Instants, Misfit> {
        let is_ending = stamps == Stamps::Ending;
        match (self.dates, self.step) {
            (Dates::Typical, _) => self.within_the_year(is_ending),
            (Dates::None, _) => self.lagged(&Zone::Fixed(Time::ZERO), Time::ZERO),
            // A number is no clock time: hour 2 of the day the clocks go forward ends at 03:00.
            (_, Some(step)) if self.is_numbered => {
                self.lagged(zone, if is_ending { step } else { Time::ZERO })
            }
            // Some files write the end by the clock of the beginning, too.
            _ => self.lagged(zone, Time::ZERO).or_else(|misfit| {
                let step = commonest(self.rows.windows(2).map(|pair| pair[1].local() - pair[0].local()));
                step.filter(|_| is_ending).and_then(|step| self.lagged(zone, step).ok()).ok_or(misfit)
            }),
        }
    }

    /// Looks each time up `lag` earlier. Of a time that the clocks show twice, the first row has the first.
    fn lagged(&self, zone: &Zone, lag: Time) -> Result<Instants, Misfit> {
        let (mut instants, mut index) = (Instants::with_capacity(self.rows.len()), 0);
        for day in self.rows.chunk_by(|a, b| a.midnight == b.midnight) {
            let dawn = self.counted_from(day, zone, lag);
            for row in day {
                let local = row.local() - lag;
                let fixed =
                    row.offset().map(|offset| local - offset).or(dawn.map(|dawn| dawn + row.clock - lag));
                match fixed.map_or_else(|| zone.instants(local), |instant| Some([instant; 2])) {
                    None if row.value.is_nan() => {}
                    None => return Err(Misfit::Skipped { row: index, local }),
                    Some(candidates) => {
                        let is_later = |time: &Time| instants.last().is_none_or(|(last, _)| time > last);
                        let time = candidates.map(|time| time + lag).into_iter().find(is_later);
                        instants.push((time.ok_or(Misfit::Repeated(index))?, index as u32));
                    }
                }
                index += 1;
            }
        }
        Ok(instants)
    }

    /// On the day that the clocks change, numbers either follow the clock or count on, to 23 or 25. If they count on,
    /// this is the instant from which they do.
    fn counted_from(&self, day: &[Record], zone: &Zone, lag: Time) -> Option<Time> {
        let step = self.step.filter(|_| self.is_numbered)?;
        let [dawn, dusk] = [Time::ZERO, Time::DAY]
            .map(|clock| zone.instants(day[0].midnight + clock).map(|instants| instants[0]));
        let length = dusk? - dawn?;
        let last = day.iter().filter(|row| !row.value.is_nan()).map(|row| row.clock).max()? - lag + step;
        let is_skipped = |row: &Record| zone.instants(row.local() - lag).is_none() && !row.value.is_nan();
        let counts_on = if length < Time::DAY { day.iter().any(is_skipped) } else { last > Time::DAY };
        dawn.filter(|_| counts_on && last <= length)
    }

    /// Local times, with the end of 31 December at the end wherever it is written.
    fn within_the_year(&self, is_ending: bool) -> Result<Instants, Misfit> {
        let date = civil(self.rows[0].midnight).date();
        let january = self.rows[0].midnight - Time::DAY * (i64::from(date.day_of_year()) - 1);
        let (year, nudge) = (Time::DAY * date.days_in_year().into(), Time::from_nanos(is_ending.into()));
        let place =
            |(row, index): (&Record, u32)| (january + (row.local() - nudge - january) % year + nudge, index);
        let mut instants: Instants = self.rows.iter().zip(0..).map(place).collect();
        instants.sort_unstable();
        match instants.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(Misfit::Repeated(pair[1].1 as usize)),
            None => Ok(instants),
        }
    }

    pub(super) fn explain(&self, misfit: Misfit, zone: &Zone, stamps: Stamps, column: &Column) -> Fault {
        let set = column.set("timezone");
        match misfit {
            Misfit::Skipped { row, local } => {
                let help = format!(
                    "if the file keeps standard time all year, {set} to its offset, such as `-05:00`"
                );
                let cause = format!("the clocks of {zone} skip {}", show(local));
                column.fault_at(self.rows[row].line, cause, help)
            }
            Misfit::Repeated(row) if self.dates == Dates::Typical => column.fault_at(
                self.rows[row].line,
                "this month, day and time came before, but a typical year has each once",
                "keep one year in standard time, or write the years",
            ),
            Misfit::Repeated(row) => {
                let row = &self.rows[row];
                let stamp = Stamp {
                    date: (self.dates == Dates::Real).then_some(row.midnight),
                    clock: Some(row.clock),
                    offset: row.offset(),
                };
                let help = match self.zone_of_changes(stamps) {
                    Some(zone) => format!(
                        "its clocks change as those of {zone} do: {set} to that, or to its own zone's name"
                    ),
                    None => format!(
                        "sort the rows and keep one for each time; if the clocks went back here, {set} to the zone's name, such as `America/Toronto`"
                    ),
                };
                column.fault_at(row.line, format!("the time {stamp} is repeated or out of order"), help)
            }
        }
    }

    /// The commonest distance between rows. Every other must be a multiple, which is a gap.
    pub(super) fn step_of(&self, instants: &Instants, column: &Column) -> Result<Time, Fault> {
        let distances = || instants.windows(2).map(|pair| pair[1].0 - pair[0].0);
        let step = self.step.or_else(|| commonest(distances())).unwrap_or(Time::HOUR);
        let help = "resample the data to one step, or give it as `steps`";
        match distances().zip(instants.iter().skip(1)).find(|(distance, _)| !distance.is_multiple_of(step)) {
            Some((distance, &(_, row))) => {
                let cause =
                    format!("this row comes {distance} after the one before, but the file's step is {step}");
                Err(column.fault_at(self.rows[row as usize].line, cause, help))
            }
            None if step > LONGEST_STEP => {
                Err(column.fault(format!("has a step of {step}, more than {LONGEST_STEP}"), help))
            }
            None if self.dates == Dates::Typical && !Time::DAY.is_multiple_of(step) => Err(column
                .fault(format!("is a typical year, but its step of {step} does not divide a day"), help)),
            None => Ok(step),
        }
    }
}

/// Of equally common ones the shortest.
pub fn commonest(distances: impl Iterator<Item = Time>) -> Option<Time> {
    let mut sorted: Vec<Time> = distances.filter(|&distance| distance > Time::ZERO).collect();
    sorted.sort_unstable();
    sorted.chunk_by(Time::eq).rev().max_by_key(|equal| equal.len()).map(|equal| equal[0])
}
