"""One pattern against four at equal energy, on raw samples that are fitted by brute force.

The library supplies only the channels and the designs. The symbols, the wave's way out and back,
the noise and the estimator are written here, and use none of its code. Run it as
`python -m benchmarks.raw_samples`. It takes about a minute.
"""

from argparse import ArgumentParser

import numpy as np
from scipy.optimize import minimize

import faultyris

SETTINGS = {"sensing.snapshots": 10**6, "evaluation.echo": "exact", "solver.echo": "exact"}
TRIALS, RUNS = 5, 100
# Fewer snapshots are simulated than the scenario has, with noise that is weaker in proportion.
SNAPSHOTS = 256
STARTS = 3  # the best points of the raster, which can underrate a sharp peak
RASTER = np.radians(np.mgrid[-88:90:2, -88:90:2].reshape(2, -1).T)


def paths(result: faultyris.Result, angles: np.ndarray) -> np.ndarray:
    """The gain from each antenna to a far point at `angles` (n, 2). Shape (pattern, n, antenna)."""
    elevation, azimuth = angles.T[..., None]
    y, z = result.system.element_position.T
    nearer = y * np.cos(elevation) * np.sin(azimuth) + z * np.sin(elevation)  # in wavelengths
    reflections = np.atleast_2d(result.design.surface).conj()[:, None]
    return (np.exp(2j * np.pi * nearer) * reflections) @ result.system.bs_ris_channel.conj().T


def transmitted(result: faultyris.Result, random: np.random.Generator) -> np.ndarray:
    """QPSK on each user's beam and on the sensing signal's. Shape (pattern, antenna, snapshot)."""
    samples = []
    for pattern in result.design.each_pattern():
        powers, modes = np.linalg.eigh(pattern.sensing_covariance)
        beams = np.hstack([pattern.beamformers, modes * np.sqrt(powers.clip(0))])
        size = (beams.shape[1], SNAPSHOTS // result.design.patterns)
        samples.append(beams @ 1j ** random.integers(4, size=size))
    energy = SNAPSHOTS * result.system.power_budget
    return np.array(samples) * np.sqrt(energy) / np.linalg.norm(samples)  # the same for any design


def rms_error(result: faultyris.Result, runs: int) -> float:
    """In degrees, on targets drawn evenly over the region. Every direction is searched."""
    system, random = result.system, np.random.default_rng(0)
    sent, everywhere = transmitted(result, random), paths(result, RASTER)
    energies = (abs(everywhere) ** 2).sum(axis=-1) * (abs(everywhere @ sent) ** 2).sum(axis=-1)
    deviation = np.sqrt(system.sensing_noise * SNAPSHOTS / system.snapshots / 2)

    def echo(angles: np.ndarray) -> np.ndarray:
        path = paths(result, angles[None])
        return path.mT * (path @ sent)

    def misfit(angles: np.ndarray, received: np.ndarray) -> float:
        model = echo(angles)
        gain = np.vdot(model, received) / np.vdot(model, model)
        return np.linalg.norm(received - gain * model) ** 2 / deviation**2

    errors = []
    for _ in range(runs):
        target = system.target_angles + system.angle_uncertainty * random.uniform(-1, 1, 2)
        noise = deviation * (random.normal(size=sent.shape) + 1j * random.normal(size=sent.shape))
        received = system.target_gain * echo(target) + noise
        matches = np.vecdot(everywhere, everywhere.conj() @ (received @ sent.conj().mT).mT)
        starts = RASTER[np.argsort(abs(matches.sum(axis=0)) ** 2 / energies.sum(axis=0))[-STARTS:]]
        options = {"xatol": 1e-6, "fatol": 1e-3}
        fits = [minimize(misfit, at, (received,), "Nelder-Mead", options=options) for at in starts]
        errors.append(min(fits, key=lambda fit: fit.fun).x - target)
    return float(np.degrees(np.sqrt(2 * np.mean(np.square(errors)))))


def main() -> None:
    ArgumentParser(description=__doc__).parse_args()
    print("trial  1 pattern: error, bound   4 patterns: error, bound   (degrees)")
    for trial in range(TRIALS):
        numbers = []
        for patterns in 1, 4:
            result = faultyris.design(
                SETTINGS | {"sensing.patterns": patterns}, "fault-aware", trial
            )
            numbers += [rms_error(result, RUNS), np.degrees(result.evaluation.regional_lb**0.5)]
        print(f"{trial:5}" + "".join(f"{number:13.4f}" for number in numbers), flush=True)


if __name__ == "__main__":
    main()
