# An office near Toronto with PV and a battery, on a time-of-use tariff with a demand charge, for a week in July. The
# profiles and the prices are our own. The suite `site` runs on this scenario, so it never changes.
format: 1
start: 2021-07-12T00:00:00-05:00
duration: 7d
step: 5s
seed: 1

site: {latitude: 43.7, longitude: -79.6}

plant:
  roof:
    type: pv
    peak_power: 150
    tilt: 25
    azimuth: 225
    losses: 0.14
    inverter_power: 125
  battery:
    type: battery
    rated_power: 100
    capacity: 200
    efficiency: 0.95
    wear_cost: 30
    initial_soc: 0.1

inputs:
  air_temperature: {generate: air_temperature, version: 1}
  irradiance: {generate: irradiance, version: 1}
  demand:
    hourly: [32, 31, 30, 30, 31, 36, 58, 92, 116, 124, 128, 130,
             126, 130, 134, 132, 126, 112, 86, 62, 48, 41, 36, 33]
    weekend: [31, 30, 30, 30, 30, 31, 33, 36, 39, 42, 44, 45,
              46, 46, 46, 45, 44, 42, 39, 36, 34, 33, 32, 31]
    noise: 0.08
  price:
    hourly: [140, 140, 140, 140, 140, 140, 220, 220, 220, 220, 220, 220,
             220, 220, 220, 220, 300, 300, 300, 300, 220, 220, 220, 220]
    weekend: 140
  export_price: 70
  grid_co2: 0.38

market:
  contract: tariff
  currency: CAD
  demand_charge: 10
  import_limit: 150
  export_limit: 80

control:
  scheme: P1
  scheduler: {step: 15min}
