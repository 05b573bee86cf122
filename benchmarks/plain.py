"""The baseline: one iteration of Algorithm 1 as one would first write it, in CVXPY at full size.

It shares no code with the library's statement of the subproblem, so it also checks that. Units are
normalised, without which no open solver gets it right.
"""

import cvxpy as cp
import numpy as np

from faultyris.model.communication import effective_channels
from faultyris.model.echo import echo_derivatives


def beamforming_problem(iterate, slack):
    system, design = iterate.system, iterate.design
    identity = np.eye(system.antennas) * np.sqrt(system.power_budget / iterate.echo_energy)
    m = iterate.expansion.gain * echo_derivatives(iterate.beams, identity)
    residual = iterate.truth.at(system.target_angles, identity) - m[0]
    first = [m[1], m[2], m[0], 1j * m[0]]
    second = [
        [m[3], m[4], m[1], 1j * m[1]],
        [m[4], m[5], m[2], 1j * m[2]],
        [m[1], m[2], 0 * m[0], 0 * m[0]],
        [1j * m[1], 1j * m[2], 0 * m[0], 0 * m[0]],
    ]
    blocks = [cp.Variable(identity.shape, hermitian=True) for _ in range(system.users + 1)]
    rx = sum(blocks)

    def product(left, right):
        return cp.real(cp.sum(cp.multiply((left.conj().T @ right).T, rx)))

    b = cp.bmat([[product(left, right) for right in first] for left in first])
    a = cp.bmat([[product(residual, entry) for entry in row] for row in second]) - b
    c_tilde, cross, border = cp.Variable((2, 2), symmetric=True), (a + b)[:2, 2:], np.eye(2, 4)
    d_tilde = cp.Variable((2, 2), symmetric=True)
    constraints = [block >> 0 for block in blocks] + [
        cp.real(cp.trace(rx)) <= 1,
        cp.bmat([[c_tilde - b[:2, :2], cross], [cross.T, b[2:, 2:]]]) >> 0,
        -cp.bmat([[d_tilde, border], [border.T, a]]) >> 0,
        *(product(residual, derivative) == 0 for derivative in first),
    ]
    threshold = system.sinr_threshold * (1 + slack)
    rows = effective_channels(system, design.surface) * np.sqrt(
        system.power_budget / system.user_noise
    )
    for row, own in zip(rows, blocks, strict=False):
        heard = cp.real(row @ ((1 + 1 / threshold) * own - rx) @ row.conj())
        constraints.append((heard - 1) / np.linalg.norm(row) >= 0)

    ratio = iterate.b[:2, 2:] @ np.linalg.inv(iterate.b[2:, 2:])
    tangent = 2 * cp.trace(ratio @ b[2:, :2]) - cp.trace(ratio.T @ ratio @ b[2:, 2:])
    objective = (cp.trace(c_tilde) - tangent) / np.trace(iterate.u)
    # Given the symmetric variable itself, CVXPY 1.6 to 1.9.0 leaves these squares out of the solve.
    objective += cp.sum_squares(cp.vec(d_tilde, order="C")) / (iterate.d_tilde**2).sum()
    return cp.Problem(cp.Minimize(objective), constraints)
