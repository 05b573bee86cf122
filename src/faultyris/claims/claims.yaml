# The quantitative and ordering claims of arXiv:2505.17970v2, in our words.
# study/paper.py has the values that the paper states, and verdicts.py the rule that judges them.
#
#   where         the paper's section
#   figure        our figure that shows the claim
#   claim         what is claimed; for an order, then the number that tests it, in brackets
#   measure       the method of measures.py that computes our number, from `arguments`
#   above, below  for an order, the bounds that our number must keep
#   no_effect     for a value, what it would be without the effect. For a beam's error that is
#                 0.5°, which a 1° grid would show as none
#   causes        the entries of causes.yaml that were tried for this claim

topics:
  - &gain The size of proposed's gain
  - &order The order of the schemes
  - &rounds Convergence in five rounds
  - &pointing Whether the beam points at the target
  - &errors The size of the beam's errors
  - &shape How faults and size shape the beam
  - &fall How far the beam's gain falls
  - &loss Each scheme's loss from the faults
  - &served Which schemes serve their users
  - &resources The gain from more elements or power
  - &users The cost of more users
  - &sinr The cost of a higher SINR threshold
  - &patterns The effect of clustered faults

claims:

  - id: average-gain
    where: Abstract
    figure: mcrb_vs_faults
    topic: *gain
    claim: Improvement of proposed on naive, averaged over F = 20 to 140
    measure: improvement
    arguments: {sweep: mcrb_vs_faults, baseline: naive, at: [20, 40, 60, 80, 100, 120, 140]}
    unit: '%'
    causes: [average]

  - id: gain-grows
    where: Abstract
    figure: mcrb_vs_faults
    topic: *gain
    claim: The lead of proposed grows with F (the MCRB ratio naive/proposed at F = 140, divided by that at F = 20)
    measure: ratio_growth
    arguments: {scheme: naive, over: proposed, start: 20, end: 140}
    above: 1
    causes: [many-faults, local-many-faults]

  - id: five-rounds
    where: VI-A
    figure: convergence
    topic: *rounds
    claim: The objective settles within five rounds (the factor by which it changes after that, at the worst F)
    measure: late_change
    arguments: {}
    below: 1.05

  - id: ideal-pointing
    where: VI-B
    figure: beampatterns
    topic: *pointing
    claim: With no faults the beam points at the target (its pointing error)
    measure: offset
    arguments: {at: 'F = 0, R = 150'}
    unit: °
    below: 1
    causes: [one-draw]

  - id: ideal-gain
    where: VI-B
    figure: beampatterns
    topic: *fall
    claim: Peak gain with no faults
    measure: beam
    arguments: {variable: peak_gain, at: 'F = 0, R = 150'}
    unit: ' W'
    incomparable: The paper gives no formula for the beampattern.

  - id: f20-pointing
    where: VI-B
    figure: beampatterns
    topic: *pointing
    claim: At F = 20 the beam still points at the target (its pointing error)
    measure: offset
    arguments: {at: 'F = 20, R = 150'}
    unit: °
    below: 1
    causes: [one-draw]

  - id: f20-gain
    where: VI-B
    figure: beampatterns
    topic: *fall
    claim: Share of the peak gain that is lost at F = 20
    measure: gain_loss
    arguments: {at: 'F = 20, R = 150', over: 'F = 0, R = 150'}
    unit: '%'
    causes: [one-draw]

  - id: f40-azimuth
    where: VI-B
    figure: beampatterns
    topic: *errors
    claim: Azimuth error of the beam at F = 40
    measure: offset
    arguments: {at: 'F = 40, R = 150', axis: azimuth}
    unit: °
    no_effect: 0.5
    causes: [one-draw]

  - id: f40-gain
    where: VI-B
    figure: beampatterns
    topic: *fall
    claim: Factor by which the peak gain falls at F = 40
    measure: beam
    arguments: {variable: peak_gain, at: 'F = 0, R = 150', over: 'F = 40, R = 150'}
    no_effect: 1
    causes: [start-fall, rayleigh-fall, one-draw]

  - id: f60-elevation
    where: VI-B
    figure: beampatterns
    topic: *errors
    claim: Elevation error of the beam at F = 60
    measure: offset
    arguments: {at: 'F = 60, R = 150', axis: elevation}
    unit: °
    no_effect: 0.5
    causes: [one-draw]

  - id: f60-azimuth
    where: VI-B
    figure: beampatterns
    topic: *errors
    claim: Azimuth error of the beam at F = 60
    measure: offset
    arguments: {at: 'F = 60, R = 150', axis: azimuth}
    unit: °
    no_effect: 0.5
    causes: [one-draw]

  - id: f60-gain
    where: VI-B
    figure: beampatterns
    topic: *fall
    claim: Factor by which the peak gain falls at F = 60
    measure: beam
    arguments: {variable: peak_gain, at: 'F = 0, R = 150', over: 'F = 60, R = 150'}
    no_effect: 1
    causes: [start-fall, rayleigh-fall, one-draw]

  - id: sidelobes-rise
    where: VI-B
    figure: beampatterns
    topic: *shape
    claim: Faults raise the sidelobes (their level at F = 60, divided by that at F = 0)
    measure: beam
    arguments: {variable: sidelobe_level, at: 'F = 60, R = 150', over: 'F = 0, R = 150'}
    above: 1

  - id: size-gain
    where: VI-B
    figure: beampatterns
    topic: *shape
    claim: A larger surface has more gain (the peak gain at R = 200, divided by that at R = 80)
    measure: beam
    arguments: {variable: peak_gain, at: 'F = 40, R = 200', over: 'F = 40, R = 80'}
    above: 1

  - id: size-width
    where: VI-B
    figure: beampatterns
    topic: *shape
    claim: A larger surface has a narrower beam (the half-power area at R = 200, divided by that at R = 80)
    measure: beam
    arguments: {variable: beam_area, at: 'F = 40, R = 200', over: 'F = 40, R = 80'}
    below: 1

  - id: size-sidelobes
    where: VI-B
    figure: beampatterns
    topic: *shape
    claim: A larger surface has lower sidelobes (their level at R = 200, divided by that at R = 80)
    measure: beam
    arguments: {variable: sidelobe_level, at: 'F = 40, R = 200', over: 'F = 40, R = 80'}
    below: 1

  - id: size-pointing
    where: VI-B
    figure: beampatterns
    topic: *pointing
    claim: A larger surface points better (the pointing error at R = 200, divided by that at R = 80)
    measure: offset_ratio
    arguments: {at: 'F = 40, R = 200', others: ['F = 40, R = 80']}
    below: 1

  - id: r50-lost
    where: VI-B
    figure: beampatterns
    topic: *pointing
    claim: At R = 50 the beam misses the target altogether (its pointing error)
    measure: offset
    arguments: {at: 'F = 40, R = 50'}
    unit: °
    above: 10
    causes: [one-draw]

  - id: r80-offset
    where: VI-B
    figure: beampatterns
    topic: *errors
    claim: Pointing error of the beam, averaged over R = 80 and 100
    measure: offset
    arguments: {at: ['F = 40, R = 80', 'F = 40, R = 100']}
    unit: °
    no_effect: 0.5
    causes: [one-draw]

  - id: r200-pointing
    where: VI-B
    figure: beampatterns
    topic: *pointing
    claim: At R = 200 the beam points at the target (its pointing error)
    measure: offset
    arguments: {at: 'F = 40, R = 200'}
    unit: °
    below: 1
    causes: [one-draw]

  - id: no-faults
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *loss
    claim: With no faults proposed equals UB (the ratio of their bounds)
    measure: ratio
    arguments: {sweep: mcrb_vs_faults, scheme: proposed, over: perfect, at: 0}
    above: 0.999
    below: 1.001

  - id: gap-proposed-20
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *loss
    claim: Gap from proposed to UB at F = 20, in rad²
    measure: gap
    arguments: {scheme: proposed, at: 20}
    incomparable: It depends on T, which the paper does not give.

  - id: gap-proposed-140
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *loss
    claim: Gap from proposed to UB at F = 140, in rad²
    measure: gap
    arguments: {scheme: proposed, at: 140}
    incomparable: It depends on T, which the paper does not give.

  - id: gap-naive-20
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *loss
    claim: Gap from naive to UB at F = 20, in rad²
    measure: gap
    arguments: {scheme: naive, at: 20}
    incomparable: It depends on T, which the paper does not give.

  - id: gap-naive-140
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *loss
    claim: Gap from naive to UB at F = 140, in rad²
    measure: gap
    arguments: {scheme: naive, at: 140}
    incomparable: It depends on T, which the paper does not give.

  - id: gaps-20
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *gain
    claim: The gap of naive, divided by that of proposed, at F = 20
    measure: gap_ratio
    arguments: {scheme: naive, at: 20, over: proposed, over_at: 20}
    no_effect: 1
    causes: [pinned]

  - id: gaps-140
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *gain
    claim: The gap of naive, divided by that of proposed, at F = 140
    measure: gap_ratio
    arguments: {scheme: naive, at: 140, over: proposed, over_at: 140}
    no_effect: 1
    causes: [many-faults, local-many-faults]

  - id: gap-growth-proposed
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *loss
    claim: Factor by which the gap of proposed grows from F = 20 to 140
    measure: gap_ratio
    arguments: {scheme: proposed, at: 140, over: proposed, over_at: 20}
    no_effect: 1
    causes: [pinned]

  - id: gap-growth-naive
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *loss
    claim: Factor by which the gap of naive grows from F = 20 to 140
    measure: gap_ratio
    arguments: {scheme: naive, at: 140, over: naive, over_at: 20}
    no_effect: 1
    causes: [scatterer]

  - id: proposed-beats-naive
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *order
    claim: Proposed beats naive at every F from 20 (the smallest MCRB ratio naive/proposed)
    measure: ratio
    arguments: {sweep: mcrb_vs_faults, scheme: naive, over: proposed, at: [20, 40, 60, 80, 100, 120, 140]}
    above: 1
    causes: [many-faults, local-many-faults]

  - id: random-worst
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *order
    claim: Random is worst at every F from 20 (the smallest MCRB ratio random/naive)
    measure: ratio
    arguments: {sweep: mcrb_vs_faults, scheme: random, over: naive, at: [20, 40, 60, 80, 100, 120, 140]}
    above: 1

  - id: random-meets-naive
    where: VI-C1
    figure: mcrb_vs_faults
    topic: *order
    claim: Random and naive converge (the MCRB ratio random/naive at F = 140, divided by that at F = 20)
    measure: ratio_growth
    arguments: {scheme: random, over: naive, start: 20, end: 140}
    below: 1

  - id: served-ub
    where: VI-C1
    figure: sinr_vs_faults
    topic: *served
    claim: Users served by UB
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: perfect}
    unit: '%'

  - id: served-to-100
    where: VI-C1
    figure: sinr_vs_faults
    topic: *served
    claim: Users served by proposed up to F = 100
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: proposed, at: [0, 20, 40, 60, 80, 100]}
    unit: '%'

  - id: served-120
    where: VI-C1
    figure: sinr_vs_faults
    topic: *served
    claim: Users served by proposed at F = 120
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: proposed, at: 120}
    unit: '%'
    no_effect: 100
    causes: [weak-users-missed, start-missed]

  - id: served-140
    where: VI-C1
    figure: sinr_vs_faults
    topic: *served
    claim: Users served by proposed at F = 140
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: proposed, at: 140}
    unit: '%'
    no_effect: 100
    causes: [weak-users-missed, start-missed]

  - id: served-naive
    where: VI-C1
    figure: sinr_vs_faults
    topic: *served
    claim: Naive fails its users (the share that it serves, from F = 20 on)
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: naive, at: [20, 40, 60, 80, 100, 120, 140]}
    unit: '%'
    no_effect: 100
    causes: [one-user]

  - id: served-random
    where: VI-C1
    figure: sinr_vs_faults
    topic: *served
    claim: Random fails its users (the share that it serves, from F = 20 on)
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: random, at: [20, 40, 60, 80, 100, 120, 140]}
    unit: '%'
    no_effect: 100
    causes: [one-user]

  - id: served-elsewhere
    where: VI-C1
    figure: sinr_vs_faults
    topic: *served
    claim: Users served by proposed as R, the power, K and the SINR threshold vary
    measure: served
    arguments: {sweeps: [mcrb_vs_elements, mcrb_vs_power, mcrb_vs_users, mcrb_vs_sinr], scheme: proposed}
    unit: '%'

  - id: served-ub-elsewhere
    where: VI-C1
    figure: sinr_vs_faults
    topic: *served
    claim: Users served by UB as R, the power, K and the SINR threshold vary
    measure: served
    arguments: {sweeps: [mcrb_vs_elements, mcrb_vs_power, mcrb_vs_users, mcrb_vs_sinr], scheme: perfect}
    unit: '%'

  - id: elements-trend-perfect
    where: VI-C2
    figure: mcrb_vs_elements
    topic: *resources
    claim: UB falls at every step in R (the largest ratio of a value to the one before)
    measure: worst_step
    arguments: {sweep: mcrb_vs_elements, scheme: perfect}
    below: 1

  - id: elements-trend-proposed
    where: VI-C2
    figure: mcrb_vs_elements
    topic: *resources
    claim: The MCRB of proposed falls at every step in R (the largest ratio of a value to the one before)
    measure: worst_step
    arguments: {sweep: mcrb_vs_elements, scheme: proposed}
    below: 1

  - id: elements-loss
    where: VI-C2
    figure: mcrb_vs_elements
    topic: *loss
    claim: Loss of proposed against UB, averaged over R
    measure: loss
    arguments: {sweep: mcrb_vs_elements, scheme: proposed}
    unit: '%'
    causes: [local]

  - id: elements-over-naive
    where: VI-C2
    figure: mcrb_vs_elements
    topic: *gain
    claim: Improvement of proposed on naive, averaged over R
    measure: improvement
    arguments: {sweep: mcrb_vs_elements, baseline: naive}
    unit: '%'
    causes: [local]

  - id: elements-over-random
    where: VI-C2
    figure: mcrb_vs_elements
    topic: *gain
    claim: Improvement of proposed on random, averaged over R
    measure: improvement
    arguments: {sweep: mcrb_vs_elements, baseline: random}
    unit: '%'
    causes: [rayleigh-random, commanded-random]

  - id: power-trend-perfect
    where: VI-C3
    figure: mcrb_vs_power
    topic: *resources
    claim: UB falls at every step in power (the largest ratio of a value to the one before)
    measure: worst_step
    arguments: {sweep: mcrb_vs_power, scheme: perfect}
    below: 1

  - id: power-trend-proposed
    where: VI-C3
    figure: mcrb_vs_power
    topic: *resources
    claim: The MCRB of proposed falls at every step in power (the largest ratio of a value to the one before)
    measure: worst_step
    arguments: {sweep: mcrb_vs_power, scheme: proposed}
    below: 1

  - id: power-loss
    where: VI-C3
    figure: mcrb_vs_power
    topic: *loss
    claim: Loss of proposed against UB, averaged over the powers
    measure: loss
    arguments: {sweep: mcrb_vs_power, scheme: proposed}
    unit: '%'
    causes: [local]

  - id: power-beats-naive
    where: VI-C3
    figure: mcrb_vs_power
    topic: *order
    claim: Proposed beats naive at every power (the smallest MCRB ratio naive/proposed)
    measure: ratio
    arguments: {sweep: mcrb_vs_power, scheme: naive, over: proposed}
    above: 1

  - id: power-over-naive
    where: VI-C3
    figure: mcrb_vs_power
    topic: *gain
    claim: Improvement of proposed on naive, averaged over the powers
    measure: improvement
    arguments: {sweep: mcrb_vs_power, baseline: naive}
    unit: '%'
    causes: [local]

  - id: power-over-random
    where: VI-C3
    figure: mcrb_vs_power
    topic: *gain
    claim: Improvement of proposed on random, averaged over the powers
    measure: improvement
    arguments: {sweep: mcrb_vs_power, baseline: random}
    unit: '%'
    causes: [rayleigh-random, commanded-random]

  - id: users-trend-perfect
    where: VI-D1
    figure: mcrb_vs_users
    topic: *users
    claim: More users raise UB (its value at K = 6, divided by that at K = 2)
    measure: change
    arguments: {sweep: mcrb_vs_users, scheme: perfect}
    above: 1

  - id: users-trend-proposed
    where: VI-D1
    figure: mcrb_vs_users
    topic: *users
    claim: More users raise the MCRB of proposed (its value at K = 6, divided by that at K = 2)
    measure: change
    arguments: {sweep: mcrb_vs_users, scheme: proposed}
    above: 1

  - id: users-loss-proposed
    where: VI-D1
    figure: mcrb_vs_users
    topic: *loss
    claim: Loss of proposed against UB, averaged over K
    measure: loss
    arguments: {sweep: mcrb_vs_users, scheme: proposed}
    unit: '%'
    causes: [local]

  - id: users-loss-naive
    where: VI-D1
    figure: mcrb_vs_users
    topic: *loss
    claim: Loss of naive against UB, averaged over K
    measure: loss
    arguments: {sweep: mcrb_vs_users, scheme: naive}
    unit: '%'

  - id: users-loss-random
    where: VI-D1
    figure: mcrb_vs_users
    topic: *loss
    claim: Loss of random against UB, averaged over K
    measure: loss
    arguments: {sweep: mcrb_vs_users, scheme: random}
    unit: '%'
    causes: [rayleigh-random, commanded-random]

  - id: users-ratio-random
    where: VI-D1
    figure: mcrb_vs_users
    topic: *loss
    claim: The MCRB ratio random/UB that this loss implies
    measure: implied_ratio
    arguments: {sweep: mcrb_vs_users, scheme: random}
    no_effect: 1
    causes: [rayleigh-random, commanded-random]

  - id: sinr-trend-perfect
    where: VI-D2
    figure: mcrb_vs_sinr
    topic: *sinr
    claim: A higher SINR threshold raises UB noticeably (its value at 16 dB, divided by that at 6 dB)
    measure: change
    arguments: {sweep: mcrb_vs_sinr, scheme: perfect}
    above: 1.01
    causes: [weak-users-cost]

  - id: sinr-trend-proposed
    where: VI-D2
    figure: mcrb_vs_sinr
    topic: *sinr
    claim: A higher SINR threshold raises the MCRB of proposed noticeably (its value at 16 dB, divided by that at 6 dB)
    measure: change
    arguments: {sweep: mcrb_vs_sinr, scheme: proposed}
    above: 1.01
    causes: [weak-users-cost]

  - id: random-faults-best
    where: VI-E
    figure: fault_distributions
    topic: *patterns
    claim: Scattered faults disturb the beam least (their pointing error, divided by the smallest of any cluster)
    measure: offset_ratio
    arguments: {at: random, others: [block, rows, columns]}
    below: 1
    causes: [one-draw]

  - id: block-elevation
    where: VI-E
    figure: fault_distributions
    topic: *patterns
    claim: Elevation error of the beam with a faulty upper-left block
    measure: offset
    arguments: {at: block, axis: elevation}
    unit: °
    no_effect: 0.5
    causes: [one-draw]

  - id: block-width
    where: VI-E
    figure: fault_distributions
    topic: *patterns
    claim: A faulty upper-left block widens the beam (its half-power area, divided by that with scattered faults)
    measure: beam
    arguments: {variable: beam_area, at: block, over: random}
    above: 1

  - id: rows-elevation
    where: VI-E
    figure: fault_distributions
    topic: *patterns
    claim: Elevation error of the beam with faulty top rows
    measure: offset
    arguments: {at: rows, axis: elevation}
    unit: °
    no_effect: 0.5
    causes: [one-draw]

  - id: columns-azimuth
    where: VI-E
    figure: fault_distributions
    topic: *patterns
    claim: Azimuth error of the beam with faulty left columns
    measure: offset
    arguments: {at: columns, axis: azimuth}
    unit: °
    no_effect: 0.5
    causes: [one-draw]

  - id: columns-elevation
    where: VI-E
    figure: fault_distributions
    topic: *patterns
    claim: Elevation error of the beam with faulty left columns
    measure: offset
    arguments: {at: columns, axis: elevation}
    unit: °
    no_effect: 0.5
    causes: [one-draw]
