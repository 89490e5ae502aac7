//! Where the sun stands, and what its light brings to a tilted surface.

use iesim_engine::Time;
use iesim_plant_models::Surface;
use iesim_series::Location;
use libm::{acos, asin, atan2, cos, pow, sin};
use std::f64::consts::TAU;

/// [W/m²]
const SOLAR_CONSTANT: f64 = 1366.1;

/// No sky is so clear that more of the beam gets through [W/m²].
const STRONGEST_BEAM: f64 = 1100.0;

/// Below this sine of the sun's height, about 3.7°, a beam cannot be told from the global irradiance.
const LOW_SUN: f64 = 0.065;

/// Perez et al. (1990), for all sites. Each class of clearness has its upper end, and the coefficients of the circumsolar
/// and of the horizon's brightening.
const PEREZ: [(f64, [f64; 3], [f64; 3]); 8] = [
    (1.065, [-0.008, 0.588, -0.062], [-0.060, 0.072, -0.022]),
    (1.23, [0.130, 0.683, -0.151], [-0.019, 0.066, -0.029]),
    (1.5, [0.330, 0.487, -0.221], [0.055, -0.064, -0.026]),
    (1.95, [0.568, 0.187, -0.295], [0.109, -0.152, -0.014]),
    (2.8, [0.873, -0.392, -0.362], [0.226, -0.462, 0.001]),
    (4.5, [1.132, -1.237, -0.412], [0.288, -0.823, 0.056]),
    (6.2, [1.060, -1.600, -0.359], [0.264, -1.127, 0.131]),
    (f64::INFINITY, [0.678, -0.327, -0.250], [0.156, -1.377, 0.251]),
];

#[derive(Clone, Copy, Debug)]
pub struct Sun {
    /// The unit vector towards it.
    east: f64,
    north: f64,
    pub up: f64,
    /// Above the atmosphere [W/m²].
    outside: f64,
}

/// [W/m²]
#[derive(Clone, Copy, Debug)]
pub struct Light {
    /// This and the next are on the ground.
    pub global: f64,
    pub diffuse: f64,
    /// On a surface that faces the sun.
    pub beam: f64,
}

impl Sun {
    /// By the Astronomical Almanac's short formulas (Michalsky 1988), which are good to 0.01°. Refraction is left out.
    pub fn at(location: Location, instant: Time) -> Sun {
        const DAYS_UNTIL_2000: f64 = 10_957.5;
        let days = instant.hours() / 24.0 - DAYS_UNTIL_2000;
        let anomaly = (357.528 + 0.985_600_3 * days).to_radians();
        let ecliptic =
            (280.460 + 0.985_647_4 * days + 1.915 * sin(anomaly) + 0.020 * sin(2.0 * anomaly)).to_radians();
        let obliquity = (23.439 - 4e-7 * days).to_radians();
        let declination = asin(sin(obliquity) * sin(ecliptic));
        let ascension = atan2(cos(obliquity) * sin(ecliptic), cos(ecliptic));
        let sidereal = TAU * (0.779_057_273 + 1.002_737_909 * days).fract();
        let (hour_angle, latitude) =
            (sidereal + location.longitude.to_radians() - ascension, location.latitude.to_radians());

        let towards_equator = cos(declination) * cos(hour_angle);
        Sun {
            east: -cos(declination) * sin(hour_angle),
            north: sin(declination) * cos(latitude) - towards_equator * sin(latitude),
            up: sin(declination) * sin(latitude) + towards_equator * cos(latitude),
            outside: SOLAR_CONSTANT * (1.0 + 0.0334 * cos(anomaly)),
        }
    }

    /// What the ground would get without an atmosphere [W/m²].
    pub fn without_air(&self) -> f64 {
        self.outside * self.up.max(0.0)
    }

    /// Finds what is not known of the beam and the diffuse light. Without both, the split is that of Erbs et al. (1982).
    pub fn light(&self, global: f64, beam: Option<f64>, diffuse: Option<f64>) -> Light {
        let global = global.max(0.0);
        let beam = beam.map(|beam| beam.max(0.0)).unwrap_or_else(|| {
            let diffuse = diffuse
                .unwrap_or_else(|| global * diffuse_share(global / (self.outside * self.up.max(LOW_SUN))));
            if self.up < LOW_SUN { 0.0 } else { ((global - diffuse) / self.up).clamp(0.0, STRONGEST_BEAM) }
        });
        Light { global, beam, diffuse: diffuse.unwrap_or(global - beam * self.up).max(0.0) }
    }

    /// The weighted irradiance on all `surfaces`, above ground that reflects the share `albedo`.
    pub fn on(&self, surfaces: &[Surface], light: Light, albedo: f64) -> f64 {
        const COS_85: f64 = 0.087;
        let [circumsolar, horizon] = self.brightening(light);
        let on_surface = |surface: &Surface| {
            let (tilt, azimuth) = (surface.tilt.to_radians(), surface.azimuth.to_radians());
            let facing = (sin(tilt) * (self.east * sin(azimuth) + self.north * cos(azimuth))
                + self.up * cos(tilt))
            .max(0.0);
            let passed = (facing - surface.reflection * (1.0 - facing)).max(0.0);
            let sky_view = (1.0 + cos(tilt)) / 2.0;
            let sky = (1.0 - circumsolar) * sky_view
                + circumsolar * facing / self.up.max(COS_85)
                + horizon * sin(tilt);
            let diffuse = light.diffuse * sky.max(0.0) + light.global * albedo * (1.0 - sky_view);
            surface.beam_weight * light.beam * passed + surface.diffuse_weight * diffuse
        };
        surfaces.iter().map(on_surface).sum()
    }

    /// Around the sun and along the horizon, by Perez et al. At twilight the sky is even.
    fn brightening(&self, light: Light) -> [f64; 2] {
        if self.up <= 0.0 || light.diffuse <= 0.0 {
            return [0.0; 2];
        }
        let zenith = acos(self.up.min(1.0));
        // Kasten and Young (1989).
        let air_mass = 1.0 / (self.up + 0.50572 * pow(96.07995 - zenith.to_degrees(), -1.6364));
        let (brightness, by_zenith) =
            (light.diffuse * air_mass / self.outside, 1.041 * zenith * zenith * zenith);
        let clearness = (1.0 + light.beam / light.diffuse + by_zenith) / (1.0 + by_zenith);
        let (_, around_sun, along_horizon) =
            PEREZ.iter().find(|(end, ..)| clearness < *end).unwrap_or(&PEREZ[7]);
        let [circumsolar, horizon] =
            [around_sun, along_horizon].map(|[a, b, c]| a + b * brightness + c * zenith);
        [circumsolar.max(0.0), horizon]
    }
}

/// Of the global irradiance, by its share of that without an atmosphere.
fn diffuse_share(clearness: f64) -> f64 {
    match clearness {
        ..=0.22 => 1.0 - 0.09 * clearness,
        ..=0.8 => {
            0.9511 + clearness * (-0.1604 + clearness * (4.388 + clearness * (-16.638 + clearness * 12.336)))
        }
        _ => 0.165,
    }
}
