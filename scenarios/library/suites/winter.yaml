# The benchmark with heat. Published results rest on it, so it never changes: a new suite gets a new name.
format: 1
version: 1

# The site `winter` on Mondays whose air, demand and price are generated, and shifted to a cold January. The sun keeps
# the scenario's short day. The baseline that is announced at midnight binds for the day.
scenario: winter
set:
  inputs.air_temperature: {generate: air_temperature, version: 1, offset: -27}
  inputs.demand: {generate: demand, version: 1, scale: 26}
  inputs.price: {generate: price, version: 1, scale: 1.5, offset: 25}
  regulation.signal: {generate: regulation, version: 1}
  market.commitment: 24h
days: 10
seed: 1

# No scheme is tuned to this site: each runs with its default settings.
default_schemes: [P1, P2, P3, P4, rules, ideal]

cases:
  # Exact meters and models, and forecasts that miss only what passes within the hour.
  clean: {}

  # Every measurement and every command is one step late.
  delay:
    connections.measurements: {from: plant, to: controllers, delay: 5s}
    connections.commands: {from: controllers, to: plant, delay: 5s}

  noise:
    control.sensor_noise: {power: 0.005, room_temperature: 0.05, water_temperature: 0.1, soc: 0.005}

  # The plant has aged, and the building is lighter and leakier than was thought. The controllers are told the data sheets.
  mismatch:
    plant.chp: {efficiency: 0.345, heat_recovery: 0.62}
    plant.heat_pump: {rated_heat: 55, cop: 4.1, condenser_time: 60}
    plant.boiler: {efficiency: 0.88, water_time: 80}
    plant.battery: {capacity: 68, resistance: 0.045, converter_time: 1.2}
    plant.buffer: {self_discharge: 0.1}
    plant.building: {envelope: 0.0185, inertia: 560}
    control.model: &data_sheets
      chp: {efficiency: 0.36, heat_recovery: 0.7}
      heat_pump: {rated_heat: 60, cop: 4.6, condenser_time: 45}
      boiler: {efficiency: 0.92, water_time: 60}
      battery: {capacity: 75, resistance: 0.03, converter_time: 0.9}
      buffer: {self_discharge: 0.05}
      building: {envelope: 0.016, inertia: 700}

  # Each error is the relative standard deviation a day ahead; for air of about -7 °C, 0.25 is a little under 2 K.
  # Nothing is known of the regulation signal.
  forecast:
    inputs.irradiance.forecast: {error: 0.3}
    inputs.demand.forecast: {error: 0.12}
    inputs.cooling_load.forecast: {error: 0.15}
    inputs.air_temperature.forecast: {error: 0.25}
    plant.hot_water.series.forecast: {error: 0.3}
    regulation.signal.forecast: 0

  # The heat pump trips while the building is heated for the morning, and the engine is derated in the evening's peak.
  outage:
    events:
      - {at: 5h, unit: heat_pump, available: 0}
      - {at: 6h, unit: heat_pump, available: 1}
      - {at: 17h, unit: chp, available: 0.6}
      - {at: 19h, unit: chp, available: 1}

  # All of these together, each about half as strong.
  field:
    connections.measurements: {from: plant, to: controllers, delay: 5s}
    control.sensor_noise: {power: 0.0025, room_temperature: 0.025, water_temperature: 0.05, soc: 0.0025}
    plant.chp: {efficiency: 0.352, heat_recovery: 0.66}
    plant.heat_pump: {rated_heat: 57.5, cop: 4.35, condenser_time: 52}
    plant.boiler: {efficiency: 0.9, water_time: 70}
    plant.battery: {capacity: 71.5, resistance: 0.037, converter_time: 1.05}
    plant.buffer: {self_discharge: 0.075}
    plant.building: {envelope: 0.0172, inertia: 630}
    control.model: *data_sheets
    inputs.irradiance.forecast: {error: 0.15}
    inputs.demand.forecast: {error: 0.06}
    inputs.cooling_load.forecast: {error: 0.075}
    inputs.air_temperature.forecast: {error: 0.125}
    plant.hot_water.series.forecast: {error: 0.15}
    regulation.signal.forecast: 0
    events:
      - {at: 5h, unit: heat_pump, available: 0}
      - {at: 5.5h, unit: heat_pump, available: 1}
      - {at: 17h, unit: chp, available: 0.8}
      - {at: 19h, unit: chp, available: 1}
