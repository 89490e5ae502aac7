format: 1
start: "2021-01-05T06:30:00+05:30"
duration: 1min
step: 1s
seed: 7
plant:
  pv:
    type: pv
    rated_power: 44.0
    noct: 45.0
  fuel_cell:
    type: fuel_cell
    rated_power: 40.0
    efficiency: 0.5
    min_fuel: 0.2
    reformer_time: 6.1
  turbine:
    type: microturbine_absorption
    rated_power: 80.0
    rated_cooling: 75.0
    efficiency: 0.29
    min_fuel: 0.35
    shaft_time: 21.0
    generator_time: 95.0
  chiller:
    type: electric_chiller
    rated_cooling: 50.0
    cop: 3.97
    min_speed: 0.2
    compressor_time: 1.75
    water_time: 18.7
  battery:
    type: battery
    rated_power: 40.0
    capacity: 161.0
    initial_soc: 0.5
    resistance: 0.03
    converter_time: 0.9
    self_discharge: 0.0005
  tank:
    type: cold_storage
    rated_cooling: 21.0
    capacity: 93.33333333333333
    initial_soc: 0.5
  pump:
    type: pump
    rated_power: 13.9
    rated_flow: 5.972288580984233
    static_head: 0.1
  building:
    type: building
    rated_cooling: 125.0
    comfort: [22.0, 24.0]
    initial_temperature: 23.0
    envelope: 0.024
    inertia: 1080.0
  "on":
    type: genset
    rated_power: 33.3
    min_load: 0.25
    efficiency: 0.36
    idle_fuel: 0.12
    curvature: 0.0
    governor_time: 2.0
    start_time: 30.0
    ramp_time: 30.0
    droop: 0.04
    heating_value: 47100.0
    fuel_price: 0.9
  wind:
    type: wind_turbine
    rated_power: 50.0
    cut_in_speed: 3.0
    rated_speed: 12.0
    cut_out_speed: 25.0
    max_curtailment: 0.5
events:
  - {at: 10s, unit: fuel_cell, available: 0.0}
  - {at: 30s, unit: "on", available: 0.5}
inputs:
  air_temperature:
    hourly: [20.8, 19.7, 18.9, 18.3, 18.0, 18.0, 18.7, 19.8, 21.3, 23.1, 24.9, 26.7,
             28.2, 29.3, 30.0, 30.0, 29.7, 29.1, 28.2, 27.2, 26.0, 24.7, 23.3, 22.0]
    scale: 1.0
    offset: 0.0
    interpolate: linear
    noise: 0.08
  irradiance:
    hourly: [0.0, 0.0, 0.0, 0.0, 0.0, 70.0, 235.0, 420.0, 595.0, 750.0, 865.0, 935.0,
             950.0, 915.0, 830.0, 700.0, 540.0, 355.0, 175.0, 25.0, 0.0, 0.0, 0.0, 0.0]
    scale: 1.0
    offset: 0.0
    interpolate: linear
    noise: 0.08
  demand:
    file: "/study/load.csv"
    column: "load"
    time_column: ["time"]
    dates: year_first
    decimal: point
    timezone: "Europe/Berlin"
    stamps: ending
    from: "2021-01-20T03:00:00"
    repeat: true
    scale: 3.0
    offset: 0.0
    interpolate: linear
    noise: 0.0
    forecast:
      value: 60.0
      scale: 1.0
      offset: 1.0
      interpolate: linear
      noise: 0.0
  cooling_load:
    hourly: [57.0, 55.0, 54.0, 54.0, 54.0, 55.0, 59.0, 66.0, 74.0, 82.0, 89.0, 95.0,
             99.0, 102.0, 104.0, 104.0, 102.0, 98.0, 92.0, 84.0, 76.0, 69.0, 64.0, 60.0]
    scale: 1.0
    offset: 0.0
    interpolate: linear
    noise: 0.08
  wind_speed: 6.0
  price:
    value: 40.0
    scale: 1.0
    offset: 0.0
    interpolate: hold
    noise: 0.0
    forecast: {method: seasonal, history: 365d, preset: default, seed: 1}
regulation:
  capacity: 0.1
  signal:
    steps: [[0s, 1.0], [1500ms, -0.3]]
    scale: 1.0
    offset: 0.0
    interpolate: linear
    noise: 0.0
market:
  currency: "NO"
  local_price: 90.0
  fuel_price: 0.2
  subsidy_factor: 1.5
  penalty_factor: 1.5
  min_baseline: 0.0
  fuel_co2: 2.64
control:
  scheme: mine
  realtime: hierarchy
  foresight: true
  solver: sqp
  save_failed: "/study/failed"
  scheduler:
    horizon: 24
    comfort_margin: 0.3
    soc: [0.15, 0.85]
    reserve: 0.08
    start_cost: 0.15
    gap: 1.0
    max_nodes: 5000
  slow:
    period: 1min
    horizon: 12
    tracking_weight: 0.05
    comfort_weight: 1000.0
    comfort_margin: 0.15
    room_weight: 60.0
    storage_weight: 3000.0
    soc: [0.05, 0.95]
    move_weight: 10.0
    profit_weight: 1.0
    correction: 0.9
    tolerance: 0.0001
    max_iterations: 200
  fast:
    period: 5s
    horizon: 10
    tracking_weight: 10.0
    input_weight: 2.0
    output_weight: 0.2
    move_weight: 1.0
    profit_weight: 0.1
    correction: 0.9
    tolerance: 0.0001
    max_iterations: 200
  rto:
    period: 2min
    horizon: 12
    tracking_weight: 1.5
    comfort_weight: 1000.0
    comfort_margin: 0.15
    room_weight: 20.0
    storage_weight: 3000.0
    soc: [0.05, 0.95]
    move_weight: 3.0
    profit_weight: 1.0
    tolerance: 0.0001
    max_iterations: 200
  tracking:
    period: 5s
    horizon: 10
    tracking_weight: 10.0
    input_weight: 2.0
    state_weight: 1.0
    move_weight: 1.0
    correction: 0.9
    tolerance: 0.0001
    max_iterations: 200
  rules:
    period: 5s
    thermostat_gain: 1.0
    thermostat_time: 20min
    water_share: 0.95
    recovery_time: 20min
    battery_integral: 1.0
    battery_gain: 0.0
  dispatch:
    period: 2h
    reserve: 0.1
    headroom: 0.08
    soc: [0.1, 0.95]
    iterations: 1000
  model:
    chiller:
      cop: 4.4
    "on":
      min_load: 0.3
      efficiency: 0.3
  sensor_noise:
    power: 0.0
    water_temperature: 0.0
    room_temperature: 0.0
    soc: 0.01
  failures:
    solves: 0.01
    measurements: 0.0
  schemes:
    mine:
      base: P2
      fast:
        period: 10s
        file: "/study/programs/examples/pi.py"
        class: PI
        parameters: {"gain": 0.25, "integral_time": 2}
connections:
  meter:
    from: battery.power
    to: controllers
    delay: 10s
    noise: 0.1
    dropout: 0.0
training:
  preset: paper
  noise: 0.01
  units:
    turbine:
      long: {starts: 2}
      slow: {samples: 10000, hidden: [40, 20], input_delay: 6, output_delay: 0}
logging: {period: 5s, signals: [grid, battery.soc]}
