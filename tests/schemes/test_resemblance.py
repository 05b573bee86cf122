import numpy as np
import pytest

import faultyris
from faultyris.model.echo import Aperture
from faultyris.model.geometry import region_rule
from faultyris.schemes.gradient.descent import Descent
from faultyris.schemes.gradient.objectives import Cases, Crb
from faultyris.schemes.gradient.resemblance import Resembling, UnexplainedShare
from faultyris.schemes.gradient.starts import ranked_starts
from tests.support import (
    arbitrary_design,
    channel_by_hand,
    gradient_error,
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
    share = UnexplainedShare(system, assumed, cases)(design.surface, design.signal)[0]
    assert share == pytest.approx(cases.weights @ shares)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("kind", ["share", "product"])
def test_gradients_agree_with_finite_differences(setting, kind, exact):
    system, design, cases, assumed = setting
    share = UnexplainedShare(system, assumed, cases, exact_echo=exact)
    objective = share if kind == "share" else Resembling(Crb(system), share, 0.3, unit=0.1)
    descent = Descent(system, objective, ranked_starts(system, [design.surface])[0])
    nearby, *directions = np.random.default_rng(0).standard_normal((4, len(descent.start)))
    for direction in directions:
        assert gradient_error(descent, descent.start + 0.01 * nearby, direction) < 1e-6


def test_a_batch_gives_what_its_members_do(setting):
    system, _, cases, assumed = setting
    objective = Resembling(Crb(system), UnexplainedShare(system, assumed, cases), 0.3)
    designs = [arbitrary_design(system, seed) for seed in range(3)]
    batch = objective(
        *(np.array([getattr(d, name) for d in designs]) for name in ("surface", "factor"))
    )
    for row, design in enumerate(designs):
        for together, alone in zip(batch, objective(design.surface, design.signal), strict=True):
            assert np.linalg.norm(together[row] - alone) < 1e-9 * np.linalg.norm(alone)
