# An office with four units, which covers its own demand from a fuel cell, on the reference day.
format: 1
extends: reference

plant:
  pv: null
  turbine: null
  tank: null
  pump: null
  fuel_cell: {rated_power: 25}
  chiller:   {rated_cooling: 30}
  battery:   {rated_power: 10, capacity: 30}
  building:  {comfort: [21, 25]}

inputs:
  demand:
    hourly: [4, 4, 4, 4, 4, 4, 4, 11, 11, 11, 11, 11,
             13, 13, 13, 13, 13, 13, 6, 6, 6, 6, 6, 6]
    interpolate: hold
    noise: 0.08
  cooling_load:
    hourly: [8, 8, 8, 8, 8, 8, 8, 16, 16, 16, 16, 16,
             22, 22, 22, 22, 22, 22, 11, 11, 11, 11, 11, 11]
    interpolate: hold
    noise: 0.08
