# A workshop with seven units and no battery or electric chiller, which may import, on the reference day.
format: 1
extends: reference

plant:
  chiller: null
  battery: null
  pv:        {rated_power: 120}
  fuel_cell: {rated_power: 100}
  turbine:   {rated_power: 200, rated_cooling: 190}
  tank:      {rated_cooling: 80}
  second_fuel_cell: {type: fuel_cell, rated_power: 60}

inputs:
  demand:
    hourly: [110, 105, 105, 105, 110, 140, 210, 260, 280, 280, 280, 270,
             240, 270, 280, 280, 260, 210, 160, 140, 130, 120, 115, 110]
    noise: 0.04
  cooling_load:
    hourly: [60, 58, 56, 56, 58, 66, 90, 115, 130, 140, 148, 152,
             145, 155, 160, 160, 150, 125, 100, 85, 76, 70, 66, 62]
    noise: 0.08

regulation: {capacity: 0.1}
market: {min_baseline: -100}
