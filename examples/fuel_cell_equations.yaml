# The reference plant, with its fuel cell written as equations. It behaves as the built-in one does.
extends: reference

plant:
  fuel_cell:
    type: equations
    parameters:
      size: 40
      efficiency: 0.5
      reformer_time: 6.1
      utilisation: 0.85
      air_utilisation: 0.4
      # The gas that stays in the channels without any flow, and RT/2F at 1073 K [V].
      residual: 0.25
      thermal: 0.0462
    commands:
      fuel: {range: [0.2, 1], switched: true, ramp_time: 25s}
    states:
      hydrogen: {initial: 1, rate: (fuel - hydrogen) / reformer_time}
      current:  {initial: 1, rate: (hydrogen - current) / 0.8}
      p_h2:     {initial: 1, rate: ((hydrogen - utilisation * current) / (1 - utilisation) - p_h2) / 26.1}
      p_o2:     {initial: 1, rate: ((hydrogen - air_utilisation * current) / (1 - air_utilisation) - p_o2) / 2.91}
      p_h2o:    {initial: 1, rate: (current - p_h2o) / 78.3}
    outputs:
      h2: residual + (1 - residual) * max(p_h2, 0)
      o2: residual + (1 - residual) * max(p_o2, 0)
      h2o: residual + (1 - residual) * max(p_h2o, 0)
      voltage: 0.92 + thermal * ln(h2 * sqrt(o2) / h2o) - 2 * thermal * asinh(current / 1.2) - 0.11 * current
      stack: voltage * current - 0.05 * tanh(10 * hydrogen)
    ports:
      electricity: size * stack / (0.92 - 2 * thermal * asinh(1 / 1.2) - 0.11 - 0.05 * tanh(10))
      gas: -size / efficiency * fuel
