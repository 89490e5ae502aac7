//! Weather formats that are tables with lines about the site above them: TMY3, NSRDB and PVGIS.

use super::{COMMON_NAMES, Weather, irradiance_delay, offset_in_hours};
use crate::headings::position;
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
    headings: [&'static str; 3],
}

/// Radiation is that of the hour before a row's time; the rest is read off at it.
const TMY3: Format = Format { name: "TMY3", kind: "a TMY3 file", headings: ["Dry-bulb", "GHI", "Wspd"] };
/// All is read off at a row's time, in the `Time Zone`, which need not be the site's.
const NSRDB: Format =
    Format { name: "NSRDB", kind: "an NSRDB file", headings: ["Temperature", "GHI", "Wind Speed"] };
/// All is read off, in UTC.
const PVGIS: Format = Format { name: "PVGIS", kind: "a PVGIS file", headings: ["T2m", "G(h)", "WS10m"] };

pub struct Published {
    pub format: Format,
    offset: Time,
    pub is_typical: bool,
    irradiance_delay: Time,
    /// By column, where the lines above the header give them.
    units: Vec<(String, String)>,
}

impl Published {
    pub fn recognise(table: &Table) -> Option<Published> {
        let (titles, header) = (&table.titles, &table.header);
        let new = |format, offset, is_typical| Published {
            format,
            offset,
            is_typical,
            irradiance_delay: Time::ZERO,
            units: Vec::new(),
        };
        let marks_of_tmy3 = ["Date (MM/DD/YYYY)", "Time (HH:MM)", "ETRN"];
        if let [.., station] = &titles[..]
            && marks_of_tmy3.iter().all(|name| position(name, header).is_some())
        {
            // Counting from the end survives a comma in the station's name.
            return Some(new(TMY3, offset_in_hours(station.cell(station.width().max(7) - 4))?, true));
        }
        if let [.., names, values] = &titles[..]
            && let Some(zone) = position("Location ID", names).and(position("Time Zone", names))
        {
            let units = names
                .cells()
                .zip(values.cells())
                .filter_map(|(name, unit)| Some((name.strip_suffix(" Units")?.into(), unit.into())));
            return Some(Published {
                units: units.collect(),
                ..new(NSRDB, offset_in_hours(values.cell(zone))?, false)
            });
        }
        let lines: Vec<String> = titles.iter().map(Row::text).collect();
        let is_pvgis = lines.iter().any(|line| line.starts_with("Latitude (decimal degrees)"))
            && position("time", header).is_some();
        is_pvgis.then(|| Published {
            irradiance_delay: lines.iter().find_map(|line| irradiance_delay(line)).unwrap_or_default(),
            ..new(PVGIS, Time::ZERO, lines.iter().any(|line| line == "month,year"))
        })
    }

    pub fn heading_of(&self, name: &str) -> Option<&'static str> {
        Some(self.format.headings[COMMON_NAMES.iter().position(|common| common.eq_ignore_ascii_case(name))?])
    }

    pub fn common_names(&self, header: &Row) -> Vec<&'static str> {
        let is_there = |&(_, heading): &(&str, &str)| position(heading, header).is_some();
        COMMON_NAMES.into_iter().zip(self.format.headings).filter(is_there).map(|(name, _)| name).collect()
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
        Weather { kind: self.format.kind, offset: self.offset, is_ending: self.format == TMY3, read_off }
    }
}
