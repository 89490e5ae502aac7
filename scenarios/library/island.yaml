# An island with the sizes of Torrizo and Africa. The fuel curves and the profiles are our own.
format: 1
start: 2021-07-15T00:00:00-05:00
duration: 24h
step: 5s
seed: 1

island: {frequency: 60}

plant:
  large:   {type: genset, rated_power: 880, efficiency: 0.377, idle_fuel: 0.113, heating_value: 42700}
  medium:  {type: genset, rated_power: 620, efficiency: 0.366, idle_fuel: 0.121, heating_value: 42700}
  small:   {type: genset, rated_power: 400, efficiency: 0.355, idle_fuel: 0.127, heating_value: 42700}
  pv:      {type: pv, rated_power: 2000}
  battery: {type: battery, rated_power: 400, capacity: 1600}

inputs:
  air_temperature:
    hourly: [26, 26, 25, 25, 25, 25, 26, 27, 28, 29, 30, 31, 31, 32, 32, 31, 31, 30, 29, 28, 27, 27, 27, 26]
  irradiance:
    hourly: [0, 0, 0, 0, 0, 0, 65, 255, 470, 665, 810, 890, 890, 810, 665, 470, 255, 65, 0, 0, 0, 0, 0, 0]
    noise: 0.12
  demand:
    hourly: [940, 910, 900, 900, 910, 930, 980, 1050, 1140, 1240, 1330, 1380,
             1380, 1340, 1270, 1220, 1250, 1370, 1480, 1500, 1420, 1260, 1100, 990]
    noise: 0.05
  # About what the diesel for one more MWh costs. On an island it only values the charge that is left.
  price: 240

# All fuel is diesel.
market: {currency: USD, local_price: 300, fuel_price: 1.2, fuel_co2: 3.16}

control:
  scheme: droop
