# The paper's own size. Its SINR rates are multiples of 1/200, which suggests 50 trials of 4 users.
trials: 50

# The paper gives no T. This one is large enough for an estimator to reach the bounds.
scenario:
  sensing: {snapshots: 1000000}

extensions:
  trials: 20
  estimator_trials: 3

claims:
  trials: 20
