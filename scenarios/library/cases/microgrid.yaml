# A month of a microgrid with PV and wind. Power is in kW, and cost in dollars.
format: 1
period: 5min
generators:
  - {unit: chp, pmin: 15, pmax: 150, a: 1.5, b: 0.06, c: 0.0005, ramp_up: 90, ramp_down: 90}
  - {unit: gas, pmin: 8, pmax: 120, a: 1.0, b: 0.09, c: 0.0006, ramp_up: 180, ramp_down: 180}
  - {unit: diesel, pmin: 5, pmax: 100, a: 0.8, b: 0.12, c: 0.0008, ramp_up: 480, ramp_down: 480}
