//! The `site` section, and the series of the units that need the sun's position.

use super::build::Builder;
use super::inputs::SUN;
use super::plant::Units;
use super::series::{ForecastSpec, SeriesSpec, Source};
use super::site::Surroundings;
use crate::Series;
use crate::keys::{INPUTS, ROOT, Whereabouts};
use crate::series::{Daylight, Sunshine};
use iesim_config::Report;
use iesim_config::keys::Key;
use iesim_config::yaml::Section;
use iesim_engine::Time;
use iesim_plant_models::Input;
use iesim_series::Location;
use iesim_series::calendar::Start;
use iesim_series::track::cut;

const ALBEDO: f64 = 0.2;

/// A sun that is this far below the horizon lights nothing: the sine of 6°.
const NIGHT: f64 = -0.1;

/// More than this share of the light at night is no twilight.
const MOST_AT_NIGHT: f64 = 0.02;

/// A site and its weather file may lie so far apart [°].
const FURTHEST: f64 = 3.0;

/// Beyond this, the sun is not found at each sample of a file, but whenever it is asked for.
const LONGEST_SAMPLED: Time = Time::from_seconds(4000 * 86_400);

/// `inputs.irradiance`, and how it was described before it was built.
pub struct Global {
    pub spec: SeriesSpec,
    pub series: Series,
}

pub struct Sunlight<'s, 'a> {
    pub root: &'s Section<'a>,
    pub whereabouts: &'s Whereabouts,
    pub start: Option<Start>,
    pub global: Option<&'s Global>,
}

impl Sunlight<'_, '_> {
    pub fn add_series(
        &self,
        units: &Units,
        surroundings: &mut Surroundings,
        builder: &mut Builder,
        report: &mut Report,
    ) {
        let sunlit: Vec<_> =
            units.known.iter().filter_map(|(name, unit)| Some((name, unit.sunlit()?))).collect();
        let Some((first, about)) = sunlit.first() else { return };
        let location = self.location(builder, report);
        if location.is_none() && self.global.is_some() {
            let section = units.section.child(first, &mut Report::default());
            let cause = format!(
                "{} needs the sun's position, but the scenario has no site",
                section.path_of(about.key)
            );
            let help = "add `site: {latitude: 49.5, longitude: 8.6}`, or take the irradiance from a weather file with `inputs.weather`";
            report.error(section.place_of_key(about.key), cause, help);
        }

        let daylight = location.and_then(|location| self.daylight(location, surroundings, builder, report));
        for (name, sunlit) in sunlit {
            let input = Input::new(&format!("{name}.{}", sunlit.signal), sunlit.unit);
            let series =
                daylight.as_ref().map(|daylight| Series::of_sunshine(Sunshine::new(daylight, sunlit)));
            surroundings.add_derived(input, series);
        }
    }

    fn location(&self, builder: &Builder, report: &mut Report) -> Option<Location> {
        let of_file = builder.data_of(&self.global?.spec).and_then(|data| data.location());
        let location = Location {
            latitude: self.whereabouts.latitude.or(of_file.map(|own| own.latitude))?,
            longitude: self.whereabouts.longitude.or(of_file.map(|own| own.longitude))?,
        };
        if let Some(Location { latitude, longitude }) = of_file
            && (location.latitude - latitude).abs().max((location.longitude - longitude).abs()) > FURTHEST
        {
            let cause = format!(
                "the site is far from that of its weather file, which has latitude {latitude} and longitude {longitude}"
            );
            report.warn(
                self.root.place_of_key(ROOT.site.name()),
                cause,
                "leave both out, to take the file's",
            );
        }
        Some(location)
    }

    fn daylight(
        &self,
        location: Location,
        surroundings: &Surroundings,
        builder: &mut Builder,
        report: &mut Report,
    ) -> Option<Daylight> {
        let Global { spec, series } = self.global?;
        let given = |input: &Key| surroundings.find(&format!("inputs.{}", input.name())).cloned();
        let (mut beam, mut diffuse) = (given(&INPUTS.beam_irradiance), given(&INPUTS.diffuse_irradiance));
        if beam.is_none() && diffuse.is_none() {
            [beam, diffuse] = ["dni", "dhi"].map(|column| beside(spec, column, builder, report));
        }

        let is_sampled = matches!(spec.source, Source::File(..)) || beam.is_some() || diffuse.is_some();
        let daylight = Daylight {
            location,
            albedo: self.whereabouts.albedo.unwrap_or(ALBEDO),
            start: self.start?,
            global: series.clone(),
            beam,
            diffuse,
            sampled_until: Some(builder.reach()).filter(|&until| is_sampled && until <= LONGEST_SAMPLED),
        };
        warn_of_light_at_night(&daylight, spec, builder.reach(), report);
        Some(daylight)
    }
}

/// Another column of the weather file whose `ghi` is the `global` irradiance, read and scaled as that is.
fn beside(global: &SeriesSpec, name: &str, builder: &mut Builder, report: &mut Report) -> Option<Series> {
    let mut spec = SeriesSpec { noise: 0.0, forecast: ForecastSpec::Itself, ..global.clone() };
    let has_column = builder.data_of(global)?.is_weather_with(name);
    let Source::File(column, _) = &mut spec.source else { return None };
    let is_plain =
        ["ghi", "g(h)"].contains(&column.name.to_lowercase().as_str()) && column.reading.plus.is_empty();
    if !has_column || !is_plain {
        return None;
    }
    column.name = name.into();

    // Its faults would be told under a key that the user has not written.
    let built = builder.build_unnamed(spec, SUN, &mut Report::default());
    if built.is_none() {
        let cause =
            format!("the `{name}` of the weather file cannot be used, and is estimated from its other light");
        report.warn(&global.place, cause, format!("`iesim series FILE --column {name}` shows its gaps"));
    }
    built.map(|built| built.series())
}

/// That is the mark of a wrong longitude, or of a wrong offset from UTC.
fn warn_of_light_at_night(daylight: &Daylight, spec: &SeriesSpec, until: Time, report: &mut Report) {
    let (mut total, mut at_night) = (0.0, 0.0);
    for (_, from, to) in cut(Time::ZERO, until.min(Time::DAY * 7), Time::HOUR, daylight.start.time_of_day()) {
        let light = daylight.global.without_noise(from, to).max(0.0);
        total += light;
        at_night += if daylight.sun(from).up.max(daylight.sun(to).up) < NIGHT { light } else { 0.0 };
    }
    if at_night > MOST_AT_NIGHT * total {
        let cause = format!(
            "{:.0} % of inputs.irradiance falls while the sun is down at the site",
            100.0 * at_night / total
        );
        let help =
            "check the date and the offset of `start`, and `site.longitude`, which is negative to the west";
        report.warn(&spec.place, cause, help);
    }
}
