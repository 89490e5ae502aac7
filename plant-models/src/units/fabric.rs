//! A building in physical units: the network of five resistances and one mass of ISO 13790, with a heat capacity for the
//! air as in ISO 52016-1. The node of the inner surfaces has no capacity, and is eliminated.

use super::building::Building;
use super::prelude::*;

pub(super) const SOLAR_GAIN: &str = "solar_gain";

/// Those that mean nothing without `floor_area`.
pub(super) const KEYS: [&str; 16] = [
    "volume",
    "air_changes",
    "wall_area",
    "roof_area",
    "north_windows",
    "east_windows",
    "south_windows",
    "west_windows",
    "rotation",
    "wall_u",
    "roof_u",
    "floor_u",
    "window_u",
    "solar_factor",
    "heat_capacity",
    "surface_transfer",
];

/// Over the floor area: that of all inner surfaces, and that of the mass.
const INNER_AREA: f64 = 4.5;
const MASS_AREA: f64 = 2.5;

/// From the inner surfaces into the mass [W/(m² K)].
const MASS_TRANSFER: f64 = 9.1;

/// Of the air and the furniture, per floor area [kJ/(m² K)].
const AIR_CAPACITY: f64 = 10.0;

/// [J/(m³ K)]
const AIR_HEAT: f64 = 1200.0;

/// The sol-air temperature of the ASHRAE Handbook: an outer surface's absorptance over its heat transfer [m² K/W], and by
/// how much the sky cools a roof [K]. On a wall, the ground's radiation makes up for the sky's.
const SOL_AIR_RISE: f64 = 0.6 / 17.0;
const ROOF_COOLING: f64 = 4.0;

/// With this, double glazing passes 0.87 as much of diffuse light as of a normal beam.
const REFLECTION: f64 = 0.15;

/// A building's parameters, with their defaults.
pub(super) struct Fabric {
    floor_area: f64,
    volume: f64,
    air_changes: f64,
    wall_area: f64,
    roof_area: f64,
    /// Clockwise from north.
    windows: [f64; 4],
    rotation: f64,
    wall_u: f64,
    roof_u: f64,
    floor_u: f64,
    window_u: f64,
    solar_factor: f64,
    heat_capacity: f64,
    surface_transfer: f64,
}

pub(super) fn no_walls() -> Fault {
    Fault::new(
        "a building with a `floor_area` has no `wall_area`",
        "give that of its outer walls, without the windows",
    )
}

/// Writes out the defaults that do not follow from other parameters.
pub(super) fn fill_in(building: &mut Building) {
    let Some(fabric) = Fabric::of(building) else { return };
    building.air_changes = Some(fabric.air_changes);
    building.wall_u = Some(fabric.wall_u);
    building.roof_u = Some(fabric.roof_u);
    building.floor_u = Some(fabric.floor_u);
    building.window_u = Some(fabric.window_u);
    building.solar_factor = Some(fabric.solar_factor);
    building.heat_capacity = Some(fabric.heat_capacity);
    building.surface_transfer = Some(fabric.surface_transfer);
}

impl Fabric {
    #[inline]
    pub fn of(building: &Building) -> Option<Fabric> {
        let floor_area = building.floor_area?;
        let windows =
            [building.north_windows, building.east_windows, building.south_windows, building.west_windows];
        Some(Fabric {
            floor_area,
            volume: building.volume.unwrap_or(3.0 * floor_area),
            air_changes: building.air_changes.unwrap_or(0.5),
            wall_area: building.wall_area.unwrap_or(0.0),
            roof_area: building.roof_area.unwrap_or(floor_area),
            windows: windows.map(|area| area.unwrap_or(0.0)),
            rotation: building.rotation.unwrap_or(0.0),
            wall_u: building.wall_u.unwrap_or(0.3),
            roof_u: building.roof_u.unwrap_or(0.2),
            floor_u: building.floor_u.unwrap_or(0.15),
            window_u: building.window_u.unwrap_or(1.3),
            solar_factor: building.solar_factor.unwrap_or(0.5),
            heat_capacity: building.heat_capacity.unwrap_or(165.0),
            surface_transfer: building.surface_transfer.unwrap_or(3.45),
        })
    }

    /// The conductances of the windows, and of the walls, the roof and the floor together [W/K].
    fn conductances(&self) -> [f64; 2] {
        let opaque = self.wall_u * self.wall_area + (self.roof_u + self.floor_u) * self.roof_area;
        [self.window_u * self.windows.iter().sum::<f64>(), opaque]
    }

    /// Per unit of `rated` kW.
    pub fn zone(&self, rated: f64, band: [f64; 2], heat_share: f64) -> Zone {
        let [windows, opaque] = self.conductances();
        let to_air = self.surface_transfer * INNER_AREA * self.floor_area;
        let to_mass = MASS_TRANSFER * MASS_AREA * self.floor_area;
        let around_surfaces = to_air + to_mass + windows;
        let ventilation = AIR_HEAT * self.air_changes * self.volume / 3600.0;

        // Radiant gains fall on the mass and on the other surfaces, and a little of them leaves through the windows.
        let on_mass = MASS_AREA / INNER_AREA;
        let on_surfaces = 1.0 - on_mass - windows / (MASS_TRANSFER * INNER_AREA * self.floor_area);
        let radiant =
            [on_surfaces * to_air / around_surfaces, on_mass + on_surfaces * to_mass / around_surfaces];

        let watts = 1000.0 * rated;
        let mass = Mass {
            coupling: to_air * to_mass / around_surfaces / watts,
            envelope: (opaque * to_mass / (to_mass - opaque) + to_mass * windows / around_surfaces) / watts,
            inertia: self.heat_capacity * self.floor_area / rated,
            // Half of the load is radiant.
            from_load: [0.5 + 0.5 * radiant[0], 0.5 * radiant[1]],
            from_sun: radiant.map(|share| share / rated),
        };
        Zone {
            band,
            envelope: (ventilation + to_air * windows / around_surfaces) / watts,
            inertia: AIR_CAPACITY * self.floor_area / rated,
            heat_share,
            mass: Some(mass),
        }
    }

    /// What the sun brings through the windows, the walls and the roof [kW]. The walls are taken to face all ways alike.
    pub fn sunlit(&self) -> Sunlit {
        let opaque = |tilt: f64, azimuth: f64, conductance: f64| {
            let weight = SOL_AIR_RISE * conductance / 1000.0;
            Surface { tilt, azimuth, reflection: 0.0, beam_weight: weight, diffuse_weight: weight }
        };
        let roof = self.roof_u * self.roof_area;
        let mut surfaces = vec![opaque(0.0, 0.0, roof)];
        for (side, area) in [0.0, 90.0, 180.0, 270.0].into_iter().zip(self.windows) {
            let wall = opaque(90.0, side + self.rotation, self.wall_u * self.wall_area / 4.0);
            let beam_weight = self.solar_factor * area / 1000.0;
            let diffuse_weight = beam_weight / (1.0 + REFLECTION);
            surfaces.push(wall);
            surfaces.extend((area > 0.0).then_some(Surface {
                reflection: REFLECTION,
                beam_weight,
                diffuse_weight,
                ..wall
            }));
        }
        Sunlit {
            signal: SOLAR_GAIN,
            unit: "kW",
            key: "floor_area",
            surfaces,
            offset: -ROOF_COOLING * roof / 1000.0,
        }
    }

    pub fn fault(&self) -> Option<Fault> {
        // Beyond this the network's resistances would be negative.
        const MOST: f64 = 0.75 * MASS_TRANSFER * MASS_AREA;
        let largest = self.conductances().into_iter().fold(0.0, f64::max) / self.floor_area;
        let cause = format!(
            "its walls or windows lose {largest:.0} W/K for each m² of floor, and the model holds up to {MOST:.0}"
        );
        (largest > MOST).then(|| Fault::new(cause, "check its areas and U-values"))
    }
}
