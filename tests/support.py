"""Small scenarios, and helpers that several test files share."""

import re
import subprocess
import sys
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

import h5py
import numpy as np

import faultyris
from faultyris.cli.plan import Plan
from faultyris.model.streams import complex_normal, unit_phasors
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import one_blas_thread, run_scheme
from faultyris.study.loading import load_study
from faultyris.study.trial import Trial

ROOT = Path(__file__).resolve().parents[1]
SMALL = {
    "ris.rows": 4,
    "ris.columns": 6,
    "bs.antennas": 8,
    "users.count": 2,
    "faults.count": 4,
    "sensing.noise_dbm": -135,
}
SMALL_FLAGS = [f"--set={key}={value}" for key, value in SMALL.items()]


def small(changes=None):
    return faultyris.load_scenario(overrides=SMALL | (changes or {}))


@cache
def small_result(scheme, trial=0):
    return faultyris.design(small(), scheme, trial)


@cache
def paper_result(scheme, trial):
    """At the paper's default point, with enough snapshots for the bounds to mean something."""
    scenario = faultyris.load_scenario(overrides={"sensing.snapshots": 10**6})
    return faultyris.design(scenario, scheme, trial)


def arbitrary_design(system, seed=0):
    """Nothing about it is optimal or special, so no term of a formula can hide."""
    random = np.random.default_rng(seed)
    nominal = unit_phasors(random, system.elements)
    surface = system.realise(nominal * np.exp(0.2j * random.standard_normal(system.elements)))
    factor = complex_normal(random, system.antennas, system.users + 2)
    factor *= np.sqrt(system.power_budget) / np.linalg.norm(factor)
    beamformers, sensing = np.split(factor, [system.users], axis=1)
    return faultyris.Design(surface, nominal, beamformers, sensing @ sensing.conj().T)


def steering_by_hand(positions, angles):
    elevation, azimuth = angles
    path = positions[:, 0] * np.cos(elevation) * np.sin(azimuth) + positions[:, 1] * np.sin(
        elevation
    )
    return np.exp(-2j * np.pi * path)


def channel_by_hand(system, surface, angles):
    """H Θᴴ a aᴴ Θ Hᴴ, with Θ = diag(v)ᴴ."""
    a = steering_by_hand(system.element_position, angles)
    theta, h = np.diag(surface).conj().T, system.bs_ris_channel
    return h @ theta.conj().T @ np.outer(a, a.conj()) @ theta @ h.conj().T


def true_channel_by_hand(system, design, angles=None):
    angles = system.target_angles if angles is None else angles
    target = channel_by_hand(system, design.surface * ~system.faulty, angles)
    clutter = channel_by_hand(system, design.surface * system.faulty, system.scatterer_angles)
    return system.target_gain * target + system.scatterer_gain * clutter


def run(*command, check=True, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0 or not check, done.stdout + done.stderr
    return done


def snakemake_command(directory, *arguments, root=ROOT, cores=2, configs=()):
    return [
        *(sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores)),
        *("--snakefile", str(root / "Snakefile"), "--directory", str(directory)),
        *("--configfile", str(root / "config" / "smoke.yaml"), *map(str, configs)),
    ]


def planned(directory, config="trials: 5", preset="default"):
    (directory / "config.yaml").write_text(config, encoding="utf-8")
    return Plan(load_study([directory / "config.yaml"], preset=preset), directory)


def jobs_run(done):
    """How many jobs of each rule a run of Snakemake had, or a dry run would have."""
    table = (done.stdout + done.stderr).partition("Job stats:")[2].partition("total")[0]
    return {
        rule: int(count) for rule, count in re.findall(r"^(\w\S*) +(\d+)$", table, re.MULTILINE)
    }


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.05)


def tables(directory):
    return {path.name: path.read_text() for path in directory.glob("figures/*.csv")}


def save_mat73(path, **arrays):
    """As MATLAB does: HDF5 behind a text header, axes reversed, complex numbers as pairs."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            stored = np.ascontiguousarray(array.T)
            pairs = [("real", float), ("imag", float)]
            file[name] = stored.view(pairs) if np.iscomplexobj(stored) else stored.astype(float)
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def with_errors_by_hand(system, random):
    """The system with whole channels that are off by one draw of its errors."""

    def off(channel, error, axis=None):
        power = error * np.mean(np.abs(channel) ** 2, axis=axis, keepdims=True)
        parts = random.normal(size=(2, *channel.shape))
        return channel + np.sqrt(power / 2) * (parts[0] + 1j * parts[1])

    turns = np.where(system.faulty, 0, random.normal(0, system.phase_error, system.elements))
    return replace(
        system.without_errors(),
        bs_ris_channel=off(system.bs_ris_channel, system.bs_ris_error) * np.exp(1j * turns),
        ris_user_channel=off(system.ris_user_channel, system.ris_user_error, axis=1),
    )


def gradient_error(function, point, direction, step=1e-5):
    """Relative distance of the directional derivative from a fourth-order central difference."""
    values = [function(point + k * step * direction)[0] for k in (-2, -1, 1, 2)]
    difference = np.dot([1, -8, 8, -1], values) / (12 * step)
    return float(abs(function(point)[1] @ direction - difference) / abs(difference))


def trial_of(scheme, changes=None, number=0):
    """What a stage is given, on the small scenario with enough snapshots for its bounds."""
    scenario = small({"sensing.snapshots": 10**6} | (changes or {}))
    chosen, system = built_in_schemes()[scheme], faultyris.draw_system(scenario, number)
    with one_blas_thread():
        return Trial(scenario, chosen, system, run_scheme(system, scenario.solver, chosen))
