//! EnergyPlus weather files: a typical year in standard time, whose hour 1 covers 00:00 to 01:00.

use super::samples::{Anchor, Calendar, Samples};
use super::table::{Row, SEPARATORS, rows};
use super::{Alignment, Column, Request, Stamps};
use crate::calendar::{Stamp, Zone, civil};
use crate::fault::{Fault, Report};
use crate::names::{quote, suggest};
use crate::series::track::Interpolation;
use iesim_engine::Time;
use jiff::civil::Date;
use std::collections::HashMap;

struct Field {
    name: &'static str,
    position: usize,
    /// Values from here up mean that there is none.
    missing: f64,
    lowest: f64,
    /// Read off at the row's time, not gathered over the interval before it.
    is_instant: bool,
}

const FIELDS: [Field; 3] = [
    Field { name: "air_temperature", position: 6, missing: 99.9, lowest: -90.0, is_instant: true },
    Field { name: "ghi", position: 13, missing: 9999.0, lowest: -50.0, is_instant: false },
    Field { name: "wind_speed", position: 21, missing: 999.0, lowest: 0.0, is_instant: true },
];
const HEADER_ROWS: usize = 8;
/// Days laid out on each side of the run: enough to tell a long gap from a short one.
const MARGIN: i64 = 1;
const MOST_SAMPLES: i64 = 10_000_000;
const DAMAGED: &str = "get the EPW file afresh; editors and spreadsheets can damage it";

pub struct Weather {
    field: &'static Field,
    offset: Time,
    is_from_pvgis: bool,
    step: Time,
    /// By month and day; the source years are of no account. The outer option tells whether there is a row.
    days: HashMap<(i8, i8), Vec<Option<Option<f64>>>>,
}

/// `None` if the text is no EPW file.
pub fn read(text: &str, column: &Column) -> Result<Option<Weather>, Fault> {
    let begins = |row: &Row, keyword: &str| row.cell(0).eq_ignore_ascii_case(keyword);
    let header_with = |separator| {
        let header: Vec<Row> = rows(text, separator).take(HEADER_ROWS).collect();
        let is_epw = begins(header.first()?, "LOCATION")
            && header.iter().any(|row| begins(row, "DESIGN CONDITIONS") || begins(row, "DATA PERIODS"));
        is_epw.then_some((separator, header))
    };
    let Some((separator, header)) = SEPARATORS.into_iter().find_map(header_with) else { return Ok(None) };
    let Some(field) = FIELDS.iter().find(|field| field.name.eq_ignore_ascii_case(&column.name)) else {
        let cause = format!("the weather file {} has no column {}", column.file, quote(&column.name));
        return Err(Fault::new(
            &column.name_place,
            cause,
            suggest(&column.name, &FIELDS.map(|field| field.name)),
        ));
    };
    let Some(last) = header.iter().position(|row| begins(row, "DATA PERIODS")) else {
        return Err(column.fault("has no DATA PERIODS line in its header", DAMAGED));
    };
    let per_hour = header[last].cell(2).parse().ok().filter(|&count: &i64| count > 0 && 60 % count == 0);
    let per_hour = per_hour
        .ok_or_else(|| column.fault_at(header[last].line, "the rows per hour do not divide 60", DAMAGED))?;
    let mut weather = Weather {
        field,
        offset: offset(&header[0])
            .ok_or_else(|| column.fault_at(header[0].line, "the time zone is not understood", DAMAGED))?,
        is_from_pvgis: header
            .iter()
            .flat_map(Row::cells)
            .any(|cell| cell.starts_with("Irradiance Time Offset")),
        step: Time::MINUTE * (60 / per_hour),
        days: HashMap::new(),
    };
    let mut length = None;
    for row in rows(text, separator).skip(last + 1) {
        if row.length() != *length.get_or_insert(row.length()) {
            return Err(column.fault_at(
                row.line,
                "this row does not have as many fields as the first",
                DAMAGED,
            ));
        }
        weather.add(&row).map_err(|cause| column.fault_at(row.line, cause, DAMAGED))?;
    }
    if weather.days.is_empty() {
        return Err(column.fault("has no rows below its header", DAMAGED));
    }
    Ok(Some(weather))
}

/// The last but one of ten fields. Counting from the end survives a comma in the place's name.
fn offset(location: &Row) -> Option<Time> {
    let hours: f64 = location.cell(location.width().max(10) - 2).parse().ok()?;
    (-12.0..=14.0).contains(&hours).then(|| Time::MINUTE * (hours * 60.0).round() as i64)
}

impl Weather {
    fn add(&mut self, row: &Row) -> Result<(), String> {
        let number = |index: usize| row.cell(index).parse::<i8>().ok();
        let date = number(1).zip(number(2)).filter(|&(month, day)| Date::new(2000, month, day).is_ok());
        let hour = number(3).filter(|hour| (1..=24).contains(hour));
        // Hourly files write 0 or 60 minutes for the same thing.
        let minute = if self.step == Time::HOUR { Some(60) } else { number(4) };
        let end =
            minute.filter(|minute| (1..=60).contains(minute)).map(|minute| Time::MINUTE * minute.into());
        let (Some(date), Some(hour), Some(end)) =
            (date, hour, end.filter(|end| end.is_multiple_of(self.step)))
        else {
            return Err(format!(
                "{} does not begin with year, month, day, hour 1 to 24 and minute",
                row.quoted()
            ));
        };
        let Field { position, missing, lowest, .. } = *self.field;
        let value = match row.cell(position) {
            "" => None,
            cell => Some(cell.parse::<f64>().map_err(|_| format!("{} is not a number", quote(cell)))?),
        };
        let day = self.days.entry(date).or_insert_with(|| vec![None; (Time::DAY / self.step) as usize]);
        let slot = &mut day[((Time::HOUR * (hour - 1).into() + end) / self.step - 1) as usize];
        match slot.replace(value.filter(|value| (lowest..missing).contains(value))) {
            Some(_) => Err("this month, day and time came before, but a typical year has each once".into()),
            None => Ok(()),
        }
    }

    pub fn samples(
        &self,
        column: &Column,
        alignment: &mut Alignment,
        request: Request,
        report: &mut Report,
    ) -> Result<Samples, Fault> {
        let offset = self.offset_to_use(column, alignment, report)?;
        let origin = match alignment.from {
            None => request.start.instant() + offset,
            Some(Stamp { date: None, .. }) => {
                return Err(column.fault(
                    "covers a year",
                    format!("give `from` on {} a date, such as 2021-07-15", column.key),
                ));
            }
            Some(from) => from.local() + from.offset.map_or(Time::ZERO, |own| offset - own),
        };
        let is_instant = self.field.is_instant && request.interpolation == Interpolation::Linear;
        let anchor = match *alignment.stamps.get_or_insert(if is_instant {
            Stamps::Instant
        } else {
            Stamps::Ending
        }) {
            Stamps::Ending => Anchor::Centre,
            Stamps::Instant if request.interpolation == Interpolation::Linear => Anchor::End,
            _ => {
                let help = format!("remove `stamps` from {}", column.key);
                return Err(column.fault("is an EPW file, whose hour 1 covers 00:00 to 01:00", help));
            }
        };
        if !self.field.is_instant && self.step < Time::HOUR {
            let help = format!(
                "if they are Wh/m² per row, set `scale: {}` on {}",
                Time::HOUR / self.step,
                column.key
            );
            report.add(
                column.warning("has several rows an hour; its radiation values are taken as W/m²", help),
            );
        }

        let until = origin + request.need.map_or(Time::ZERO, |need| need.until);
        let (begin, end) =
            (Time::DAY * (origin / Time::DAY - MARGIN), Time::DAY * (until / Time::DAY + 1 + MARGIN));
        if (end - begin) / self.step > MOST_SAMPLES {
            return Err(column.fault(
                format!("would give this run more than {MOST_SAMPLES} values"),
                "shorten `duration`",
            ));
        }
        let values = (begin / Time::DAY..end / Time::DAY).flat_map(|day| self.day(Time::DAY * day)).collect();
        let (step, interpolation) = (self.step, request.interpolation);
        Ok(Samples { values, step, begin, end, anchor, interpolation, calendar: Calendar::Typical, origin })
    }

    fn day(&self, midnight: Time) -> impl Iterator<Item = (Time, f64)> {
        let date = (civil(midnight).month(), civil(midnight).day());
        let slots = self.days.get(&date).or_else(|| self.days.get(&(2, 28)).filter(|_| date == (2, 29)));
        slots
            .into_iter()
            .flatten()
            .zip(0..)
            .filter_map(move |(slot, index)| Some((midnight + self.step * index, slot.flatten()?)))
    }

    fn offset_to_use(
        &self,
        column: &Column,
        alignment: &Alignment,
        report: &mut Report,
    ) -> Result<Time, Fault> {
        let (stated, key) = (Zone::Fixed(self.offset), &column.key);
        match &alignment.timezone {
            Some(Zone::Named(_)) => Err(column.fault(
                format!("keeps the offset {stated} all year"),
                format!("remove `timezone` from {key}"),
            )),
            Some(given @ Zone::Fixed(offset)) => {
                if *offset != self.offset && !self.is_from_pvgis {
                    let cause =
                        format!("states the offset {stated}, but `timezone` overrides it with {given}");
                    report.add(
                        column.warning(
                            cause,
                            format!("remove `timezone` from {key}, unless the file is wrong"),
                        ),
                    );
                }
                Ok(*offset)
            }
            None => {
                if self.is_from_pvgis && self.offset != Time::ZERO {
                    let cause = format!(
                        "states the offset {stated}, but seems to come from PVGIS, whose rows may be in UTC"
                    );
                    report.add(column.warning(
                        cause,
                        format!("see when its sun peaks, and set `timezone` on {key} to `UTC` or `{stated}`"),
                    ));
                }
                Ok(self.offset)
            }
        }
    }
}
