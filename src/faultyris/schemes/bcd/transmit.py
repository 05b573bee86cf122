"""The transmit covariances W_k and Rs as the blocks of an SDP, in a small subspace."""

from dataclasses import replace

import numpy as np

from faultyris.arrays import Array, adjoint, outer, psd_factor
from faultyris.model.system import Design, System
from faultyris.schemes.least_power import scaled_rows
from faultyris.solvers.program import Program

# Directions that leave the span of the others by less than this add nothing to the subspace.
_SPAN_CUTOFF = 1e-10
# An interior-point solution keeps a trace of power in every direction. Sensing directions below
# this share of the budget are dropped, which can only raise the SINRs.
_DUST = 1e-8


class TransmitSpace:
    """W_k = T X_k Tᴴ and Rs = T X_K Tᴴ, where T spans the users' channels and `directions`.

    Nothing is lost if the bound sees Rx only through those directions. The first K columns of T
    each reach one user alone, and are scaled halfway (in dB) between the budget and that user's
    noise, which are some 60 dB apart.
    """

    def __init__(self, system: System, surface: Array, directions: Array) -> None:
        self._system = system
        rows = scaled_rows(system, surface)
        reach = np.linalg.pinv(rows)
        lengths = np.linalg.norm(directions, axis=1)
        spanning = (directions[lengths > 0] / lengths[lengths > 0, None]).T
        unheard, values, _ = np.linalg.svd(
            spanning - reach @ (rows @ spanning), full_matrices=False
        )
        self._amplitude = np.linalg.norm(reach, axis=0) ** -0.5
        self._basis = np.hstack([reach * self._amplitude, unheard[:, values > _SPAN_CUTOFF]])
        self.basis = self._basis * np.sqrt(system.power_budget)  #: T, in √W

    def program(self, sensing: Array, scalars: int, threshold: float) -> tuple[Program, Array]:
        """A program with `const_Pwr` and `SINRtransW` in it, and the expression Re tr(M Rx).

        `sensing` holds the Hermitian matrices Tᴴ M T.
        """
        users, size = self._system.users, self.basis.shape[1]
        own = np.arange(users)
        norms = np.maximum(np.linalg.norm(sensing, axis=(1, 2)), np.finfo(float).tiny)
        cores = np.zeros((users + 1 + len(sensing), users + 1, size, size), dtype=complex)
        cores[own, :, own, own] = -1
        cores[own, own, own, own] = 1 / threshold
        cores[users] = adjoint(self._basis) @ self._basis
        cores[users + 1 :] = (sensing / norms[:, None, None])[:, None]

        program = Program(cores, scalars)
        margin, power, measured = np.split(program.measurements, [users, users + 1], axis=1)
        program.require_nonnegative(margin - program.constant(self._amplitude**-2))
        program.require_nonnegative(program.constant(np.ones(1)) - power)
        return program, measured * norms

    def recover(self, blocks: Array, design: Design) -> Design:
        """Rank-one beamformers with the same Rx and SINRs: `Wopt` and `Rsopt`."""
        own = np.arange(self._system.users)
        vectors = blocks[own, :, own] / np.sqrt(blocks[own, own, own].real)[:, None]
        rest = self.basis @ (blocks.sum(axis=0) - outer(vectors, vectors).sum(axis=0))
        sensing = psd_factor(rest @ adjoint(self.basis), 0.0)
        sensing = sensing[
            :, np.linalg.norm(sensing, axis=0) ** 2 > _DUST * self._system.power_budget
        ]
        beamformers = self.basis @ vectors.T
        # A solver may overshoot the budget in its last digit.
        power = np.linalg.norm(beamformers) ** 2 + np.linalg.norm(sensing) ** 2
        shrink = min(self._system.power_budget / power, 1.0)
        return replace(
            design,
            beamformers=beamformers * shrink**0.5,
            sensing_covariance=sensing @ adjoint(sensing) * shrink,
        )
