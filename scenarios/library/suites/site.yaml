# The benchmark on a tariff. Published results rest on it, so it never changes: a new suite gets a new name.
format: 1
version: 1

# The scenario `site` on Mondays with generated weather and noise on its demand. A day pays its share of the month's demand
# charge, on its own peak.
scenario: site
set:
  duration: 24h
days: 10
seed: 1

# No scheme is tuned to this site: each runs with its default settings.
default_schemes: [P1, P2, P3, P4, rules, rolling, reactive, ideal]

cases:
  # Exact meters and models, and forecasts that miss only what passes within the hour.
  clean: {}

  # Every measurement and every command is one step late.
  delay:
    connections.measurements: {from: plant, to: controllers, delay: 5s}
    connections.commands: {from: controllers, to: plant, delay: 5s}

  noise:
    control.sensor_noise: {power: 0.005, soc: 0.005}

  # The modules are soiled and the battery has aged. The controllers are told the data sheets.
  mismatch:
    plant.roof: {losses: 0.22}
    plant.battery: {capacity: 170, efficiency: 0.92}
    control.model: &data_sheets
      roof: {losses: 0.14}
      battery: {capacity: 200, efficiency: 0.95}

  # Each error is the relative standard deviation a day ahead.
  forecast:
    inputs.irradiance.forecast: {error: 0.3}
    inputs.demand.forecast: {error: 0.12}

  # Both prices follow a day-ahead market, and an import pays fees on top.
  spot:
    inputs.price: {generate: price, version: 1, scale: 3, offset: 110}
    inputs.export_price: {generate: price, version: 1, scale: 3}

  # The connection is smaller than the load's peak.
  weak:
    market.import_limit: 95
    market.export_limit: 20

  # The grid fails without notice in the afternoon. A third of the battery is kept for that.
  outage:
    control.backup_soc: 0.35
    plant.battery.initial_soc: 0.35
    events:
      - {at: 15h, unit: grid, available: 0}
      - {at: 16h, unit: grid, available: 1}

  # Delay, noise, mismatch and forecast errors together, each about half as strong.
  field:
    connections.measurements: {from: plant, to: controllers, delay: 5s}
    control.sensor_noise: {power: 0.0025, soc: 0.0025}
    plant.roof: {losses: 0.18}
    plant.battery: {capacity: 185, efficiency: 0.935}
    control.model: *data_sheets
    inputs.irradiance.forecast: {error: 0.15}
    inputs.demand.forecast: {error: 0.06}
