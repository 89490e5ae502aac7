# The plant of Wu et al. on a hot, clear July day. The profiles are our own.
format: 1
start: 2021-07-15T00:00:00-05:00
duration: 24h
step: 5s
seed: 1

plant:
  pv:        {type: pv, rated_power: 44}
  fuel_cell: {type: fuel_cell, rated_power: 40}
  turbine:   {type: microturbine_absorption, rated_power: 80, rated_cooling: 75}
  chiller:   {type: electric_chiller, rated_cooling: 50}
  battery:   {type: battery, rated_power: 40, capacity: 161}
  tank:      {type: cold_storage, rated_cooling: 21}
  pump:      {type: pump}
  building:  {type: building, comfort: [22, 24]}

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
    hourly: [56, 53, 51, 50, 50, 53, 59, 66, 72, 77, 81, 84,
             86, 87, 88, 89, 90, 90, 88, 84, 79, 73, 66, 60]
    noise: 0.08
  cooling_load:
    hourly: [57, 55, 54, 54, 54, 55, 59, 66, 74, 82, 89, 95,
             99, 102, 104, 104, 102, 98, 92, 84, 76, 69, 64, 60]
    noise: 0.08
  price:
    hourly: [24, 22, 20, 20, 20, 22, 26, 32, 38, 43, 47, 50,
             52, 54, 56, 58, 60, 60, 57, 52, 47, 40, 33, 28]

regulation:
  capacity: 0.2

market: {currency: CAD, local_price: 80, fuel_price: 0.2, subsidy_factor: 1.5, penalty_factor: 1.5, min_baseline: 0}

control:
  scheme: P1
  solver: sqp
