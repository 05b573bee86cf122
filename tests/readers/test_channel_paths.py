import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose

import faultyris
from faultyris.model.streams import complex_normal, unit_phasors
from faultyris.readers.scenario_file import file_warnings
from tests.support import small

RANDOM = np.random.default_rng(0)


def waves(rows, gains):
    """One plane wave for each gain, (row, element, path)."""
    count = len(gains)
    sides = unit_phasors(RANDOM, rows, 1, count) * unit_phasors(RANDOM, 1, 24, count)
    return 1e-3 * sides * gains


def faded(rows, gains):
    return 1e-3 * complex_normal(RANDOM, rows, 24, len(gains)) * gains


def scenario_of(path, arrays, **keys):
    scipy.io.savemat(path / "c.mat", arrays)
    return small({"channel": keys | {"file": path / "c.mat"}})


@pytest.mark.parametrize("user_paths", [5, 3, 1])
@pytest.mark.parametrize("in_parts", [False, True])
def test_paths_add_up_however_many_each_link_has(user_paths, in_parts, tmp_path):
    H, h = waves(8, np.ones(5)), waves(2, np.ones(user_paths))
    saved = np.stack([H.real, H.imag], axis=-1) if in_parts else H
    scenario = scenario_of(tmp_path, {"H": saved, "h": h.squeeze()}, sum_paths=True)
    system = faultyris.draw_system(scenario, trial=9)
    assert_allclose(system.bs_ris_channel, H.sum(axis=-1))
    assert_allclose(system.ris_user_channel, h.sum(axis=-1))
    assert file_warnings(scenario) == []


def test_realisations_may_stand_before_the_paths(tmp_path):
    H, h = (np.stack([faded(rows, np.ones(4)) for _ in range(3)]) for rows in (8, 2))
    system = faultyris.draw_system(scenario_of(tmp_path, {"H": H, "h": h}, sum_paths=True), 2)
    assert_allclose(system.bs_ris_channel, H[2].sum(axis=-1))


def test_the_key_says_so_if_it_finds_no_paths(tmp_path):
    arrays = {"H": faded(8, [1])[..., 0], "h": faded(2, [1])[..., 0]}
    scenario = scenario_of(tmp_path, arrays, sum_paths=True)
    assert_allclose(faultyris.draw_system(scenario).bs_ris_channel, arrays["H"])
    assert "channel.sum_paths has no effect" in file_warnings(scenario)[0]


@pytest.mark.parametrize(
    ("draw", "gains", "sign"),
    [
        (waves, [1, 1, 1], "is a single wave"),
        (faded, [1, 0.7, 0.5], "falls steadily"),
        (faded, [0.5, 0.1, 1], "varies in power"),
        (faded, [1, 1, 1], None),
    ],
)
def test_realisations_that_look_like_paths_are_said_to(draw, gains, sign, tmp_path):
    [warning] = file_warnings(scenario_of(tmp_path, {"H": draw(8, gains), "h": draw(2, gains)}))
    assert "read as 3 realisations" in warning
    assert ("channel.sum_paths" in warning) == bool(sign)
    assert (sign or "") in warning


@pytest.mark.parametrize(
    ("bs_gains", "user_gains"), [([1, 1, 0], [1, 1, 1]), ([1, 1, 1], [1, 1]), ([1, 0.5], [1, 0.5])]
)
def test_a_refusal_that_paths_would_explain_names_the_key(bs_gains, user_gains, tmp_path):
    arrays = {"H": waves(8, bs_gains), "h": waves(2, user_gains)}
    with pytest.raises((faultyris.InputError, faultyris.InfeasibleError), match="l.sum_paths"):
        faultyris.design(scenario_of(tmp_path, arrays), "naive")


@pytest.mark.parametrize("name", ["H", "h"])
@pytest.mark.parametrize(("factor", "cause"), [(1e200, "too large"), (1e-200, "too small")])
def test_an_absurd_amplitude_is_refused_by_name(name, factor, cause, tmp_path):
    arrays = {"H": faded(8, [1]), "h": faded(2, [1])}
    with pytest.raises(faultyris.InputError, match=f"c.mat: {name}: .*{cause}"):
        scenario_of(tmp_path, arrays | {name: factor * arrays[name]})
