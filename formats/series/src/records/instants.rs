//! Resolves rows to instants on a regular step.

use super::{Dates, Record, Records};
use crate::calendar::{Stamp, Zone, civil, show};
use crate::{Column, Stamps};
use iesim_config::{Fault, Report};
use iesim_engine::Time;

/// The instant of each row that the clocks do not skip, with the row's position, in rising order.
pub type Instants = Vec<(Time, u32)>;

pub enum Misfit {
    Skipped { row: usize, local: Time },
    Repeated(usize),
}

/// Whether a value stands for nothing, in a row whose time the clocks skip.
type IsBlank = fn(f64) -> bool;

impl Records {
    pub(super) fn instants(&self, zone: &Zone, stamps: Stamps) -> Result<Instants, Misfit> {
        self.instants_without(f64::is_nan, zone, stamps)
    }

    /// A table with room for every hour may have zeros in the one that the clocks skip. But so has a PV array's in
    /// standard time.
    pub(super) fn resolve(
        &self,
        zone: &Zone,
        stamps: Stamps,
        column: &Column,
        report: &mut Report,
    ) -> Result<Instants, Fault> {
        let explain = |misfit| self.explain(misfit, zone, stamps, column);
        match self.instants(zone, stamps) {
            Err(Misfit::Skipped { local, .. }) => {
                let instants = self
                    .instants_without(|value| value.is_nan() || value == 0.0, zone, stamps)
                    .map_err(explain)?;
                let cause = format!(
                    "has zeros at {}, which the clocks of {zone} skip; they are left out",
                    show(local)
                );
                report.add(column.warning(cause, in_standard_time(column)));
                Ok(instants)
            }
            instants => instants.map_err(explain),
        }
    }

    fn instants_without(&self, is_blank: IsBlank, zone: &Zone, stamps: Stamps) -> Result<Instants, Misfit> {
        let is_ending = stamps == Stamps::Ending;
        match (self.dates, self.step) {
            (Dates::Typical, _) => self.within_the_year(is_ending),
            (Dates::None | Dates::Elapsed, _) => self.lagged(&Zone::Fixed(Time::ZERO), Time::ZERO, is_blank),
            // A number is no clock time: hour 2 of the day the clocks go forward ends at 03:00.
            (_, Some(step)) if self.is_numbered => {
                self.lagged(zone, if is_ending { step } else { Time::ZERO }, is_blank)
            }
            // Some files write the end by the clock of the beginning, too.
            _ => self.lagged(zone, Time::ZERO, is_blank).or_else(|misfit| {
                let step = commonest(self.rows.windows(2).map(|pair| pair[1].local() - pair[0].local()));
                step.filter(|_| is_ending)
                    .and_then(|step| self.lagged(zone, step, is_blank).ok())
                    .ok_or(misfit)
            }),
        }
    }

    /// Looks each time up `lag` earlier.
    fn lagged(&self, zone: &Zone, lag: Time, is_blank: IsBlank) -> Result<Instants, Misfit> {
        let (mut instants, mut first) = (Instants::with_capacity(self.rows.len()), 0);
        // The first and the last instant of each row of a day, and its position.
        let mut candidates: Vec<([Time; 2], usize)> = Vec::new();
        for day in self.rows.chunk_by(|a, b| a.midnight == b.midnight) {
            let dawn = self.counted_from(day, zone, lag);
            for (place, row) in day.iter().enumerate() {
                let local = row.local() - lag;
                // A table with room for the long day in autumn may have zeros there on other days.
                if self.is_numbered && dawn.is_none() && row.clock - lag >= Time::DAY && row.value == 0.0 {
                    continue;
                }
                let fixed =
                    row.offset().map(|offset| local - offset).or(dawn.map(|dawn| dawn + row.clock - lag));
                let at_change =
                    || at_clock_change(row, day.get(place + 1), zone).filter(|_| lag == Time::ZERO);
                match fixed
                    .or_else(at_change)
                    .map_or_else(|| zone.instants(local), |instant| Some([instant; 2]))
                {
                    None if is_blank(row.value) => {}
                    None => return Err(Misfit::Skipped { row: first + place, local }),
                    Some(times) => candidates.push((times.map(|time| time + lag), first + place)),
                }
                // Only the hour that comes twice has to wait for the rows after it.
                if candidates.last().is_some_and(|([early, late], _)| early == late) {
                    choose(&mut candidates, &mut instants)?;
                }
            }
            choose(&mut candidates, &mut instants)?;
            first += day.len();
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

    fn explain(&self, misfit: Misfit, zone: &Zone, stamps: Stamps, column: &Column) -> Fault {
        let set = column.set("timezone");
        match misfit {
            Misfit::Skipped { row, local } => {
                let cause = format!("the clocks of {zone} skip {}", show(local));
                column.fault_at(self.rows[row].line, cause, in_standard_time(column))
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
}

fn in_standard_time(column: &Column) -> String {
    format!(
        "if the file keeps standard time all year, {}",
        column.set_to("timezone", "its offset, such as `-05:00`")
    )
}

/// Moves the `candidates` to the end of `instants`. The hour that the clocks show twice may be written in the order
/// of time, or sorted by the clock. Either way, of two rows with one time the first is the earlier.
fn choose(candidates: &mut Vec<([Time; 2], usize)>, instants: &mut Instants) -> Result<(), Misfit> {
    let is_paired = candidates.is_sorted_by_key(|([early, _], _)| *early)
        && candidates.chunk_by(|a, b| a.0 == b.0).any(|same| same.len() > 1);
    if is_paired {
        for same in candidates.chunk_by_mut(|a, b| a.0 == b.0) {
            for (place, (times, _)) in same.iter_mut().enumerate() {
                *times = [times[place.min(1)]; 2];
            }
        }
        candidates.sort_by_key(|&([time, _], _)| time);
    }
    for (times, row) in candidates.drain(..) {
        let is_later = |time: &Time| instants.last().is_none_or(|(last, _)| time > last);
        instants.push((times.into_iter().find(is_later).ok_or(Misfit::Repeated(row))?, row as u32));
    }
    Ok(())
}

/// The interval that begins as the clocks change may be written by the old clock: `02:00` to `01:15` in autumn, and
/// `02:00` to `03:15` in spring. If this row is such, the instant of the change.
fn at_clock_change(row: &Record, next: Option<&Record>, zone: &Zone) -> Option<Time> {
    let (tick, rise) = (Time::from_nanos(1), next?.clock - row.clock);
    let is_jump = rise < Time::ZERO || (rise > Time::HOUR && Time::from_seconds(row.seconds.into()) == rise);
    let [just_before, _] = is_jump.then(|| zone.instants(row.local() - tick))??;
    zone.changes_between(just_before, just_before + Time::SECOND).then_some(just_before + tick)
}

/// Of equally common ones the shortest.
pub fn commonest(distances: impl Iterator<Item = Time>) -> Option<Time> {
    let mut sorted: Vec<Time> = distances.filter(|&distance| distance > Time::ZERO).collect();
    sorted.sort_unstable();
    sorted.chunk_by(Time::eq).rev().max_by_key(|equal| equal.len()).map(|equal| equal[0])
}
