use super::laws::{KELVIN, LARGEST, Recent, SMALLEST, lacks, recalled};
use super::prelude::*;
use crate::Quantity::{AirTemperature, Curtailment, Irradiance, Own, Power, WindSpeed};
use crate::{NOMINAL_AIR, NOMINAL_IRRADIANCE};

iesim_engine::parameters! {
    /// Silicon array held at its maximum-power point.
    pub struct Pv {
        /// Output at 1000 W/m² and 30 °C air, of an array without losses [kW].
        rated_power: f64 = 44.0, SMALLEST => LARGEST;
        /// Cell temperature at 800 W/m² and 20 °C air [°C].
        noct: f64 = 45.0, 25.0 => 70.0;
        /// The largest share of its power that controllers may forgo. If set, it has the command `curtailment`, and they
        /// use its equation in place of a network. By default 1 with `peak_power`.
        max_curtailment: Option<f64> = None, 0.01 => 1.0;
        /// The modules' rating at 1000 W/m² and 25 °C [kWp]. It takes the place of `rated_power`, and makes this
        /// [an array from a data sheet](data-sheets.md#pv).
        peak_power: Option<f64> = None, SMALLEST => LARGEST;
        /// From horizontal [°]. It needs a [site](data-sheets.md#the-site-and-its-weather). Unset, `inputs.irradiance`
        /// is taken to fall on the array.
        tilt: Option<f64> = None, 0.0 => 90.0;
        /// Where a tilted array faces, clockwise from north [°]. By default 180, which is south.
        azimuth: Option<f64> = None, 0.0 => 360.0;
        /// The share lost to soiling, shade, mismatch and wiring. By default 0.14.
        losses: Option<f64> = None, 0.0 => 0.9;
        /// The most that the inverter gives [kW]. By default the peak power.
        inverter_power: Option<f64> = None, SMALLEST => LARGEST;
        /// At that power. By default 0.96.
        inverter_efficiency: Option<f64> = None, 0.5 => 0.995;
        /// The change of the modules' power with their temperature [1/K]. By default −0.0037.
        temperature_coefficient: Option<f64> = None, -0.01 => 0.0;
        /// That of the array on which `profile` was measured, which is then scaled [kWp]. By default this one's.
        profile_peak_power: Option<f64> = None, SMALLEST => LARGEST;
    }
}

/// Of one cell at 25 °C and 1000 W/m² [V].
const OPEN_CIRCUIT_VOLTAGE: f64 = 0.62;
/// [V/K]
const VOLTAGE_COEFFICIENT: f64 = -0.0021;
/// [1/K]
const CURRENT_COEFFICIENT: f64 = 0.0005;
/// Diode ideality times Boltzmann's constant over the electron's charge [V/K].
const THERMAL_VOLTAGE: f64 = 1.2 * 8.617e-5;
/// Relative to open-circuit voltage over short-circuit current at 1000 W/m².
const SERIES_RESISTANCE: f64 = 0.05;

/// The defaults of PVWatts (Dobos 2014), but for the coefficient, which is that of today's modules.
const LOSSES: f64 = 0.14;
const INVERTER_EFFICIENCY: f64 = 0.96;
const TEMPERATURE_COEFFICIENT: f64 = -0.0037;
const SOUTH: f64 = 180.0;

/// A module's heat loss in still air, and its rise with the wind (Faiman 2008) [W/(m² K) and W s/(m³ K)].
const STILL_COOLING: f64 = 25.0;
const WIND_COOLING: f64 = 6.84;

/// Of plain glass. As in PVWatts, it reflects only the beam.
const REFLECTION: f64 = 0.05;

/// [kW]
const PROFILE: Quantity = Own(0);

const OF_DATA_SHEET: [&str; 4] =
    ["losses", "inverter_power", "inverter_efficiency", "temperature_coefficient"];

impl Pv {
    fn curtailment(&self) -> Option<f64> {
        self.max_curtailment.or(self.peak_power.map(|_| 1.0))
    }

    /// The model of PVWatts, with a cell temperature that falls with the wind. It is per unit of the `peak` power.
    fn data_sheet_power<T: Real>(&self, peak: f64, values: &Values<T>) -> T {
        let irradiance = values[Irradiance].at_least(0.0);
        let cooling = (values[WindSpeed] * WIND_COOLING + STILL_COOLING) / (WIND_COOLING + STILL_COOLING);
        let cell = values[AirTemperature] + irradiance * ((self.noct - 20.0) / 800.0) / cooling;
        let warming = (cell - 25.0) * self.temperature_coefficient.unwrap_or(TEMPERATURE_COEFFICIENT) + 1.0;
        let direct = irradiance / NOMINAL_IRRADIANCE * warming * (1.0 - self.losses.unwrap_or(LOSSES));

        let most = self.inverter_power.unwrap_or(peak) / peak;
        let load = (direct * self.inverter_efficiency.unwrap_or(INVERTER_EFFICIENCY) / most).at_most(1.0);
        ((load * (load * -0.0162 + 0.9858) - 0.0059) * (most / 0.9637)).at_least(0.0)
    }

    fn conditions(&self) -> Vec<Condition> {
        let mut sun = Condition { is_derated: true, ..Condition::sun() };
        if let Some(size) = self.profile_peak_power {
            let origin = Origin::Own(Name::new("profile"));
            return vec![Condition { quantity: PROFILE, origin, nominal: size, range: [0.0, size], ..sun }];
        }
        if self.tilt.is_some() {
            sun.origin = Origin::Own(Name::new("irradiance"));
        }
        let wind = self.peak_power.map(|_| Condition { is_optional: true, ..Condition::wind(1.0) });
        [Condition::air(), sun].into_iter().chain(wind).collect()
    }

    /// Short-circuit current times open-circuit voltage times Green's fill factor.
    fn cell_power<T: Real>(&self, air: T, irradiance: T) -> T {
        if irradiance.value() < 1e-3 {
            return 0.0.into();
        }
        let warming = air + irradiance * ((self.noct - 20.0) / 800.0) - 25.0;
        let suns = irradiance / NOMINAL_IRRADIANCE;
        let thermal = (warming + 25.0 + KELVIN) * THERMAL_VOLTAGE;
        let voltage = warming * VOLTAGE_COEFFICIENT + OPEN_CIRCUIT_VOLTAGE + thermal * suns.ln();
        let reduced = (voltage / thermal).at_least(0.0);
        let fill =
            (reduced - (reduced + 0.72).ln()) / (reduced + 1.0) * (suns * SERIES_RESISTANCE).complement();
        suns * (warming * CURRENT_COEFFICIENT + 1.0) * reduced * thermal * fill
    }
}

impl Model for Pv {
    const SERIES: &[SeriesKey] = &[SeriesKey {
        key: "profile",
        part: None,
        is_required: false,
        signal: "profile",
        unit: "kW",
        range: [-1e9, 1e9],
        doc: "Its measured output, as any [series](scenario.md#series), in place of the weather [kW]. It needs `peak_power`.",
    }];

    fn spec(&self) -> Spec {
        let rated = self.peak_power.unwrap_or(self.rated_power);
        let learning = Learning::new(
            Network::new(&[4], 0, 1, Effort::LONG_OF_GENERATORS).reshaped(&[7], 0, 1),
            Network::new(&[15, 8], 0, 1, Effort::USUAL),
            Network::new(&[15, 8], 0, 1, Effort::USUAL),
        );
        Spec {
            ratings: Ratings { power: rated, ..Ratings::default() },
            commands: self.curtailment().into_iter().map(Command::curtailment).collect(),
            conditions: self.conditions(),
            outputs: vec![Power],
            ports: vec![Port::electric(rated)],
            droop: Some(Droop::Curtails),
            is_quick: true,
            learning: self.curtailment().is_none().then_some(learning),
            ..Spec::default()
        }
    }

    fn physics(&self) -> Self {
        Pv { noct: self.noct, ..Pv::default() }
    }

    fn note_keys(&mut self, is_given: &dyn Fn(&str) -> bool) {
        if is_given("profile") {
            self.profile_peak_power.get_or_insert(self.peak_power.unwrap_or(self.rated_power));
        }
    }

    fn superseded(&self) -> Option<(&'static str, &'static [&'static str])> {
        const OF_WEATHER: [&str; 8] = [
            "rated_power",
            "noct",
            "tilt",
            "azimuth",
            "losses",
            "inverter_power",
            "inverter_efficiency",
            "temperature_coefficient",
        ];
        match self.profile_peak_power {
            Some(_) => Some(("profile", &OF_WEATHER)),
            None => self.peak_power.map(|_| ("peak_power", &OF_WEATHER[..1])),
        }
    }

    /// The inverter is left to follow the peak power.
    fn fill_in(&mut self, _: Neighbours) {
        self.max_curtailment = self.curtailment();
        self.azimuth = self.azimuth.or(self.tilt.map(|_| SOUTH));
        if self.peak_power.is_some() {
            self.losses.get_or_insert(LOSSES);
            self.inverter_efficiency.get_or_insert(INVERTER_EFFICIENCY);
            self.temperature_coefficient.get_or_insert(TEMPERATURE_COEFFICIENT);
        }
    }

    fn sunlit(&self) -> Option<Sunlit> {
        let (tilt, azimuth) =
            (self.tilt.filter(|_| self.profile_peak_power.is_none())?, self.azimuth.unwrap_or(SOUTH));
        let surface =
            Surface { tilt, azimuth, reflection: REFLECTION, beam_weight: 1.0, diffuse_weight: 1.0 };
        Some(Sunlit { signal: "irradiance", unit: "W/m2", key: "tilt", surfaces: vec![surface], offset: 0.0 })
    }

    fn fault(&self) -> Option<Fault> {
        if self.profile_peak_power.is_some() && self.peak_power.is_none() {
            return Some(Fault::new("an array with a `profile` has no `peak_power`", "give its size in kWp"));
        }
        lacks(self, "peak_power", &OF_DATA_SHEET).or_else(|| lacks(self, "tilt", &["azimuth"]))
    }

    fn observe<T: Real>(&self, _: &[T], values: &mut Values<T>) {
        values[Power] = match (self.profile_peak_power, self.peak_power) {
            // An inverter's meter reads a little below zero at night.
            (Some(size), _) => values[PROFILE].at_least(0.0) / size,
            (None, Some(peak)) => self.data_sheet_power(peak, values),
            (None, None) => {
                thread_local!(static POWER: Recent<3, 1> = const { Recent::new(None) });
                let (air, sun) = (values[AirTemperature], values[Irradiance]);
                let law = || self.cell_power(air, sun) / self.cell_power(NOMINAL_AIR, NOMINAL_IRRADIANCE);
                recalled(&POWER, [air, sun, self.noct.into()], || [law()])[0]
            }
        };
        if self.curtailment().is_some() {
            values[Power] = values[Power] * values[Curtailment].complement();
        }
    }
}
