//! Gensets, wind and curtailment in a plant with a grid, and without a water loop.

use crate::support::Desk;

/// The price makes exports cost money in the first hour, and the genset pay from the third on.
const FARM: &str = "
format: 1
start: 2021-07-15T10:00:00-05:00
duration: 3h
plant:
  genset:  {type: genset, rated_power: 80, curvature: 0.1}
  wind:    {type: wind_turbine}
  pv:      {type: pv, max_curtailment: 1}
  battery: {type: battery, capacity: 20}
inputs:
  air_temperature: 25
  irradiance: 800
  wind_speed: {steps: [[0s, 7.5], [2h, 26]], interpolate: hold}
  demand: {value: 30, noise: 0.05}
  price: {steps: [[0s, -100], [1h, 5], [2h, 300]]}
";

#[test]
fn every_scheme_curtails_at_a_negative_price_and_has_the_genset_ready_on_time() {
    let desk = Desk::new();
    desk.write("farm.yaml", FARM);
    for scheme in ["P1", "P2", "P3", "P4", "rules"] {
        let run = desk.run(&format!("farm.yaml --set control.scheme={scheme}"));
        run.assert_well_controlled(0.3);
        let [curtailment, wind, online] =
            ["pv.curtailment", "wind.power", "genset.online"].map(|name| run.signal(name));
        assert!(
            curtailment[360] > 0.5 && curtailment[1800] < 0.05,
            "{scheme}: {} {}",
            curtailment[360],
            curtailment[1800]
        );
        assert_eq!([wind[0], wind[1440], online[1000], online[1440]], [25.0, 0.0, 0.0, 1.0], "{scheme}");
    }
    assert!(desk.cache().read_dir().unwrap().next().is_none(), "the genset's networks are shipped");
}
