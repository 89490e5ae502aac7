//! The surfaces through which a unit feels the sun. The scenario turns them into a series, from the site and its weather.

/// The series is `offset` plus the weighted irradiance on each surface.
#[derive(Clone, Debug, PartialEq)]
pub struct Sunlit {
    /// The series becomes the signal `UNIT.signal`.
    pub signal: &'static str,
    pub unit: &'static str,
    /// The parameter that asks for it.
    pub key: &'static str,
    pub surfaces: Vec<Surface>,
    pub offset: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Surface {
    /// From horizontal [°].
    pub tilt: f64,
    /// Clockwise from north [°].
    pub azimuth: f64,
    /// The b of ASHRAE's law for a cover, which passes 1 − b (1 / cos θ − 1) of a beam at the angle θ.
    pub reflection: f64,
    pub beam_weight: f64,
    pub diffuse_weight: f64,
}
