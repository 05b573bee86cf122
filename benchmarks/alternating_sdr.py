"""The fault-free design the paper's way, by alternating SDR, beside `perfect`.

The beamforming step is the exact SDP for the CRB. The CRB is quartic in the phases, so the phase
step relaxes the rank of V = v vᴴ, linearises the information about the last V, and draws phases
from the solution, as is usual. The best of the draws is kept if the CRB falls.
"""

import argparse

import numpy as np

import faultyris
from benchmarks.common import print_table, timed
from faultyris.arrays import adjoint, psd_factor, trace
from faultyris.bounds.crb import angle_crb
from faultyris.bounds.information import information
from faultyris.model.communication import check_feasibility
from faultyris.model.echo import PRODUCT_RULE, Aperture, echo_derivatives
from faultyris.model.geometry import steering_derivatives
from faultyris.model.streams import complex_normal
from faultyris.schemes.bcd.transmit import TransmitSpace
from faultyris.schemes.running import one_blas_thread
from faultyris.solvers.interior_point import solve
from faultyris.solvers.program import HERMITIAN_3, Program, parts_of, symmetric

ROUNDS = 30
DRAWS = 200
SOLVED_DRAWS = 3  # the most promising draws get beamformers of their own
PROXIMITY = (0.1, 1.0, 10.0, 100.0)  # weights that keep V near the last one, tried in turn


def minimise_crb(program, gram, extra=0.0):
    """tr(E) with [[E, (I 0)], [(I 0)ᵀ, B]] ⪰ 0."""
    bound, border = symmetric(program.variables), program.constant(np.eye(2, 4))
    program.require_psd(
        np.block([[bound, border], [border.mT, information(gram.reshape(-1, 3, 3))]])
    )
    program.minimise(trace(bound) + extra)
    return solve(program)


def beamforming(system, surface):
    beams = Aperture.of(system, surface).beams(system.target_angles, 1)
    space = TransmitSpace(system, surface, beams)
    model = echo_derivatives(beams / np.linalg.norm(beams[0]), space.basis)
    gram = (adjoint(model)[:, None] @ model).reshape(9, *model.shape[-1:] * 2)
    program, measured = space.program(parts_of(gram, HERMITIAN_3), 3, system.sinr_threshold)
    blocks = minimise_crb(program, measured @ HERMITIAN_3).blocks
    design = space.recover(blocks, faultyris.Design(surface, surface, None, None))
    feasible = not check_feasibility(system, design).violations
    return angle_crb(system, surface, design.signal) if feasible else np.inf, design


def phase_draws(system, design, proximity, random):
    steering = steering_derivatives(system.element_position, system.target_angles, 1)
    lifts = system.bs_ris_channel * steering[:, None, :]  # derivative i of b is lifts[i] @ v
    lifts /= np.linalg.norm(lifts[0] @ design.surface)
    now = echo_derivatives(lifts @ design.surface, design.covariance)
    # tr(Ω_mᴴ Ω_n Rx) with Ω_m as it is now is linear in V, through Ω_n.
    half = np.einsum(
        "nij,jaq,mba,ibp->mnqp",
        PRODUCT_RULE[:3, :3, :3],
        lifts.conj(),
        now.conj(),
        lifts,
        optimize=True,
    )
    linear = half + adjoint(half).swapaxes(0, 1)
    current = np.einsum("q,mnqp,p->mn", design.surface.conj(), half, design.surface)

    heard = [adjoint(system.bs_ris_channel * row) for row in system.ris_user_channel]
    sinr = []
    for user, lift in enumerate(heard):
        own = np.outer(design.beamformers[:, user], design.beamformers[:, user].conj())
        matrix = lift @ (own - system.sinr_threshold * (design.covariance - own)) @ adjoint(lift)
        sinr.append(matrix / (system.sinr_threshold * system.user_noise))
    scales = np.linalg.norm(sinr, axis=(1, 2))
    near = np.outer(design.surface, design.surface.conj())[None] / system.elements**2
    gram_matrices = parts_of(linear.reshape(9, *linear.shape[2:]), HERMITIAN_3)
    matrices = np.concatenate([gram_matrices, sinr / scales[:, None, None], near])
    program = Program(matrices[:, None], 3, unit_diagonal=True)
    gram, margins, aligned = np.split(program.traces, [9, -1], axis=1)
    program.require_nonnegative(margins - program.constant(0.999 / scales))
    gram = gram @ HERMITIAN_3 - program.constant(current.ravel())
    signal = psd_factor(minimise_crb(program, gram, -proximity * aligned[:, 0]).blocks[0], 1e-9)
    draws = np.vstack([signal[:, 0], complex_normal(random, DRAWS, signal.shape[1]) @ signal.T])
    draws = np.exp(1j * np.angle(draws))
    return sorted(draws, key=lambda v: angle_crb(system, v, design.signal))[:SOLVED_DRAWS]


def alternate(system, surface):
    best, random = beamforming(system, surface), system.random("alternating SDR")
    for _ in range(ROUNDS):
        for proximity in PROXIMITY:
            draws = phase_draws(system, best[1], proximity, random)
            found = min((beamforming(system, v) for v in draws), key=lambda pair: pair[0])
            if found[0] < best[0] * (1 - 1e-4):
                best = found
                break
        else:
            break
    return best[0]


def plain_beam(system):
    through = Aperture.of(
        system, steering_derivatives(system.element_position, system.target_angles, 1)[0]
    )
    return np.exp(-1j * np.angle(np.linalg.svd(through.channel)[2][0]))


def compare(trial):
    result, seconds = timed(faultyris.design, faultyris.load_scenario(), "perfect", trial)
    system, crb = result.system, result.evaluation.mcrb
    from_beam, sdr_seconds = timed(alternate, system, plain_beam(system))
    return {
        "Trial": trial,
        "SDR from a plain beam": f"{from_beam / crb:.4f}",
        "SDR from perfect": f"{alternate(system, result.design.surface) / crb:.4f}",
        "Time of SDR over perfect": sdr_seconds / seconds,
    }


def cost_of_sinr(trial):
    """Whether a weaker optimum shows the cost of a higher threshold that the paper's UB does."""
    ours, by_sdr = {}, {}
    for threshold in (6, 16):
        scenario = faultyris.load_scenario(overrides={"users.sinr_threshold_db": threshold})
        result = faultyris.design(scenario, "perfect", trial)
        ours[threshold] = result.evaluation.mcrb
        by_sdr[threshold] = alternate(result.system, plain_beam(result.system))
    return {
        "Trial": trial,
        "perfect": f"{ours[16] / ours[6]:.4f}",
        "SDR from a plain beam": f"{by_sdr[16] / by_sdr[6]:.4f}",
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=4)
    parser.add_argument("--sinr", action="store_true", help="the CRB at 16 dB over that at 6 dB")
    options = parser.parse_args()
    row = cost_of_sinr if options.sinr else compare
    with one_blas_thread():
        print("CRB at 16 dB over 6 dB.\n" if options.sinr else "CRB over that of perfect.\n")
        print_table([row(trial) for trial in range(options.trials)])
