# One damaged surface:  faultyris design examples/scenario.yaml --scheme regional --out design.nc
# Every key under `scenario:` in config.yaml may stand here.
faults:
  file: faults.csv
users:
  count: 2
sensing:
  snapshots: 1e6
  angle_uncertainty_deg: 2
