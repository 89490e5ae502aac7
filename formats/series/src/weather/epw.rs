//! EnergyPlus weather files: a typical year in standard time, whose hour 1 covers 00:00 to 01:00.

use super::{COMMON_NAMES, Location, Weather, irradiance_delay, offset_in_hours};
use crate::Column;
use crate::records::{Dates, Edge, Help, Origin, Record, Records, midnight_of, typical_year};
use crate::rows::{Row, Separator, rows};
use crate::times::{Civil, whole_number};
use crate::units::Unit;
use iesim_config::Fault;
use iesim_config::names::{quote, suggest};
use iesim_engine::Time;

struct Field {
    position: usize,
    unit: &'static str,
    /// Values from here up mean that there is none.
    missing: f64,
    lowest: f64,
}

const RADIATION: Field = Field { position: 13, unit: "W/m²", missing: 9999.0, lowest: -50.0 };
/// In the order of [`COMMON_NAMES`].
const FIELDS: [Field; 5] = [
    Field { position: 6, unit: "°C", missing: 99.9, lowest: -90.0 },
    RADIATION,
    Field { position: 21, unit: "m/s", missing: 999.0, lowest: 0.0 },
    Field { position: 14, ..RADIATION },
    Field { position: 15, ..RADIATION },
];
const HEADER_ROWS: usize = 8;
const DAMAGED: &str = "get the EPW file afresh; editors and spreadsheets can damage it";

struct Epw<'a> {
    text: &'a str,
    separator: Separator,
    header: Vec<Row>,
    step: Time,
}

/// `None` if the text is no EPW file.
pub fn read(text: &str, column: &Column) -> Result<Option<Records>, Fault> {
    let begins = |row: &Row, keyword: &str| row.cell(0).eq_ignore_ascii_case(keyword);
    let header_with = |separator| {
        let header: Vec<Row> = rows(text, separator).take(HEADER_ROWS).collect();
        let is_epw = begins(header.first()?, "LOCATION")
            && header.iter().any(|row| begins(row, "DESIGN CONDITIONS") || begins(row, "DATA PERIODS"));
        is_epw.then_some((separator, header))
    };
    let Some((separator, mut header)) = Separator::ALL.into_iter().find_map(header_with) else {
        return Ok(None);
    };
    let is_wanted = |name: &str| name.eq_ignore_ascii_case(&column.name) || column.name.is_empty();
    let Some(wanted) = COMMON_NAMES.into_iter().position(is_wanted) else {
        let cause = format!("the weather file {} has no column {}", column.file, quote(&column.name));
        return Err(Fault::new(&column.name_place, cause, suggest(&column.name, &COMMON_NAMES)));
    };
    let Some(last) = header.iter().position(|row| begins(row, "DATA PERIODS")) else {
        return Err(column.fault("has no DATA PERIODS line in its header", DAMAGED));
    };
    header.truncate(last + 1);
    let per_hour = whole_number(header[last].cell(2)).filter(|&count| count > 0 && 60 % count == 0);
    let per_hour = per_hour
        .ok_or_else(|| column.fault_at(header[last].line, "the rows per hour do not divide 60", DAMAGED))?;
    let epw = Epw { text, separator, header, step: Time::MINUTE * (60 / per_hour) };

    let (field, mut doubts) = (&FIELDS[wanted], Vec::new());
    let is_radiation = field.unit == RADIATION.unit;
    if is_radiation && per_hour > 1 {
        let help = Help::Set("unit", "`Wh/m2` if they are the totals of their rows");
        doubts.push(("has several rows an hour; its radiation values are taken as W/m²".into(), help));
    }
    let origin = Origin {
        format: "EPW".into(),
        column: COMMON_NAMES[wanted].into(),
        columns: COMMON_NAMES.map(String::from).into(),
        unit: Unit::parse(field.unit),
        time_columns: Vec::new(),
        order: None,
        remark: None,
        mixed: None,
        doubts,
    };
    let (rows, weather) = (epw.rows(field, column)?, Some(epw.weather(is_radiation, column)?));
    Ok(Some(Records {
        rows,
        dates: Dates::Typical,
        step: Some(epw.step),
        is_numbered: false,
        edge: Edge::End,
        zone: None,
        weather,
        origin,
    }))
}

impl Epw<'_> {
    /// The source years are of no account.
    fn rows(&self, field: &Field, column: &Column) -> Result<Vec<Record>, Fault> {
        let (mut read, mut first) = (Vec::new(), None);
        for row in rows(self.text, self.separator).skip(self.header.len()) {
            let (length, counts_from_0) =
                *first.get_or_insert((row.length(), whole_number(row.cell(4)) == Some(0)));
            let entry = match row.length() == length {
                true => self.entry(&row, field, counts_from_0),
                false => Err("this row does not have as many fields as the first".into()),
            };
            read.push((row.line, entry.map_err(|cause| column.fault_at(row.line, cause, DAMAGED))?));
        }
        if read.is_empty() {
            return Err(column.fault("has no rows below its header", DAMAGED));
        }
        let year = Some(typical_year(read.iter().any(|(_, (date, ..))| (date.month, date.day) == (2, 29))));
        let record = |(line, (date, clock, value))| Record {
            line,
            offset: None,
            seconds: 0,
            midnight: midnight_of(Civil { year, ..date }),
            clock,
            value,
        };
        Ok(read.into_iter().map(record).collect())
    }

    /// The date, the end of the interval, and the value.
    fn entry(&self, row: &Row, field: &Field, counts_from_0: bool) -> Result<(Civil, Time, f64), String> {
        let number = |index: usize| whole_number(row.cell(index));
        let date = number(1).zip(number(2)).and_then(|(month, day)| Civil::new(None, month, day));
        let hour = number(3).filter(|hour| (1..=24).contains(hour));
        let end = match number(4) {
            // Hourly files write 0 or 60 minutes for the same thing.
            _ if self.step == Time::HOUR => Some(Time::HOUR),
            Some(minute) if counts_from_0 => Some(Time::MINUTE * minute + self.step),
            Some(0) => Some(Time::HOUR),
            minute => minute.map(|minute| Time::MINUTE * minute),
        };
        let end = end.filter(|&end| end <= Time::HOUR && end.is_multiple_of(self.step));
        let (Some(date), Some(hour), Some(end)) = (date, hour, end) else {
            let row = row.quoted();
            return Err(format!("{row} does not begin with year, month, day, hour 1 to 24 and minute"));
        };
        let value = match row.cell(field.position) {
            "" => f64::NAN,
            cell => cell.replace(',', ".").parse().map_err(|_| format!("{} is not a number", quote(cell)))?,
        };
        let value = if (field.lowest..field.missing).contains(&value) { value } else { f64::NAN };
        Ok((date, Time::HOUR * (hour - 1) + end, value))
    }

    fn weather(&self, is_radiation: bool, column: &Column) -> Result<Weather, Fault> {
        // Counting from the end survives a comma in the place's name.
        let location = &self.header[0];
        let from_end = |back: usize| location.cell(location.width().max(10) - back);
        let offset = offset_in_hours(from_end(2))
            .ok_or_else(|| column.fault_at(location.line, "the time zone is not understood", DAMAGED))?;
        let read_off = (!is_radiation).then_some(Time::ZERO);
        let weather = Weather {
            kind: "an EPW file",
            offset,
            is_ending: true,
            read_off,
            location: Location::parse(from_end(4), from_end(3)),
        };
        let Some(delay) = self.header.iter().find_map(|row| irradiance_delay(&row.text())) else {
            return Ok(weather);
        };

        // PVGIS writes its table's rows as they are: read off at the beginning of the hour, and in UTC whatever it states.
        let error = |offset: Time| {
            let solar_noon =
                self.noon(delay, column)? - offset.hours() + from_end(3).parse::<f64>().ok()? / 15.0;
            Some(solar_noon.rem_euclid(24.0) - 12.0)
        };
        let is_as_stated =
            error(offset).zip(error(Time::ZERO)).is_some_and(|(stated, in_utc)| stated.abs() < in_utc.abs());
        let read_off = Some(if is_radiation { delay } else { Time::ZERO - self.step });
        Ok(Weather { offset: if is_as_stated { offset } else { Time::ZERO }, read_off, ..weather })
    }

    /// The hour about which the sunshine is centred.
    fn noon(&self, delay: Time, column: &Column) -> Option<f64> {
        let (rows, per_hour) = (self.rows(&RADIATION, column).ok()?, std::f64::consts::TAU / 24.0);
        let sum = |wave: fn(f64) -> f64| -> f64 {
            rows.iter()
                .filter(|row| row.value > 0.0)
                .map(|row| row.value * wave((row.clock + delay).hours() * per_hour))
                .sum()
        };
        Some(libm::atan2(sum(libm::sin), sum(libm::cos)) / per_hour)
    }
}
