# A day of 40 steam units with valve points and ramps. Power is in MW, and cost in dollars.
format: 1
storage: {power: 8, capacity: 128, efficiency: 0.92, min_soc: 0.5}
