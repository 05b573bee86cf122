# The workflow's config. Every key is optional, and shows its default here, except for
# scenario.sensing.snapshots.
# A preset (smoke, paper, rayleigh) replaces only the values that you leave at their defaults.
# Paths are relative to this file.

trials: 5                         # Monte Carlo trials at each point
trials_per_job: null              # null is 50, and 500 past the 500th trial; the numbers stay the same

# In the paper's figures. There are also as-printed, direct, regional, fault-aware, robust and
# robust-pilots.
schemes: [perfect, proposed, naive, random]

# Your own schemes, which appear in every figure. See examples/own_scheme.py.
custom_schemes:
#  plain-beam:
#    file: examples/own_scheme.py
#    function: design
#    label: Plain beam, zero forcing
#    needs: [perfect]             # the designs that it asks task.reference for
#    params: {}                   # keyword arguments of the function
#    inputs: []                   # data files that it reads; a change to one runs it again

# A model of your own: a function from each trial's System to the System to use.
system: null                      # such as {file: my_faults.py, function: system}

# Your own metrics: each is a function from a Result to a number, which a sweep can draw.
custom_metrics:
#  efficiency: {file: my_metrics.py, function: metric, label: Efficiency (bit/J/Hz)}

# The system. `faultyris design` reads these keys too, from this file or from one of their own.
scenario:
  seed: 0                         # master seed of every random draw
  ris:
    rows: 10                      # Rz, elements along z
    columns: 15                   # Ry, elements along y
    spacing_wavelengths: 0.5      # between neighbouring elements
    position_m: [0, 40, 5]        # centre; the surface faces +x
    bits: null                    # design on 2^bits evenly spaced phases; null is continuous
    states_file: null             # design on a measured table of states
    min_amplitude: 1              # β_min of the amplitude model, with bits; 1 is lossless
    amplitude_offset_deg: 77.4    # its φ: the amplitude is least at this phase less 90°
    amplitude_exponent: 1.6       # its κ: the width of the dip
  bs:
    antennas: 32                  # Nt = Nr, on a line along x
    spacing_wavelengths: 0.5      # between neighbouring antennas
    position_m: [15, 0, 10]       # centre of the array
    power_dbm: 33                 # Pmax
  users:
    count: 4                      # K; 0 means sensing only
    center_m: [15, 40, 1]         # centre of the users' disc
    radius_m: 8                   # radius of that disc
    sinr_threshold_db: 10         # γ, for every user
    noise_dbm: -110               # σ² at a user
  target:
    position_m: [20, 55, 1]       # in front of the surface
    rcs_dbsm: 1                   # radar cross section
  scatterer:
    relative_gain_db: 0           # |α'|² over the target's |α|²
    angles_deg: null              # [elevation, azimuth]; null draws both uniformly from ±90°
  channel:
    carrier_ghz: 28               # sets the target's gain
    reference_gain_db: -30        # K0, the path gain at 1 m
    bs_ris_exponent: 2            # path-loss exponent
    ris_user_exponent: 2.2        # path-loss exponent
    bs_ris_k_factor: 10           # Rician, linear; .inf is line of sight
    ris_user_k_factor: 1          # Rician, linear; .inf is line of sight
    bs_ris_paths: null            # a geometric BS-RIS channel of this many paths; null is Rician
    file: null                    # H and h from .mat, .npz or .nc, in place of a draw
    calibration: null             # a file from `calibrate`, in place of the channel, fault and state files
    sum_paths: false              # the file's last axis holds paths: add them up
    element_order: rows           # the file lists elements row by row, or column by column
    reversed_axes: false          # reverse the axes of the file's arrays, as for .h5 or .nc from MATLAB
    conjugate: false              # conjugate the file's H and h on reading
    convention: paper             # what the file holds: paper, downlink or physical
    bs_ris_variable: null         # the file's name for H, if it is another
    ris_user_variable: null       # the file's name for h, if it is another
    direct_link: false            # read the BS-user channel Hd from the file too
    direct_variable: null         # the file's name for Hd, if it is another
  errors:                         # how well the channels are known; null is exactly
    ris_user_db: null             # power of each RIS-user channel's error, over the channel's own
    bs_ris_db: null               # the same for the BS-RIS channel
    direct_db: null               # the same for each user's direct link
    phase_deg: null               # standard deviation of each working element's phase
    outage: 0.05                  # share of draws in which a user may miss its SINR
  faults:
    count: 40                     # F
    probability: null             # each element fails independently with this, in place of count
    pattern: random               # random; from the top-left corner: block, rows or columns;
                                  # or anywhere: random-block, random-rows or random-columns
    kind: random                  # random amplitude and phase, as in the paper; dead; or stuck
    amplitude: null               # of every faulty element; null leaves it to the kind
    file: null                    # a fault map, in place of count and pattern
    faulty_value: 1               # what marks a fault in a grid
    first_index: 1                # number of a table's first row, column
    variable: null                # the sheet or variable, if the file has several
  sensing:
    snapshots: 1000000            # T; variances scale as 1/T. Left out, it is 100: too few to
                                  # estimate the angles, so that only ratios of bounds mean anything
    patterns: 1                   # surface patterns that share the T snapshots
    noise_dbm: -110               # σ² at the base station
    angle_uncertainty_deg: 2      # the target lies within this of the design angle, each axis
  evaluation:
    assumed_surface: nominal      # the receiver assumes the fault-free design, or the last command
    echo: paper                   # exact keeps the cross terms that Remark 1 drops
    phase_bits: null              # quantise the phases and solve the beamformers again; null does not
  solver:
    backend: native               # for the SDPs: native, or clarabel, scs or mosek through CVXPY
    echo: paper                   # the echo that direct, regional and robust are designed for
    start: served                 # of proposed: phases turned to serve the users, or the paper's own
    tolerance: 1.0e-5             # ε: ends Algorithms 1 and 2, relative
    round_tolerance: 0.001        # Algorithm 3 ends when a round gains less, relative
    max_rounds: 30                # of Algorithm 3
    max_mm_iterations: 20         # of Algorithm 1
    slack: 0.003                  # room left in constraints held tight
    penalty_start: 0.1            # first ρ of Algorithm 2
    penalty_growth: 5             # factor on ρ at each iteration
    penalty_end: 10000            # largest ρ

# Each sweep gives figures/<name> with its table, and figures/<name>_bias. Any scenario key will
# do. `label` names the axis, `quantity` is what is drawn (mcrb), and `schemes` replaces the list
# above. For `set`, `by`, `x`, `x_values` and several keys at once, see docs/figures.md.
# To drop one of these, set it to null.
sweeps:
  mcrb_vs_faults:
    key: faults.count
    values: [0, 20, 40, 60, 80, 100, 120, 140]
    sinr_figure: sinr_vs_faults   # also draw the share of users served
  mcrb_vs_elements:
    key: ris.columns
    values: [10, 11, 12, 13, 14, 15]
  mcrb_vs_power:
    key: bs.power_dbm
    values: [27, 30, 33, 36, 39]
  mcrb_vs_users:
    key: users.count
    values: [2, 3, 4, 5, 6]
  mcrb_vs_sinr:
    key: users.sinr_threshold_db
    values: [6, 8, 10, 12, 14, 16]

# Your own figures: each is a function from a sweep's Dataset to a Matplotlib figure.
custom_figures:
#  histogram: {file: my_figures.py, function: figure, sweep: mcrb_vs_faults}

convergence:
  fault_counts: [20, 40, 60, 80]

# Panels of figures/beampatterns (the first two lists) and figures/fault_distributions.
beams:
  fault_counts: [0, 20, 40, 60]
  columns: [5, 8, 10, 20]
  patterns: [random, block, rows, columns]

# The figures of the target figures/extensions.
extensions:
  trials: 5
  snapshots: 1000000              # T, in place of the scenario's
  schemes: [perfect, proposed, naive, random, direct, regional, fault-aware, robust]
  fault_counts: [20, 40, 60, 80]
  phase_bits: [3, 2, 1]
  path_counts: [2, 3, 4, 6, 10, 20]   # of the geometric BS-RIS channel
  designed_errors_db: [-50, -40, -30, -20]   # RIS-user errors that channel_errors designs for
  sinr_thresholds_db: [10, 30, 35, 40, 45, 50]   # γ at the points of tradeoff
  pattern_counts: [1, 2, 3, 4, 6]   # sensing.patterns at the points of sequences
  fresh_draws: 4                  # unseen fault values for each design
  estimator_trials: 1
  estimator_runs: 200             # noisy echoes for each trial and each T
  estimator_snapshots: [100, 1000, 3000, 10000, 30000, 100000, 1000000, 10000000, 100000000]

# The report's extra runs: beam statistics, and tests of why a claim does not reproduce.
claims:
  trials: 3

# How the figures look. A change here redraws them, and computes nothing.
style:
  column_width_in: 3.5
  page_width_in: null             # of the wide figures; null is two columns and their gap
  font: STIXGeneral               # any installed family; this one matches IEEE's Times
  font_size_pt: 8
  formats: [pdf, png]             # also svg and eps; the PNG is always written, for the report
  schemes:
#    proposed: {label: Algorithm 3, color: "#d55e00", marker: square}

published: false                  # true draws the stored results of the paper preset instead
