# A month on an island with 2 MW of PV. Power is in kW, and cost in litres of diesel.
format: 1
sharing: droop
generators:
  - {unit: large, pmin: 0, pmax: 880, a: 26.4, b: 0.236, c: 0}
  - {unit: medium, pmin: 0, pmax: 620, a: 20.5, b: 0.241, c: 0}
  - {unit: small, pmin: 0, pmax: 400, a: 14.4, b: 0.247, c: 0}
storage: {power: 400, capacity: 1600, efficiency: 0.95, min_soc: 0.1, initial_soc: 0.5}
