//! What weather formats lay down about their times.

pub mod epw;
mod published;

pub use published::Published;

use super::samples::Anchor;
use super::{Column, Stamps};
use crate::calendar::Zone;
use crate::track::Interpolation;
use iesim_config::{Fault, Report};
use iesim_engine::Time;

/// What every format's columns can be called: the air temperature, the global horizontal irradiance, the wind speed, and
/// the direct normal and the diffuse horizontal irradiance.
pub const COMMON_NAMES: [&str; 5] = ["air_temperature", "ghi", "wind_speed", "dni", "dhi"];

/// [° north and east]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub latitude: f64,
    pub longitude: f64,
}

impl Location {
    fn parse(latitude: &str, longitude: &str) -> Option<Location> {
        let degrees = |cell: &str, most: f64| {
            cell.trim_matches([' ', ',', ';'])
                .replace(',', ".")
                .parse()
                .ok()
                .filter(|degrees: &f64| degrees.abs() <= most)
        };
        Some(Location { latitude: degrees(latitude, 90.0)?, longitude: degrees(longitude, 180.0)? })
    }
}

pub struct Weather {
    /// Completes "is".
    pub kind: &'static str,
    pub offset: Time,
    /// A row's time is the end of its interval; if not, it lies within.
    pub is_ending: bool,
    /// For a value that was read off rather than gathered, how long after the row's time that was.
    pub read_off: Option<Time>,
    pub location: Option<Location>,
}

impl Weather {
    /// As the rows' times are to be resolved.
    pub fn stamps(&self) -> Stamps {
        if self.is_ending { Stamps::Ending } else { Stamps::Beginning }
    }

    /// Held, every value covers its row's interval.
    pub fn stamps_to_use(
        &self,
        column: &Column,
        given: Option<Stamps>,
        interpolation: Interpolation,
    ) -> Result<Stamps, Fault> {
        let is_linear = interpolation == Interpolation::Linear;
        match given {
            None => Ok(if is_linear && self.read_off.is_some() { Stamps::Instant } else { self.stamps() }),
            Some(given)
                if given == self.stamps() || (given == Stamps::Instant && (is_linear || !self.is_ending)) =>
            {
                Ok(given)
            }
            Some(_) => {
                let why = match self.is_ending {
                    true => "hour 1 covers 00:00 to 01:00",
                    false => "values are those at their times",
                };
                Err(column.fault(format!("is {}, whose {why}", self.kind), column.remove("stamps")))
            }
        }
    }

    /// How long before a row's time its interval begins, and where in that a linear series meets the value.
    pub fn lead_and_anchor(&self, stamps: Stamps, local: Time, step: Time) -> (Time, Anchor) {
        let lead = if self.is_ending { step } else { local % step };
        let delay = (lead + self.read_off.unwrap_or_default()).clamp(Time::ZERO, step);
        (lead, if stamps == Stamps::Instant { Anchor::After(delay) } else { Anchor::Centre })
    }

    pub fn zone(&self, column: &Column, given: Option<&Zone>, report: &mut Report) -> Result<Zone, Fault> {
        let stated = Zone::Fixed(self.offset);
        match given {
            Some(given) if given.standard_offset() == self.offset => Ok(stated),
            Some(Zone::Named(_)) => {
                Err(column.fault(format!("keeps the offset {stated} all year"), column.remove("timezone")))
            }
            Some(given) => {
                let cause = format!("has the offset {stated}, but `timezone` overrides it with {given}");
                let help = format!("{}, unless the file is wrong", column.remove("timezone"));
                report.add(column.warning(cause, help));
                Ok(given.clone())
            }
            None => Ok(stated),
        }
    }
}

/// A number of hours east of UTC.
fn offset_in_hours(cell: &str) -> Option<Time> {
    let hours: f64 = cell.replace(',', ".").parse().ok()?;
    (-12.0..=14.0).contains(&hours).then(|| Time::MINUTE * (hours * 60.0).round() as i64)
}

/// PVGIS tells how long after a row's time the satellite saw the site.
fn irradiance_delay(line: &str) -> Option<Time> {
    let hours: f64 =
        line.split_once("Irradiance Time Offset (h):")?.1.trim_matches([' ', ',', ';']).parse().ok()?;
    (hours.abs() <= 1.0).then(|| Time::from_seconds((hours * 3600.0).round() as i64))
}
