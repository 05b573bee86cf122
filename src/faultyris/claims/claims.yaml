# The quantitative and ordering claims of arXiv:2505.17970v2, in our words.
# `where` is its section. `measure` is a method of measures.py, which says how ours is computed.
# verdicts.py gives the rule. For a beam's error, `no_effect` is what a 1° grid would show as none.
claims:

  - id: average-gain
    where: Abstract
    claim: Proposed cuts the loss of naive by this much on average (taken over F = 20 to 140)
    measure: improvement
    arguments: {sweep: mcrb_vs_faults, baseline: naive, at: [20, 40, 60, 80, 100, 120, 140]}
    unit: '%'
    paper: 21.25
    cause: &gain "Our repaired Algorithm 3 gains less. Under the printed one, the objective at the held η₀ would show far more."

  - id: gain-grows
    where: Abstract
    claim: 'The gain grows with F: naive over proposed at F = 140, over the same at F = 20'
    measure: ratio_growth
    arguments: {scheme: naive, over: proposed, start: 20, end: 140}
    above: 1
    cause: &many-faults "With few working elements, serving the users costs proposed more than it gains; naive pays nothing, and fails three users of four."

  - id: five-rounds
    where: VI-A
    claim: 'The objective settles in five rounds: its value then over its last, at the worst F'
    measure: unsettled
    arguments: {after: 5}
    below: 1.05

  - id: ideal-pointing
    where: VI-B
    claim: With no faults the beam points at the target, within a 1° grid
    measure: offset
    arguments: {at: 'F = 0, R = 150'}
    unit: °
    below: 1

  - id: ideal-gain
    where: VI-B
    claim: Peak gain with no faults
    measure: beam
    arguments: {variable: peak_gain, at: 'F = 0, R = 150'}
    unit: ' W'
    paper: 0.034
    incomparable: The paper gives no formula for the beampattern.

  - id: f20-pointing
    where: VI-B
    claim: At F = 20 the beam still points at the target
    measure: offset
    arguments: {at: 'F = 20, R = 150'}
    unit: °
    below: 1
    cause: &beam "Our proposed design mostly lights the beam's derivatives, so its pattern is weak and its peak is often a far lobe. The paper shows one draw."

  - id: f20-gain
    where: VI-B
    claim: Fall of the peak gain at F = 20
    measure: gain_loss
    arguments: {at: 'F = 20, R = 150', over: 'F = 0, R = 150'}
    unit: '%'
    paper: 14.33
    cause: *beam

  - id: f40-azimuth
    where: VI-B
    claim: Azimuth error of the beam at F = 40
    measure: offset
    arguments: {at: 'F = 40, R = 150', axis: azimuth}
    unit: °
    paper: 1
    no_effect: 0.5
    cause: *beam

  - id: f40-gain
    where: VI-B
    claim: Factor by which the peak gain falls at F = 40
    measure: beam
    arguments: {variable: peak_gain, at: 'F = 0, R = 150', over: 'F = 40, R = 150'}
    paper: 10
    no_effect: 1
    cause: *beam

  - id: f60-elevation
    where: VI-B
    claim: Elevation error of the beam at F = 60
    measure: offset
    arguments: {at: 'F = 60, R = 150', axis: elevation}
    unit: °
    paper: 1
    no_effect: 0.5
    cause: *beam

  - id: f60-azimuth
    where: VI-B
    claim: Azimuth error of the beam at F = 60
    measure: offset
    arguments: {at: 'F = 60, R = 150', axis: azimuth}
    unit: °
    paper: 2
    no_effect: 0.5
    cause: *beam

  - id: f60-gain
    where: VI-B
    claim: Factor by which the peak gain falls at F = 60
    measure: beam
    arguments: {variable: peak_gain, at: 'F = 0, R = 150', over: 'F = 60, R = 150'}
    paper: 40
    no_effect: 1
    cause: *beam

  - id: sidelobes-rise
    where: VI-B
    claim: 'Faults raise the sidelobes: their level at F = 60 over that at F = 0'
    measure: beam
    arguments: {variable: sidelobe_level, at: 'F = 60, R = 150', over: 'F = 0, R = 150'}
    above: 1

  - id: size-gain
    where: VI-B
    claim: 'A larger surface has more gain: R = 200 over R = 80'
    measure: beam
    arguments: {variable: peak_gain, at: 'F = 40, R = 200', over: 'F = 40, R = 80'}
    above: 1
    cause: *beam

  - id: size-width
    where: VI-B
    claim: 'A larger surface has a narrower beam: its half-power area at R = 200 over R = 80'
    measure: beam
    arguments: {variable: beam_area, at: 'F = 40, R = 200', over: 'F = 40, R = 80'}
    below: 1

  - id: size-sidelobes
    where: VI-B
    claim: 'A larger surface has lower sidelobes: R = 200 over R = 80'
    measure: beam
    arguments: {variable: sidelobe_level, at: 'F = 40, R = 200', over: 'F = 40, R = 80'}
    below: 1
    cause: *beam

  - id: r50-lost
    where: VI-B
    claim: At R = 50 the beam points in a wrong direction altogether
    measure: offset
    arguments: {at: 'F = 40, R = 50'}
    unit: °
    above: 10

  - id: r80-offset
    where: VI-B
    claim: Error of the beam at R = 80 and 100
    measure: offset
    arguments: {at: ['F = 40, R = 80', 'F = 40, R = 100']}
    unit: °
    paper: 3
    no_effect: 0.5
    cause: *beam

  - id: r200-pointing
    where: VI-B
    claim: At R = 200 the beam points at the target
    measure: offset
    arguments: {at: 'F = 40, R = 200'}
    unit: °
    below: 1
    cause: *beam

  - id: no-faults
    where: VI-C1
    claim: With no faults, proposed over UB
    measure: ratio
    arguments: {sweep: mcrb_vs_faults, scheme: proposed, over: perfect, at: 0}
    above: 0.999
    below: 1.001

  - id: gap-proposed-20
    where: VI-C1
    claim: Gap from proposed to UB at F = 20
    measure: gap
    arguments: {scheme: proposed, at: 20}
    paper: 0.0065
    incomparable: It depends on T, which the paper does not give.

  - id: gap-proposed-140
    where: VI-C1
    claim: Gap from proposed to UB at F = 140
    measure: gap
    arguments: {scheme: proposed, at: 140}
    paper: 1.8658
    incomparable: It depends on T, which the paper does not give.

  - id: gap-naive-20
    where: VI-C1
    claim: Gap from naive to UB at F = 20
    measure: gap
    arguments: {scheme: naive, at: 20}
    paper: 0.0684
    incomparable: It depends on T, which the paper does not give.

  - id: gap-naive-140
    where: VI-C1
    claim: Gap from naive to UB at F = 140
    measure: gap
    arguments: {scheme: naive, at: 140}
    paper: 679.0832
    incomparable: It depends on T, which the paper does not give.

  - id: gaps-20
    where: VI-C1
    claim: The gap of naive over that of proposed at F = 20
    measure: gap_ratio
    arguments: {scheme: naive, at: 20, over: proposed, over_at: 20}
    paper: 10.5
    no_effect: 1
    cause: *gain

  - id: gaps-140
    where: VI-C1
    claim: The gap of naive over that of proposed at F = 140
    measure: gap_ratio
    arguments: {scheme: naive, at: 140, over: proposed, over_at: 140}
    paper: 364
    no_effect: 1
    cause: *many-faults

  - id: gap-growth-proposed
    where: VI-C1
    claim: Growth of the gap of proposed from F = 20 to 140
    measure: gap_ratio
    arguments: {scheme: proposed, at: 140, over: proposed, over_at: 20}
    paper: 287
    no_effect: 1
    cause: *many-faults

  - id: gap-growth-naive
    where: VI-C1
    claim: Growth of the gap of naive from F = 20 to 140
    measure: gap_ratio
    arguments: {scheme: naive, at: 140, over: naive, over_at: 20}
    paper: 9928
    no_effect: 1
    cause: "With ten working elements the bound is heavy-tailed, and depends on the scatterer, whose strength the paper leaves open."

  - id: proposed-beats-naive
    where: VI-C1
    claim: 'Proposed beats naive at every F from 20: naive over proposed, at the worst F'
    measure: ratio
    arguments: {sweep: mcrb_vs_faults, scheme: naive, over: proposed, at: [20, 40, 60, 80, 100, 120, 140]}
    above: 1
    cause: "It holds up to F = 100. With few working elements, serving the users costs proposed more than it gains; naive pays nothing, and fails three users of four."

  - id: random-worst
    where: VI-C1
    claim: 'Random is worst at every F from 20: random over naive, at the worst F'
    measure: ratio
    arguments: {sweep: mcrb_vs_faults, scheme: random, over: naive, at: [20, 40, 60, 80, 100, 120, 140]}
    above: 1

  - id: random-meets-naive
    where: VI-C1
    claim: 'Random and naive converge: their ratio at F = 140, over the same at F = 20'
    measure: ratio_growth
    arguments: {scheme: random, over: naive, start: 20, end: 140}
    below: 1

  - id: served-ub
    where: VI-C1
    claim: Users served by UB
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: perfect}
    unit: '%'
    paper: 100

  - id: served-to-100
    where: VI-C1
    claim: Users served by proposed up to F = 100
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: proposed, at: [0, 20, 40, 60, 80, 100]}
    unit: '%'
    paper: 100

  - id: served-120
    where: VI-C1
    claim: Users served by proposed at F = 120
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: proposed, at: 120}
    unit: '%'
    paper: 58
    no_effect: 100
    cause: &served "The array alone can serve the users at any F, so our design always does. The paper's misses may be runs that its solver did not finish."

  - id: served-140
    where: VI-C1
    claim: Users served by proposed at F = 140
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: proposed, at: 140}
    unit: '%'
    paper: 23.5
    no_effect: 100
    cause: *served

  - id: served-naive
    where: VI-C1
    claim: 'Naive fails its users: the share served from F = 20'
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: naive, at: [20, 40, 60, 80, 100, 120, 140]}
    unit: '%'
    paper: 0
    no_effect: 100
    cause: "In our fault-free design one user's own stream is the sensing beam, and that user is still served."

  - id: served-random
    where: VI-C1
    claim: 'Random fails its users: the share served from F = 20'
    measure: served
    arguments: {sweeps: [mcrb_vs_faults], scheme: random, at: [20, 40, 60, 80, 100, 120, 140]}
    unit: '%'
    paper: 0
    no_effect: 100

  - id: served-elsewhere
    where: VI-C1
    claim: Users served by proposed in the other four sweeps
    measure: served
    arguments: {sweeps: [mcrb_vs_elements, mcrb_vs_power, mcrb_vs_users, mcrb_vs_sinr], scheme: proposed}
    unit: '%'
    paper: 100

  - id: elements-trend-perfect
    where: VI-C2
    claim: 'The bound of UB falls at every step in R: the worst step'
    measure: worst_step
    arguments: {sweep: mcrb_vs_elements, scheme: perfect}
    below: 1

  - id: elements-trend-proposed
    where: VI-C2
    claim: 'The bound of proposed falls at every step in R: the worst step'
    measure: worst_step
    arguments: {sweep: mcrb_vs_elements, scheme: proposed}
    below: 1

  - id: elements-loss
    where: VI-C2
    claim: Loss of proposed against UB, over R
    measure: loss
    arguments: {sweep: mcrb_vs_elements, scheme: proposed}
    unit: '%'
    paper: 42.63
    cause: &loss "Our proposed design stays near 3 times UB, where the paper's losses imply 1.4 to 1.75. The scatterer's strength, the assumed surface and medians do not close the gap."

  - id: elements-over-naive
    where: VI-C2
    claim: Improvement on naive, over R
    measure: improvement
    arguments: {sweep: mcrb_vs_elements, baseline: naive}
    unit: '%'
    paper: 38.6
    cause: *gain

  - id: elements-over-random
    where: VI-C2
    claim: Improvement on random, over R
    measure: improvement
    arguments: {sweep: mcrb_vs_elements, baseline: random}
    unit: '%'
    paper: 52.14
    cause: &random "Follows from the larger loss of proposed; random's own loss is nearly 100%."

  - id: power-trend-perfect
    where: VI-C3
    claim: 'The bound of UB falls at every step in power: the worst step'
    measure: worst_step
    arguments: {sweep: mcrb_vs_power, scheme: perfect}
    below: 1

  - id: power-trend-proposed
    where: VI-C3
    claim: 'The bound of proposed falls at every step in power: the worst step'
    measure: worst_step
    arguments: {sweep: mcrb_vs_power, scheme: proposed}
    below: 1

  - id: power-loss
    where: VI-C3
    claim: Loss of proposed against UB, over power
    measure: loss
    arguments: {sweep: mcrb_vs_power, scheme: proposed}
    unit: '%'
    paper: 26.82
    cause: *loss

  - id: power-over-naive
    where: VI-C3
    claim: Improvement on naive, over power
    measure: improvement
    arguments: {sweep: mcrb_vs_power, baseline: naive}
    unit: '%'
    paper: 47.83
    cause: *gain

  - id: power-over-random
    where: VI-C3
    claim: Improvement on random, over power
    measure: improvement
    arguments: {sweep: mcrb_vs_power, baseline: random}
    unit: '%'
    paper: 65.43
    cause: *random

  - id: users-trend-perfect
    where: VI-D1
    claim: 'The bound of UB worsens from K = 2 to 6: their ratio'
    measure: change
    arguments: {sweep: mcrb_vs_users, scheme: perfect}
    above: 1

  - id: users-trend-proposed
    where: VI-D1
    claim: 'The bound of proposed worsens from K = 2 to 6: their ratio'
    measure: change
    arguments: {sweep: mcrb_vs_users, scheme: proposed}
    above: 1
    cause: "The effect, about 4% for UB, is below the spread of proposed between trials."

  - id: users-loss-proposed
    where: VI-D1
    claim: Loss of proposed against UB, over K
    measure: loss
    arguments: {sweep: mcrb_vs_users, scheme: proposed}
    unit: '%'
    paper: 36.44
    cause: *loss

  - id: users-loss-naive
    where: VI-D1
    claim: Loss of naive against UB, over K
    measure: loss
    arguments: {sweep: mcrb_vs_users, scheme: naive}
    unit: '%'
    paper: 72.31

  - id: users-loss-random
    where: VI-D1
    claim: Loss of random against UB, over K
    measure: loss
    arguments: {sweep: mcrb_vs_users, scheme: random}
    unit: '%'
    paper: 92.4

  - id: sinr-trend-perfect
    where: VI-D2
    claim: 'The bound of UB worsens noticeably (by 1% or more) from 6 to 16 dB: their ratio'
    measure: change
    arguments: {sweep: mcrb_vs_sinr, scheme: perfect}
    above: 1.01
    cause: "At −110 dBm of noise the users need under a thousandth of the power, even at 16 dB."

  - id: sinr-trend-proposed
    where: VI-D2
    claim: 'The bound of proposed worsens noticeably (by 1% or more) from 6 to 16 dB: their ratio'
    measure: change
    arguments: {sweep: mcrb_vs_sinr, scheme: proposed}
    above: 1.01
    cause: "The users need almost no power, and any effect is below the spread between trials."

  - id: random-faults-best
    where: VI-E
    claim: 'Random faults point best: their error over that of the best clustered pattern'
    measure: offset_ratio
    arguments: {at: random, others: [block, rows, columns]}
    below: 1
    cause: *beam

  - id: block-elevation
    where: VI-E
    claim: Elevation error with an upper-left block
    measure: offset
    arguments: {at: block, axis: elevation}
    unit: °
    paper: 1
    no_effect: 0.5
    cause: &clustered "With clustered faults our beam stays within about 1° of the target. The paper shows one draw, on a 1° grid."

  - id: rows-elevation
    where: VI-E
    claim: Elevation error with faulty top rows
    measure: offset
    arguments: {at: rows, axis: elevation}
    unit: °
    paper: 3
    no_effect: 0.5
    cause: *clustered

  - id: columns-azimuth
    where: VI-E
    claim: Azimuth error with faulty left columns
    measure: offset
    arguments: {at: columns, axis: azimuth}
    unit: °
    paper: 1
    no_effect: 0.5
    cause: *clustered

  - id: columns-elevation
    where: VI-E
    claim: Elevation error with faulty left columns
    measure: offset
    arguments: {at: columns, axis: elevation}
    unit: °
    paper: 2
    no_effect: 0.5
    cause: *clustered
