# An islanded microgrid with the units of Ge and Khazaei. Their data and the profiles are our own.
format: 1
start: 2021-07-15T00:00:00-05:00
duration: 24h
step: 5s
seed: 1

island: {frequency: 60}

plant:
  # Its heat is credited in the price of its gas.
  chp:    {type: genset, rated_power: 150, min_load: 0.1, efficiency: 0.33, idle_fuel: 0.07, curvature: 0.5,
           ramp_time: 6000, fuel_price: 0.63}
  gas:    {type: genset, rated_power: 120, min_load: 0.07, idle_fuel: 0.05, curvature: 0.42, ramp_time: 2400}
  diesel: {type: genset, rated_power: 100, min_load: 0.05, idle_fuel: 0.04, curvature: 0.38, ramp_time: 750,
           heating_value: 42700, fuel_price: 0.89, fuel_co2: 3.16}
  pv:     {type: pv, rated_power: 110}
  wind:   {type: wind_turbine, rated_power: 70}

inputs:
  air_temperature: 25
  irradiance:
    hourly: [0, 0, 0, 0, 0, 0, 50, 190, 380, 450, 620, 560, 700, 640, 430, 390, 200, 50, 0, 0, 0, 0, 0, 0]
    noise: 0.15
  wind_speed:
    hourly: [8.5, 9.0, 9.2, 8.8, 8.0, 7.1, 6.2, 5.5, 5.0, 4.8, 5.2, 6.0,
             6.9, 7.8, 8.4, 8.6, 8.1, 7.2, 6.4, 6.0, 6.3, 7.0, 7.7, 8.2]
    noise: 0.2
  demand:
    hourly: [188, 182, 180, 180, 182, 186, 196, 210, 228, 248, 266, 276,
             276, 268, 254, 244, 250, 274, 296, 300, 284, 252, 220, 198]
    noise: 0.05

market: {currency: USD, local_price: 200, fuel_price: 0.8}

control:
  scheme: pi-cnn
