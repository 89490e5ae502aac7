//! Weather formats that are tables with lines about the site above them: TMY3, NSRDB and PVGIS.

use super::{COMMON_NAMES, Location, Weather, irradiance_delay, offset_in_hours};
use crate::headings::position;
use crate::numbers::is_number;
use crate::rows::Row;
use crate::table::Table;
use crate::units::{Measure, Unit};
use iesim_engine::Time;

#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    pub name: &'static str,
    /// Completes "is".
    kind: &'static str,
    /// In the order of [`COMMON_NAMES`].
    headings: [&'static str; 5],
}

/// Radiation is that of the hour before a row's time; the rest is read off at it.
const TMY3: Format =
    Format { name: "TMY3", kind: "a TMY3 file", headings: ["Dry-bulb", "GHI", "Wspd", "DNI", "DHI"] };
/// All is read off at a row's time, in the `Time Zone`, which need not be the site's.
const NSRDB: Format = Format {
    name: "NSRDB",
    kind: "an NSRDB file",
    headings: ["Temperature", "GHI", "Wind Speed", "DNI", "DHI"],
};
/// All is read off, in UTC.
const PVGIS: Format =
    Format { name: "PVGIS", kind: "a PVGIS file", headings: ["T2m", "G(h)", "WS10m", "Gb(n)", "Gd(h)"] };

const LEVEL_PVGIS_HEADINGS: [&str; 5] = ["T2m", "G(i)", "WS10m", "Gb(n)", "Gd(h)"];

pub struct Published {
    pub format: Format,
    /// The format's, unless this file has others.
    headings: [&'static str; 5],
    offset: Time,
    location: Option<Location>,
    pub is_typical: bool,
    irradiance_delay: Time,
    /// By column, where the lines above the header give them.
    units: Vec<(String, String)>,
}

impl Published {
    pub fn recognise(table: &Table) -> Option<Published> {
        let (titles, header) = (&table.titles, &table.header);
        let new = |format: Format, offset, is_typical| Published {
            format,
            headings: format.headings,
            offset,
            location: None,
            is_typical,
            irradiance_delay: Time::ZERO,
            units: Vec::new(),
        };
        let marks_of_tmy3 = ["Date (MM/DD/YYYY)", "Time (HH:MM)", "ETRN"];
        if let [.., station] = &titles[..]
            && marks_of_tmy3.iter().all(|name| position(name, header).is_some())
        {
            // Zone, latitude, longitude and height: a comma in the name may come before them, and a comment after.
            let begins_numbers =
                |&first: &usize| (first..first + 4).all(|index| is_number(station.cell(index)));
            let zone = (3..station.width()).find(begins_numbers).unwrap_or(3);
            let location = Location::parse(station.cell(zone + 1), station.cell(zone + 2));
            return Some(Published { location, ..new(TMY3, offset_in_hours(station.cell(zone))?, true) });
        }
        if let [.., names, values] = &titles[..]
            && let Some(zone) = position("Location ID", names).and(position("Time Zone", names))
        {
            let units = names
                .cells()
                .zip(values.cells())
                .filter_map(|(name, unit)| Some((name.strip_suffix(" Units")?.into(), unit.into())));
            let [latitude, longitude] =
                ["Latitude", "Longitude"].map(|name| position(name, names).map_or("", |at| values.cell(at)));
            return Some(Published {
                location: Location::parse(latitude, longitude),
                units: units.collect(),
                ..new(NSRDB, offset_in_hours(values.cell(zone))?, false)
            });
        }
        let lines: Vec<String> = titles.iter().map(Row::text).collect();
        let is_pvgis = lines.iter().any(|line| line.starts_with("Latitude (decimal degrees)"))
            && position("time", header).is_some();
        // An hourly series has the irradiance on a plane, `G(i)`, which is level at a slope of 0.
        let slope = lines.iter().find_map(|line| line.strip_prefix("Slope:")?.split_whitespace().next());
        let is_level = slope.is_some_and(|slope| slope.trim_matches(',').parse() == Ok(0.0));
        let stated = |name: &str| {
            lines.iter().find_map(|line| Some(line.strip_prefix(name)?.split_once(':')?.1.trim()))
        };
        is_pvgis.then(|| Published {
            location: stated("Latitude")
                .zip(stated("Longitude"))
                .and_then(|(north, east)| Location::parse(north, east)),
            headings: if is_level { LEVEL_PVGIS_HEADINGS } else { PVGIS.headings },
            irradiance_delay: lines.iter().find_map(|line| irradiance_delay(line)).unwrap_or_default(),
            ..new(PVGIS, Time::ZERO, lines.iter().any(|line| line == "month,year"))
        })
    }

    pub fn heading_of(&self, name: &str) -> Option<&'static str> {
        Some(self.headings[COMMON_NAMES.iter().position(|common| common.eq_ignore_ascii_case(name))?])
    }

    /// What to ask for where a PVGIS series has no `ghi`.
    pub fn instead_of(&self, name: &str, header: &Row) -> Option<String> {
        let has = |heading: &str| self.format == PVGIS && position(heading, header).is_some();
        let help = match name.eq_ignore_ascii_case(COMMON_NAMES[1]) {
            true if has("G(i)") => {
                "its `G(i)` is the irradiance on a tilted plane: name that column if the array has this plane"
            }
            true if has("Gb(i)") => {
                "it has the irradiance on its plane in parts: name all of `Gb(i)`, `Gd(i)` and `Gr(i)`"
            }
            _ => return None,
        };
        Some(help.into())
    }

    pub fn common_names(&self, header: &Row) -> Vec<&'static str> {
        let is_there = |&(_, heading): &(&str, &str)| position(heading, header).is_some();
        COMMON_NAMES.into_iter().zip(self.headings).filter(is_there).map(|(name, _)| name).collect()
    }

    pub fn unit(&self, heading: &str) -> Option<Unit> {
        let stated = self.units.iter().find(|(name, _)| name == heading).map(|(_, unit)| unit.as_str());
        Unit::parse(stated.or(match (self.format, heading) {
            (PVGIS, "T2m") | (NSRDB, "Temperature") => Some("°C"),
            (PVGIS, "WS10m") | (NSRDB, "Wind Speed") => Some("m/s"),
            (PVGIS, "P") => Some("W"),
            (PVGIS, _) if heading.starts_with('G') => Some("W/m²"),
            (NSRDB, "GHI" | "DNI" | "DHI") => Some("W/m²"),
            _ => None,
        })?)
    }

    pub fn weather(&self, heading: &str, unit: Option<&Unit>) -> Weather {
        let is_radiation =
            unit.is_some_and(|unit| unit.measure == Measure::Irradiance) || heading.contains("illum");
        let read_off = match self.format {
            TMY3 if is_radiation => None,
            PVGIS if is_radiation => Some(self.irradiance_delay),
            _ => Some(Time::ZERO),
        };
        Weather {
            kind: self.format.kind,
            offset: self.offset,
            is_ending: self.format == TMY3,
            read_off,
            location: self.location,
        }
    }
}
