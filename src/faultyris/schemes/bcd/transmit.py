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
_NEGLIGIBLE_POWER = 1e-8


class TransmitSpace:
    """W_k = T X_k Tᴴ, where T spans the users' channels and `directions`.

    Nothing is lost if the bound sees Rx only through those directions. The first K columns of T
    each reach one user alone, and are scaled halfway (in dB) between the budget and that user's
    noise, which are some 60 dB apart. Rs needs no block unless K = 0: added to any W_k, it leaves
    Rx as it is and lowers no SINR, and `recover` takes it out again.

    Args:
        system: gives the channels and the budget.
        surface: v as it really is, (element,).
        directions: at the array, (direction, antenna), in any scale.
    """

    def __init__(self, system: System, surface: Array, directions: Array) -> None:
        self._system = system
        rows = scaled_rows(system, surface)
        reach = np.linalg.pinv(rows)
        lengths = np.linalg.norm(directions, axis=1)
        spanning = (directions[lengths > 0] / lengths[lengths > 0, None]).T
        unheard = _orthonormal(spanning - reach @ (rows @ spanning))
        self._amplitude = np.linalg.norm(reach, axis=0) ** -0.5
        self._basis = np.hstack([reach * self._amplitude, unheard])
        self.basis = self._basis * np.sqrt(system.power_budget)  #: T, in √W

    def zero_forcing_sinr(self, share: float) -> float:
        """The SINR, linear, that this share of the budget gives every user by zero forcing."""
        return share / (self._amplitude**-4).sum() if self._system.users else 0.0

    def program(self, sensing: Array, scalars: int, threshold: float) -> tuple[Program, Array]:
        """A program with the budget (29c) and the SINR constraints (37) in it.

        Args:
            sensing: the Hermitian matrices Tᴴ M T, (matrix, size, size).
            scalars: how many free variables it has.
            threshold: γ, linear.

        Returns:
            The program, and the expression tr(M Rx), (term, matrix).
        """
        users, size = self._system.users, self.basis.shape[1]
        own = np.arange(users)
        norms = np.maximum(np.linalg.norm(sensing, axis=(1, 2)), np.finfo(float).tiny)
        matrices = np.zeros((users + 1 + len(sensing), max(users, 1), size, size), dtype=complex)
        matrices[own, :, own, own] = -1
        matrices[own, own, own, own] = 1 / threshold
        matrices[users] = adjoint(self._basis) @ self._basis
        matrices[users + 1 :] = (sensing / norms[:, None, None])[:, None]

        magnitudes = np.ones(matrices.shape[1:3])
        magnitudes[own, own] = self._amplitude**2  # a user's stream can take the whole budget
        program = Program(matrices, scalars, magnitudes=magnitudes)
        margin, power, sensed = np.split(program.traces, [users, users + 1], axis=1)
        program.require_nonnegative(margin - program.constant(self._amplitude**-2))
        program.require_nonnegative(program.constant(np.ones(1)) - power)
        return program, sensed * norms

    def recover(self, blocks: Array, design: Design) -> Design:
        """Rank-one beamformers with the same Rx and SINRs, by eqs. (40) and (41).

        Args:
            blocks: the X_k, (block, size, size).
            design: supplies the surfaces.
        """
        own = np.arange(self._system.users)
        vectors = blocks[own, :, own] / np.sqrt(blocks[own, own, own].real)[:, None]
        rest = self.basis @ (blocks.sum(axis=0) - outer(vectors, vectors).sum(axis=0))
        negligible = _NEGLIGIBLE_POWER * self._system.power_budget
        sensing = sensing_streams(rest @ adjoint(self.basis), negligible)
        beamformers = self.basis @ vectors.T
        # A solver may overshoot the budget in its last digit.
        power = np.linalg.norm(beamformers) ** 2 + np.linalg.norm(sensing) ** 2
        shrink = min(self._system.power_budget / power, 1.0)
        return replace(
            design,
            beamformers=beamformers * shrink**0.5,
            sensing_covariance=sensing @ adjoint(sensing) * shrink,
        )


def sensing_streams(covariance: Array, negligible: float) -> Array:
    """A square root of Rs, (antenna, stream), without the streams of `negligible` watts or less."""
    streams = psd_factor(covariance, 0.0)
    return streams[:, np.linalg.norm(streams, axis=0) ** 2 > negligible]


def midpoint(system: System, first: Design, second: Design) -> Design:
    """For two designs with the same phases, the mean of each W_k and of Rs, by eqs. (40), (41)."""
    both = np.stack([first.beamformers, second.beamformers]) / np.sqrt(2)
    heard = np.einsum("ka,dak->dk", scaled_rows(system, first.surface), both)
    beamformers = np.einsum("dak,dk->ak", both, heard.conj()) / np.linalg.norm(heard, axis=0)
    sensing = (first.covariance + second.covariance) / 2 - beamformers @ adjoint(beamformers)
    return replace(first, beamformers=beamformers, sensing_covariance=sensing)


def _orthonormal(columns: Array) -> Array:
    """A basis of the columns' span.

    If they are independent it is the one nearest to them, which moves little when they do, as warm
    starts need.
    """
    left, values, right = np.linalg.svd(columns, full_matrices=False)
    kept = values > _SPAN_CUTOFF
    return left @ right if kept.sum() == columns.shape[1] else left[:, kept]
