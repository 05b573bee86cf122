# All that differs from the defaults. `faultyris init DIR` writes a config that explains every key.
trials: 20

scenario:
  sensing: {snapshots: 1000000, patterns: 4}
  evaluation: {echo: exact}

system: {file: hot_spot.py}

schemes: [fault-aware]
custom_schemes:
  narrow: {file: squint.py, params: {squint_deg: 1}, needs: [], label: 'Squint, $\delta = 1^\circ$'}
  wide: {file: squint.py, params: {squint_deg: 4}, needs: [], label: 'Squint, $\delta = 4^\circ$'}

custom_metrics:
  illumination: {file: illumination.py, label: Power towards the target (dBm)}

sweeps:
  error_vs_damage:
    key: faults.probability
    values: [0, 0.2, 0.4]
    label: Expected share of dead elements
    quantity: regional_lb
  illumination_vs_users:
    key: users.count
    values: [1, 2, 3, 4]
    set: {faults.probability: 0.2}
    quantity: illumination

custom_figures:
  error_distribution: {file: distribution.py, sweep: error_vs_damage}
