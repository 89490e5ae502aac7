# A heated site on a cold Monday in January: a heat pump, an engine that recovers its heat, a boiler and a store of heat.
# A small chiller lets it run on any season's weather. The profiles are our own. The suite `winter` runs on this
# scenario, so it never changes.
format: 1
start: 2021-01-11T00:00:00-05:00
duration: 24h
step: 5s
seed: 1

plant:
  pv:        {type: pv, rated_power: 30}
  chp:       {type: genset, rated_power: 30, heat_recovery: 0.7, min_load: 0.4, min_up_time: 2h, min_down_time: 30min}
  heat_pump: {type: heat_pump, rated_heat: 60, heating_curve: 0.4, min_up_time: 30min, min_down_time: 15min}
  boiler:    {type: boiler, rated_heat: 100}
  chiller:   {type: electric_chiller, rated_cooling: 50}
  battery:   {type: battery, rated_power: 25, capacity: 75}
  buffer:    {type: storage, carrier: heat, rated_power: 40, capacity: 200, self_discharge: 0.05}
  hot_water:
    type: load
    carrier: heat
    series:
      hourly: [2, 2, 2, 2, 2, 4, 14, 18, 12, 6, 5, 5,
               8, 6, 5, 5, 6, 10, 14, 12, 8, 6, 4, 2]
      noise: 0.08
  building:
    type: building
    rated_heat: 100
    envelope: 0.016
    inertia: 700
    initial_temperature: 19
    comfort:
      min:
        hourly: [17, 17, 17, 17, 17, 17, 17, 21, 21, 21, 21, 21,
                 21, 21, 21, 21, 21, 21, 21, 17, 17, 17, 17, 17]
        weekend: [17, 17, 17, 17, 17, 17, 17, 17, 17, 20, 20, 20,
                  20, 20, 20, 20, 20, 17, 17, 17, 17, 17, 17, 17]
      max: 25

inputs:
  air_temperature:
    hourly: [-8.6, -9.1, -9.6, -10.0, -10.4, -10.7, -10.9, -11.0, -10.3, -8.8, -7.1, -5.6,
             -4.4, -3.5, -3.0, -3.1, -3.7, -4.6, -5.4, -6.1, -6.7, -7.2, -7.7, -8.2]
    noise: 0.08
  irradiance:
    hourly: [0, 0, 0, 0, 0, 0, 0, 0, 70, 210, 340, 420,
             440, 400, 300, 160, 30, 0, 0, 0, 0, 0, 0, 0]
    noise: 0.08
  demand:
    hourly: [16, 15, 15, 15, 15, 17, 22, 29, 33, 34, 34, 34,
             33, 33, 33, 33, 35, 37, 35, 30, 26, 23, 20, 18]
    noise: 0.08
  cooling_load:
    hourly: [4, 4, 4, 4, 4, 4, 5, 9, 13, 15, 17, 18,
             18, 18, 17, 15, 14, 13, 10, 7, 6, 5, 4, 4]
    noise: 0.08
  price:
    hourly: [38, 34, 32, 32, 34, 42, 70, 108, 118, 96, 78, 68,
             62, 60, 62, 72, 98, 132, 140, 118, 88, 66, 52, 44]

regulation:
  capacity: 0.1

market: {currency: CAD, local_price: 120, fuel_price: 0.45, min_baseline: -80}

control:
  scheme: P1
  solver: sqp
