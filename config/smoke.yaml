# A small surface and few points, for the tests. Its numbers say nothing about the paper.
trials: 2

scenario:
  ris: {rows: 4, columns: 6}
  bs: {antennas: 8}
  users: {count: 2}
  faults: {count: 4}
  sensing:
    snapshots: 1000000
    noise_dbm: -135  # so small a surface would hear next to nothing otherwise
  solver: {max_rounds: 4}

sweeps:
  mcrb_vs_faults: {values: [0, 4]}
  mcrb_vs_elements: {values: [5, 6]}
  mcrb_vs_power: {values: [30, 33]}
  mcrb_vs_users: {values: [1, 2]}
  mcrb_vs_sinr: {values: [6, 10]}

convergence: {fault_counts: [4]}
beams: {fault_counts: [0, 4], columns: [5], patterns: [random, block]}

extensions:
  trials: 2
  schemes: [perfect, proposed, naive, direct, regional, fault-aware]
  fault_counts: [4]
  phase_bits: [2]
  path_counts: [1, 4]
  designed_errors_db: [-30]
  sinr_thresholds_db: [10, 20]
  pattern_counts: [1, 4]
  fresh_draws: 2
  estimator_runs: 20
  estimator_snapshots: [1e2, 1e6]

claims: {trials: 2}
