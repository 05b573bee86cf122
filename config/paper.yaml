# The paper's own size. Its SINR rates are multiples of 1/200, which suggests 50 trials of 4 users.
trials: 50

extensions:
  trials: 20
  estimator_trials: 3

claims:
  trials: 20
