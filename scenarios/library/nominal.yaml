# The reference plant in open loop, at the steady state to which its units are calibrated.
format: 1
extends: reference
duration: 1h

inputs:
  air_temperature: 30
  irradiance: 1000
  demand: 70
  cooling_load: 104
  price: 40

regulation:
  capacity: 0

control:
  scheme: open_loop
  commands: {grid.baseline: 67.5}
