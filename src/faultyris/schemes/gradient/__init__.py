"""The gradient method: minimise a bound over the phases and the transmit signal together.

    parametrisation   the variables v and L, as a function of one real vector. Through `precoder`
                      every SINR and the budget hold by construction; `inverses` pairs the patterns
    objectives/       what is minimised, each with its exact gradient
    constraints/      what the parametrisation cannot hold: states, and the outage under errors
    starts            where a descent begins
    descent           the optimiser: L-BFGS on the logarithm of an objective

`lowest_crb` and `lowest_mcrb` put these together, for a receiver that knows the faults and for one
that does not. `ambiguity` keeps the second from losing the target to a distant peak.

Two conventions hold throughout. Every surface and signal has an axis `pattern`, even if there is
only one. The gradient of a real f by a complex array X is the array X̄ with df = Re⟨X̄, dX⟩.
"""
