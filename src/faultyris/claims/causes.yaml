# What might explain a claim that does not reproduce. If a cause is real, its measure lies between
# `above` and `below`. Those follow from the paper's numbers, with a factor of 2 for a value.
# study/causes.py defines the points.

- id: average
  cause: The paper may average over fewer faults than we do
  test: Improvement of proposed on naive, averaged over F = 20 to 60 only
  measure: improvement
  arguments: {sweep: mcrb_vs_faults, baseline: naive, at: [20, 40, 60]}
  unit: '%'
  above: 21.25

- id: many-faults
  cause: Ten working elements are too few to both serve four users and sense
  test: MCRB ratio naive/proposed at F = 140, with one user
  measure: level_ratio
  arguments: {source: cause_tests, variable: mcrb, point: 'F = 140, one user', scheme: naive, over: {scheme: proposed}}
  above: 1

- id: pinned
  cause: At F = 20 proposed is below UB only because its estimate follows the target too little
  test: Its calibrated bound, which corrects for that, divided by UB
  measure: level_ratio
  arguments: {source: mcrb_vs_faults, variable: calibrated_mcrb, point: 20, scheme: proposed, over: {scheme: perfect}}
  above: 1

- id: scatterer
  cause: The paper's scatterer is weaker than ours
  test: Factor on the MCRB of naive at F = 140, if the scatterer is 30 dB weaker
  measure: level_ratio
  arguments: {source: cause_tests, variable: mcrb, point: 'F = 140, weak scatterer', scheme: naive, over: {point: 'F = 140'}}
  below: 0.5

- id: start-fall
  cause: The paper's start loses the beam
  test: Factor by which the peak gain falls at F = 40, from that start
  measure: level_ratio
  arguments: {source: causes_peaks, variable: peak_gain, point: the paper's start, scheme: perfect, over: {scheme: proposed}}
  above: 5
  below: 20

- id: rayleigh-fall
  cause: The peak gain falls faster on a channel with no line of sight
  test: Factor by which it falls at F = 40, on a Rayleigh channel
  measure: level_ratio
  arguments: {source: causes_peaks, variable: peak_gain, point: Rayleigh channel, scheme: perfect, over: {scheme: proposed}}
  above: 5
  below: 20

- id: weak-users-missed
  cause: The paper's users may have a lower SNR than its parameters give
  test: Users served by proposed at F = 140, with 20 dB more noise
  measure: served_at
  arguments: {source: cause_tests, point: 'F = 140, noisy users', scheme: proposed}
  unit: '%'
  below: 62

- id: start-missed
  cause: The paper's start leaves users unserved
  test: Users served by proposed at F = 140, from that start
  measure: served_at
  arguments: {source: cause_tests, point: "F = 140, the paper's start", scheme: proposed}
  unit: '%'
  below: 62

- id: weak-users-cost
  cause: The paper's users may have a lower SNR than its parameters give
  test: UB at a threshold of 16 dB divided by UB at 6 dB, with 20 dB more noise
  measure: level_ratio
  arguments: {source: cause_tests, variable: mcrb, point: '16 dB, noisy users', scheme: perfect, over: {point: '6 dB, noisy users'}}
  above: 1.01

- id: one-user
  cause: One user's own stream is the sensing beam, so that user stays served
  test: Share of two users that naive serves
  measure: served_at
  arguments: {source: mcrb_vs_users, point: 2, scheme: naive}
  unit: '%'
  above: 45
  below: 55

- id: local
  cause: Our Algorithm 3 stops at a poor local optimum
  test: MCRB ratio proposed/direct at F = 40, where direct is gradient descent
  measure: level_ratio
  arguments: {source: cause_optimum, variable: mcrb, point: baseline, scheme: proposed, over: {scheme: direct}}
  above: 1.1

- id: local-many-faults
  cause: With ten working elements our Algorithm 3 stops short of what is possible
  test: MCRB ratio naive/direct at F = 140, with all four users
  measure: level_ratio
  arguments: {source: cause_optimum, variable: mcrb, point: 'F = 140', scheme: naive, over: {scheme: direct}}
  above: 1

- id: rayleigh-random
  cause: Random phases do less harm on a channel with no line of sight
  test: MCRB ratio random/UB on a Rayleigh channel
  measure: level_ratio
  arguments: {source: causes, variable: mcrb, point: Rayleigh channel, scheme: random, over: {scheme: perfect}}
  below: 26

- id: commanded-random
  cause: The paper's receiver knows the random phases
  test: MCRB ratio random/UB with such a receiver
  measure: level_ratio
  arguments: {source: causes, variable: mcrb, point: commanded surface, scheme: random, over: {scheme: perfect}}
  below: 26
