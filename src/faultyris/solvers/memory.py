"""The memory that the SDPs of Algorithm 3 need, and the memory that there is.

A design is refused before any work if they would not fit: a failed allocation comes late, and in
Clarabel it aborts the whole process. `benchmarks.memory` compares these estimates with real peaks.
"""

from contextlib import suppress
from pathlib import Path

import psutil

from faultyris.errors import InputError
from faultyris.model.system import System
from faultyris.scenario.schema import Scenario

_COMPLEX = 16  # bytes
# Clarabel keeps about seven dense matrices, of doubles or indices, over each block's real entries.
_CLARABEL_BYTES_PER_PAIR = 56
# CVXPY copies each entry of each matrix A_j many times over while it builds a problem.
_CVXPY_BYTES_PER_ENTRY = 600
_CVXPY_BYTES = 200 * 10**6  # whatever the size

_CGROUP_OF_PROCESS = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")


def algorithm_bytes(scenario: Scenario) -> int:
    """The most that Algorithm 3 can need in this scenario, beyond what a process holds anyway."""
    faults = scenario.faults
    counted = faults.file is None and faults.probability is None
    working = scenario.ris.elements - (faults.count if counted else 0)
    sizes = (working, scenario.users.count, scenario.bs.antennas)
    return _peak_bytes(scenario.solver.backend, *sizes, rank_one=False)


def require_memory(system: System, backend: str) -> None:
    """Raises InputError if Algorithm 3 would not fit, with this `solver.backend`.

    The native solver seldom leaves rank one, and checks for the rest of its memory when it does.
    """
    working = int(system.working.sum())
    sizes = (working, system.users, system.antennas)
    needed = _peak_bytes(backend, *sizes, rank_one=True)
    if shortage := memory_shortage(needed):
        remedy = "use the scheme direct, which solves no SDP"
        raise InputError(
            f"solver.backend: with {working} working elements and {system.users} users, {backend} "
            f"{shortage}; allow more memory, or "
            + (remedy if backend == "native" else "use 'native', which needs far less")
        )


def memory_shortage(needed: int) -> str:
    """What to say if `needed` bytes are not available, and otherwise an empty string."""
    available = available_bytes()
    if needed <= available:
        return ""
    return f"needs about {needed / 1e9:.3g} GB of memory, and {available / 1e9:.3g} GB is available"


def available_bytes() -> int:
    """The machine's free memory, or what is left of a limit on this process if that is less."""
    process, room = psutil.Process(), [psutil.virtual_memory().available]
    held = process.memory_info()
    room += [limit - held.rss for limit in _cgroup_limits()]
    if hasattr(process, "rlimit"):  # `ulimit -v` and `ulimit -d`
        for kind, used in ((psutil.RLIMIT_AS, held.vms), (psutil.RLIMIT_DATA, held.data)):
            limit, _ = process.rlimit(kind)
            room += [] if limit == psutil.RLIM_INFINITY else [limit - used]
    return max(int(min(room)), 0)


def full_rank_bytes(size: int, columns: int) -> int:
    """For the native solver, on a unit-diagonal block of `size` rows with a basis of `columns`."""
    return _COMPLEX * (26 * size**2 + 10 * size * columns + 4 * columns**2)


def _rank_one_bytes(size: int, columns: int) -> int:
    return _COMPLEX * (5 * size**2 + 10 * size * columns)


def _peak_bytes(backend: str, working: int, users: int, antennas: int, *, rank_one: bool) -> int:
    """From the sizes of the two steps, as schemes/bcd builds them."""
    dimension, blocks = min(users + 8, antennas), max(users, 1)
    beamforming_traces, phase_traces = users + 19, users + 10
    checks = _COMPLEX * antennas * (48 * working + 16 * antennas)  # of each step's design
    if backend == "native":
        columns = 13 + users * (users + dimension)
        phase_step = (_rank_one_bytes if rank_one else full_rank_bytes)(working + 1, columns)
        beamforming_step = _COMPLEX * 6 * beamforming_traces * blocks * dimension**2
        return checks + beamforming_step + phase_step
    beamforming_step = blocks * _cvxpy_block_bytes(backend, dimension, beamforming_traces)
    phase_step = _cvxpy_block_bytes(backend, working + 1, phase_traces)
    return checks + _CVXPY_BYTES + max(beamforming_step, phase_step)


def _cvxpy_block_bytes(backend: str, size: int, traces: int) -> int:
    """MOSEK's own share is left out, since we have never run it."""
    entries = size * (2 * size + 1)  # of the real block that stands for a complex one
    factorisation = _CLARABEL_BYTES_PER_PAIR * entries**2 if backend == "clarabel" else 0
    return _CVXPY_BYTES_PER_ENTRY * traces * size**2 + factorisation


def _cgroup_limits() -> list[int]:
    """Those that a container or a scheduler has set on Linux, by either version of cgroups."""
    try:
        lines = _CGROUP_OF_PROCESS.read_text("utf-8").splitlines()
    except OSError:
        return []
    limits = []
    for _, controllers, path in (line.split(":", 2) for line in lines):
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            with suppress(OSError, ValueError):  # without a limit there is no file, or it says max
                limits.append(int((_CGROUPS / controllers / group / name).read_text("utf-8")))
    return limits
