import numpy as np
import pytest

import faultyris
from faultyris.model.echo import Aperture
from faultyris.model.geometry import region_rule
from faultyris.schemes.gradient.objectives.cases import Cases
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.objectives.mismatch import BoundTimesMismatch, Mismatch
from tests.support import (
    arbitrary_design,
    channel_by_hand,
    small,
    true_channel_by_hand,
)


@pytest.fixture(scope="module")
def setting():
    system = faultyris.draw_system(small())
    design = arbitrary_design(system)
    cases = Cases.known(system, *region_rule(0.03, 2))
    return system, design, cases, Aperture.of(system, design.assumed_surface)


def test_the_share_is_that_of_a_least_squares_fit(setting):
    system, design, cases, assumed = setting
    shares = []
    for angles in cases.target_angles:
        echo = (true_channel_by_hand(system, design, angles) @ design.signal).ravel()
        model = channel_by_hand(system, design.assumed_surface, angles) @ design.signal
        _, [left], *_ = np.linalg.lstsq(model.reshape(-1, 1), echo)
        shares.append(left / np.linalg.norm(echo) ** 2)
    share = Mismatch(system, assumed, cases)(design.surface[None], design.signal[None])[0]
    assert share == pytest.approx(cases.weights @ shares)


def test_several_designs_at_once_give_what_each_gives_alone(setting):
    system, _, cases, assumed = setting
    objective = BoundTimesMismatch(Crb(system), Mismatch(system, assumed, cases), 0.3)
    designs = [arbitrary_design(system, seed) for seed in range(3)]
    surfaces, signals = (
        np.array([[d.surface] for d in designs]),
        np.array([[d.signal] for d in designs]),
    )
    at_once = objective(surfaces, signals)
    for row, design in enumerate(zip(surfaces, signals, strict=True)):
        for together, alone in zip(at_once, objective(*design), strict=True):
            assert np.linalg.norm(together[row] - alone) < 1e-9 * np.linalg.norm(alone)
