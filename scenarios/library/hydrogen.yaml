# An electrolyser, written as equations, fills a tank with the noon's cheap power, and a fuel cell draws on that in the
# evening. The profiles are our own.
format: 1
start: 2021-07-15T00:00:00-05:00
duration: 24h
step: 5s
seed: 1

plant:
  pv: {type: pv, rated_power: 90}
  electrolyser:
    type: equations
    parameters: {size: 50, lag: 20}
    commands:
      load: {range: [0.1, 1], switched: true}
    states:
      x: {initial: 0, rate: (load - x) / lag}
    ports:
      electricity: -size * x
      hydrogen: size * x * (0.72 - 0.1 * x)
    cost: 0.5 * x
  tank:      {type: storage, carrier: hydrogen, rated_power: 60, capacity: 400, initial_soc: 0.3, self_discharge: 0.001}
  fuel_cell: {type: fuel_cell, rated_power: 25, fuel: hydrogen}
  battery:   {type: battery, rated_power: 20, capacity: 40}

inputs:
  air_temperature:
    hourly: [20.8, 19.7, 18.9, 18.3, 18.0, 18.0, 18.7, 19.8, 21.3, 23.1, 24.9, 26.7,
             28.2, 29.3, 30.0, 30.0, 29.7, 29.1, 28.2, 27.2, 26.0, 24.7, 23.3, 22.0]
    noise: 0.08
  irradiance:
    hourly: [0, 0, 0, 0, 0, 70, 235, 420, 595, 750, 865, 935,
             950, 915, 830, 700, 540, 355, 175, 25, 0, 0, 0, 0]
    noise: 0.08
  demand:
    hourly: [12, 11, 11, 11, 11, 12, 15, 19, 21, 21, 20, 20,
             20, 20, 20, 21, 23, 26, 28, 28, 26, 22, 17, 14]
    noise: 0.08
  price:
    hourly: [62, 58, 55, 55, 58, 66, 78, 60, 32, 18, 12, 10,
             10, 10, 12, 18, 40, 110, 190, 220, 200, 150, 96, 72]

regulation:
  capacity: 0.1

market: {currency: CAD, local_price: 120, min_baseline: -40}

control:
  scheme: P1
  solver: sqp
