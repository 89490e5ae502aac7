//! Weather formats that are tables with lines about the site above them: TMY3, NSRDB and PVGIS.

use super::{COMMON_NAMES, Weather, irradiance_delay, offset_in_hours};
use crate::headings::positions;
use crate::rows::Row;
use crate::table::Table;
use crate::units::{Measure, Unit};
use iesim_engine::Time;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    /// Radiation is that of the hour before a row's time; the rest is read off at it.
    Tmy3,
    /// All is read off at a row's time, in the `Time Zone`, which need not be the site's.
    Nsrdb,
    /// All is read off, in UTC.
    Pvgis,
}

pub struct Published {
    format: Format,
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
        let has = |row: &Row, name: &str| positions(name, row.cells()).first().copied();
        if let [.., station] = &titles[..]
            && has(header, "Date (MM/DD/YYYY)")
                .and(has(header, "Time (HH:MM)"))
                .and(has(header, "ETRN"))
                .is_some()
        {
            // Counting from the end survives a comma in the station's name.
            return Some(new(Format::Tmy3, offset_in_hours(station.cell(station.width().max(7) - 4))?, true));
        }
        if let [.., names, values] = &titles[..]
            && let Some(zone) = has(names, "Location ID").and(has(names, "Time Zone"))
        {
            let units = names
                .cells()
                .zip(values.cells())
                .filter_map(|(name, unit)| Some((name.strip_suffix(" Units")?.into(), unit.into())));
            return Some(Published {
                units: units.collect(),
                ..new(Format::Nsrdb, offset_in_hours(values.cell(zone))?, false)
            });
        }
        let lines: Vec<String> = titles.iter().map(Row::text).collect();
        let is_pvgis = lines.iter().any(|line| line.starts_with("Latitude (decimal degrees)"))
            && has(header, "time").is_some();
        is_pvgis.then(|| Published {
            irradiance_delay: lines.iter().find_map(|line| irradiance_delay(line)).unwrap_or_default(),
            ..new(Format::Pvgis, Time::ZERO, lines.iter().any(|line| line == "month,year"))
        })
    }

    pub fn name(&self) -> &'static str {
        match self.format {
            Format::Tmy3 => "TMY3",
            Format::Nsrdb => "NSRDB",
            Format::Pvgis => "PVGIS",
        }
    }

    /// In the order of [`COMMON_NAMES`].
    fn headings(&self) -> [&'static str; 3] {
        match self.format {
            Format::Tmy3 => ["Dry-bulb", "GHI", "Wspd"],
            Format::Nsrdb => ["Temperature", "GHI", "Wind Speed"],
            Format::Pvgis => ["T2m", "G(h)", "WS10m"],
        }
    }

    pub fn heading_of(&self, name: &str) -> Option<&'static str> {
        Some(self.headings()[COMMON_NAMES.iter().position(|common| common.eq_ignore_ascii_case(name))?])
    }

    pub fn common_names(&self, header: &Row) -> Vec<&'static str> {
        let is_there = |&(_, heading): &(&str, &str)| !positions(heading, header.cells()).is_empty();
        COMMON_NAMES.into_iter().zip(self.headings()).filter(is_there).map(|(name, _)| name).collect()
    }

    pub fn unit(&self, heading: &str) -> Option<Unit> {
        let stated = self.units.iter().find(|(name, _)| name == heading).map(|(_, unit)| unit.as_str());
        Unit::parse(stated.or(match (self.format, heading) {
            (Format::Pvgis, "T2m") | (Format::Nsrdb, "Temperature") => Some("°C"),
            (Format::Pvgis, "WS10m") | (Format::Nsrdb, "Wind Speed") => Some("m/s"),
            (Format::Pvgis, "P") => Some("W"),
            (Format::Pvgis, _) if heading.starts_with('G') => Some("W/m²"),
            (Format::Nsrdb, "GHI" | "DNI" | "DHI") => Some("W/m²"),
            _ => None,
        })?)
    }

    pub fn weather(&self, heading: &str, unit: Option<&Unit>) -> Weather {
        let is_radiation =
            unit.is_some_and(|unit| unit.measure == Measure::Irradiance) || heading.contains("illum");
        let (kind, read_off) = match self.format {
            Format::Tmy3 => ("a TMY3 file", (!is_radiation).then_some(Time::ZERO)),
            Format::Nsrdb => ("an NSRDB file", Some(Time::ZERO)),
            Format::Pvgis => {
                ("a PVGIS file", Some(if is_radiation { self.irradiance_delay } else { Time::ZERO }))
            }
        };
        Weather { kind, offset: Some(self.offset), is_ending: self.format == Format::Tmy3, read_off }
    }
}
