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
  demand: {steps: [[0s, 4], [7h, 11], [12h, 13], [18h, 6]], noise: 0.08}
  cooling_load: {steps: [[0s, 8], [7h, 16], [12h, 22], [18h, 11]], noise: 0.08}
