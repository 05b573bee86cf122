"""The link from the base station to the users, `channel.direct_link`."""

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.model.communication import effective_channels
from faultyris.model.streams import complex_normal, unit_phasors
from faultyris.readers.design_file import read_design_file
from faultyris.readers.scenario_file import file_warnings, trials_allowed
from tests.readers.writers import PLAIN
from tests.support import small

RANDOM = np.random.default_rng(3)
LINKS = {
    "H": 1e-3 * complex_normal(RANDOM, 8, 24),
    "h": 1e-3 * complex_normal(RANDOM, 2, 24),
    "Hd": 1e-5 * complex_normal(RANDOM, 2, 8),
}


def scenario_with(path, arrays, users=2, **keys):
    PLAIN.get(path.name, PLAIN["c.npz"])(path, arrays)
    return small({"users.count": users, "channel": {"file": path, "direct_link": True} | keys})


@pytest.mark.parametrize("conjugate", [False, True])
@pytest.mark.parametrize("users", [1, 2])
@pytest.mark.parametrize(
    ("convention", "shapes", "heard"),
    [
        (
            "paper",
            [(8, 24), (-1, 24), (-1, 8)],
            lambda H, h, d, t: h.conj() @ t @ H.conj().T + d.conj(),
        ),
        (
            "downlink",
            [(24, 8), (24, -1), (8, -1)],
            lambda G, h, d, t: h.conj().T @ t @ G + d.conj().T,
        ),
        ("physical", [(24, 8), (-1, 24), (-1, 8)], lambda G, h, d, t: h @ t @ G + d),
    ],
)
def test_the_users_hear_what_the_conventions_formula_says(
    convention, shapes, heard, users, conjugate, tmp_path
):
    links = [LINKS["H"], LINKS["h"][:users], LINKS["Hd"][:users]]
    links = [link.reshape(shape) for link, shape in zip(links, shapes, strict=True)]
    saved = dict(zip(LINKS, [link.conj() if conjugate else link for link in links], strict=True))
    keys = {"convention": convention, "conjugate": conjugate}
    system = faultyris.draw_system(scenario_with(tmp_path / "v7.mat", saved, users, **keys))
    v = unit_phasors(np.random.default_rng(0), 24)
    assert_allclose(effective_channels(system, v), heard(*links, np.diag(v).conj().T))


def test_the_order_of_the_elements_leaves_the_antennas_alone(tmp_path):
    scenario = scenario_with(tmp_path / "c.npz", LINKS, element_order="columns")
    assert_array_equal(faultyris.draw_system(scenario).direct_channel, LINKS["Hd"])
    assert file_warnings(scenario) == []


@pytest.mark.parametrize("name", PLAIN)
@pytest.mark.parametrize("varying", [["Hd"], ["H", "h"], ["H", "h", "Hd"]])
@pytest.mark.parametrize("axis", [0, 2])
def test_any_of_the_links_may_have_realisations(axis, varying, name, tmp_path):
    draws = {key: np.stack([-LINKS[key], LINKS[key], 2 * LINKS[key]], axis) for key in varying}
    scenario = scenario_with(tmp_path / name, LINKS | draws)
    assert trials_allowed(scenario) == 3
    system = faultyris.draw_system(scenario, 1)
    assert_array_equal(system.direct_channel, LINKS["Hd"])
    assert_array_equal(system.ris_user_channel, LINKS["h"])


def test_a_link_that_is_not_used_gets_a_warning_whose_advice_works(tmp_path):
    arrays = {"H": LINKS["H"], "h": LINKS["h"], "bypass": LINKS["Hd"]}
    unused = scenario_with(tmp_path / "c.npz", arrays, direct_link=False)
    [warning] = file_warnings(unused)
    assert warning.endswith("set channel.direct_link: true and channel.direct_variable: bypass")
    assert faultyris.draw_system(unused).direct_channel.size == 0
    used = scenario_with(tmp_path / "c.npz", arrays, direct_variable="bypass")
    assert_array_equal(faultyris.draw_system(used).direct_channel, LINKS["Hd"])


@pytest.mark.parametrize(
    ("direct", "message"),
    [
        ({}, "has no variable 'Hd' .*channel.direct_link .*channel.direct_variable"),
        ({"Hd": LINKS["Hd"].T}, r"Hd: is 8 × 2; it must be 2 × 8 \(users.count by bs.antennas"),
        ({"Hd": 20 * np.log10(abs(LINKS["Hd"]))}, "Hd: is real .* looks like dB"),
    ],
)
def test_a_missing_or_wrong_link_is_refused(direct, message, tmp_path):
    with pytest.raises(faultyris.InputError, match=f"c.npz: {message}"):
        scenario_with(tmp_path / "c.npz", {"H": LINKS["H"], "h": LINKS["h"]} | direct)


def test_a_user_is_blocked_only_if_both_its_links_are(tmp_path):
    first_only = np.array([[1], [0]])
    for key in ("h", "Hd"):
        scenario = scenario_with(tmp_path / "c.npz", LINKS | {key: LINKS[key] * first_only})
        assert file_warnings(scenario) == []
    blocked = {key: LINKS[key] * first_only for key in ("h", "Hd")}
    with pytest.raises(faultyris.InputError, match="h and Hd: the channel of user 2 of 2 is all"):
        scenario_with(tmp_path / "c.npz", LINKS | blocked)


def test_a_stored_design_gives_its_direct_link_back(tmp_path):
    faultyris.design(scenario_with(tmp_path / "c.npz", LINKS), "naive").save(tmp_path / "d.nc")
    keys = {"channel.file": tmp_path / "d.nc"}
    again = small(keys | {"channel.direct_link": True})
    assert_array_equal(faultyris.draw_system(again).direct_channel, LINKS["Hd"])
    assert read_design_file(tmp_path / "d.nc", again).warnings == []
    [warning] = file_warnings(small(keys))
    assert "direct_channel: is not used" in warning


def test_a_design_file_with_its_own_direct_link_says_how_to_use_it(tmp_path):
    design = {"v": np.exp(1j * np.arange(24)), "W": np.full((8, 2), 0.1j)}
    scipy.io.savemat(tmp_path / "d.mat", design | LINKS)
    [warning] = read_design_file(tmp_path / "d.mat", small()).warnings
    assert "(H, h, Hd) are not used" in warning
    assert warning.endswith("--set channel.direct_link=true")
    scenario = scenario_with(tmp_path / "c.npz", LINKS)
    assert read_design_file(tmp_path / "d.mat", scenario).warnings == []


def test_the_keys_for_a_users_file_are_not_applied_again_to_ours(tmp_path):
    keys = {"conjugate": True, "element_order": "columns", "direct_variable": "Hd"}
    result = faultyris.design(scenario_with(tmp_path / "c.npz", LINKS, **keys), "naive")
    result.save(tmp_path / "d.nc")
    again = small({"channel": keys | {"file": tmp_path / "d.nc", "direct_link": True}})
    for name in ("bs_ris_channel", "ris_user_channel", "direct_channel"):
        assert_array_equal(
            getattr(faultyris.draw_system(again), name), getattr(result.system, name)
        )
    [warning] = file_warnings(again)
    assert "ignores channel.conjugate, channel.element_order" in warning
