# What might explain a claim that does not reproduce. If a cause is real, its measure lies between
# `above` and `below`. Those follow from the paper's numbers, with a factor of 2 for a value.
# study/causes.py defines the points.

- id: average
  cause: The paper may average over fewer faults
  test: Mean gain over F = 20 to 60
  measure: improvement
  arguments: {sweep: mcrb_vs_faults, baseline: naive, at: [20, 40, 60]}
  unit: '%'
  above: 21.25

- id: many-faults
  cause: Ten working elements cannot both serve four users and sense
  test: Naive over proposed at F = 140, with one user
  measure: level_ratio
  arguments: {source: cause_tests, variable: mcrb, point: 'F = 140, one user', scheme: naive, over: {scheme: proposed}}
  above: 1

- id: pinned
  cause: At F = 20 our MCRB is below UB only because the estimate lags the target
  test: Calibrated bound over UB
  measure: level_ratio
  arguments: {source: mcrb_vs_faults, variable: calibrated_mcrb, point: 20, scheme: proposed, over: {scheme: perfect}}
  above: 1

- id: scatterer
  cause: The paper's scatterer is weaker
  test: Naive's MCRB at F = 140 with it 30 dB weaker, over ours
  measure: level_ratio
  arguments: {source: cause_tests, variable: mcrb, point: 'F = 140, weak scatterer', scheme: naive, over: {point: 'F = 140'}}
  below: 0.5

- id: start-fall
  cause: The paper's start loses the beam
  test: Fall of the peak gain at F = 40 from that start
  measure: level_ratio
  arguments: {source: causes_peaks, variable: peak_gain, point: the paper's start, scheme: perfect, over: {scheme: proposed}}
  above: 5
  below: 20

- id: rayleigh-fall
  cause: A Rayleigh channel steepens the fall of gain
  test: That fall on such a channel
  measure: level_ratio
  arguments: {source: causes_peaks, variable: peak_gain, point: Rayleigh channel, scheme: perfect, over: {scheme: proposed}}
  above: 5
  below: 20

- id: weak-users-missed
  cause: The paper's users may hear less than its parameters give
  test: Users served at F = 140, with 20 dB more noise
  measure: served_at
  arguments: {source: cause_tests, point: 'F = 140, noisy users', scheme: proposed}
  unit: '%'
  below: 62

- id: start-missed
  cause: The paper's start misses users
  test: Users served at F = 140 from that start
  measure: served_at
  arguments: {source: cause_tests, point: "F = 140, the paper's start", scheme: proposed}
  unit: '%'
  below: 62

- id: weak-users-cost
  cause: The paper's users may hear less than its parameters give
  test: UB at 16 dB over UB at 6 dB, with 20 dB more noise
  measure: level_ratio
  arguments: {source: cause_tests, variable: mcrb, point: '16 dB, noisy users', scheme: perfect, over: {point: '6 dB, noisy users'}}
  above: 1.01

- id: one-user
  cause: One user's own stream is the sensing beam, and that user stays served
  test: Users served by naive when there are two
  measure: served_at
  arguments: {source: mcrb_vs_users, point: 2, scheme: naive}
  unit: '%'
  above: 45
  below: 55

- id: local
  cause: Our Algorithm 3 stops at a poor local optimum
  test: Its MCRB over that of gradient descent, at F = 40
  measure: level_ratio
  arguments: {source: cause_optimum, variable: mcrb, point: baseline, scheme: proposed, over: {scheme: direct}}
  above: 1.1

- id: local-many-faults
  cause: With ten working elements our Algorithm 3 stops short
  test: Naive over gradient descent at F = 140, with all four users
  measure: level_ratio
  arguments: {source: cause_optimum, variable: mcrb, point: 'F = 140', scheme: naive, over: {scheme: direct}}
  above: 1

- id: rayleigh-random
  cause: A Rayleigh channel spares random phases
  test: Random over UB on such a channel
  measure: level_ratio
  arguments: {source: causes, variable: mcrb, point: Rayleigh channel, scheme: random, over: {scheme: perfect}}
  below: 26

- id: commanded-random
  cause: The paper's receiver knows the random phases
  test: Random over UB with such a receiver
  measure: level_ratio
  arguments: {source: causes, variable: mcrb, point: commanded surface, scheme: random, over: {scheme: perfect}}
  below: 26
