extends: reference
start: 2021-01-05 06:30+05:30
duration: 1min
step: 1s
seed: 7
plant:
  "on": {type: genset, rated_power: 33.3, fuel_price: 0.9}
  wind: {type: wind_turbine, max_curtailment: 0.5}
events: [{at: 30s, unit: "on", available: 0.5}, {at: 10s, unit: fuel_cell, available: 0}]
inputs:
  wind_speed: 6
  demand: {file: load.csv, column: load, unit: kW, scale: 3, timezone: Europe/Berlin, stamps: ending, repeat: true, dates: year_first, decimal: point, time_column: time, from: 2021-01-20T03:00, forecast: {value: 60, offset: 1}}
  price: {value: 40, forecast: seasonal}
regulation: {capacity: 0.1, signal: {steps: [[0s, 1], [1.5s, -0.3]], interpolate: linear}}
market: {currency: "NO", local_price: 90}
control:
  scheme: mine
  realtime: hierarchy
  foresight: true
  save_failed: failed
  scheduler: {model: linear, gap: 1}
  rto: {period: 2min}
  dispatch: {period: 2h}
  model: {chiller: {cop: 4.4}, "on": {efficiency: 0.3, min_load: 0.3}}
  sensor_noise: {soc: 0.01}
  failures: {solves: 0.01}
  schemes:
    mine: {base: P2, fast: {file: programs/examples/pi.py, class: PI, period: 10s, parameters: {gain: 0.25, integral_time: 2}}}
    unused: {slow: {file: programs/examples/pi.py, class: PI}}
connections:
  meter: {from: battery.power, to: controllers, delay: 10s, noise: 0.1}
training:
  preset: paper
  noise: 0.01
  units: {turbine: {slow: {hidden: [40, 20], input_delay: 6, output_delay: 0, samples: 10000}, long: {starts: 2}}}
logging: {period: 5s, signals: [grid, battery.soc]}
