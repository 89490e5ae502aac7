# A campus with sixteen units, two of each type, on the reference day.
format: 1
extends: reference

plant:
  pv:        {rated_power: 300}
  fuel_cell: {rated_power: 250}
  turbine:   {rated_power: 600, rated_cooling: 560}
  chiller:   {rated_cooling: 400}
  battery:   {rated_power: 300, capacity: 1200}
  tank:      {rated_cooling: 150}
  building:  {rated_cooling: 800}
  carport:          {type: pv, rated_power: 150}
  small_fuel_cell:  {type: fuel_cell, rated_power: 100}
  small_turbine:    {type: microturbine_absorption, rated_power: 200}
  small_chiller:    {type: electric_chiller, rated_cooling: 150}
  power_battery:    {type: battery, rated_power: 150, capacity: 150}
  small_tank:       {type: cold_storage, rated_cooling: 60}
  second_pump:      {type: pump}
  library:          {type: building, rated_cooling: 500, comfort: [21.5, 24.5]}

inputs:
  demand:
    hourly: [520, 500, 490, 480, 490, 520, 590, 680, 760, 810, 840, 860,
             870, 870, 860, 850, 830, 800, 760, 720, 680, 630, 580, 540]
    noise: 0.04
  cooling_load:
    hourly: [520, 500, 490, 490, 490, 510, 560, 640, 730, 810, 880, 930,
             970, 1000, 1010, 1000, 970, 920, 850, 770, 690, 630, 580, 540]
    noise: 0.08
