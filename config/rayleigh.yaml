# The paper's scenario with one change: no line of sight between base station and surface.
# The paper states a Rician factor of 10; docs/claims.md says which of its numbers this comes nearer.
trials: 20

scenario:
  channel: {bs_ris_k_factor: 0}
  sensing: {snapshots: 1000000}

claims:
  trials: 20
