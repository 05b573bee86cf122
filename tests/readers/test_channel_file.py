import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.model.communication import effective_channels
from faultyris.model.streams import complex_normal, unit_phasors
from faultyris.readers.scenario_file import file_warnings, trials_allowed
from tests.readers.writers import PLAIN, STRUCTURED, cell
from tests.support import save_mat73, small, small_result

WRITERS = {
    "v5.mat": lambda path, **arrays: scipy.io.savemat(path, arrays),
    "v73.mat": save_mat73,
    "arrays.npz": np.savez,
    "design.nc": lambda path, **arrays: small_result("naive").save(path),
}


def scenario_with(path, users=2, **keys):
    return small({"users.count": users, "channel": keys | {"file": path}})


def assert_reads_back(system, path, trial=7, **keys):
    found = faultyris.draw_system(scenario_with(path, **keys), trial)
    assert_array_equal(found.bs_ris_channel, system.bs_ris_channel)
    assert_array_equal(found.ris_user_channel, system.ris_user_channel)


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_channels(name, system, tmp_path):
    WRITERS[name](tmp_path / name, H=system.bs_ris_channel, h=system.ris_user_channel)
    assert_reads_back(system, tmp_path / name)
    assert file_warnings(scenario_with(tmp_path / name)) == []


@pytest.mark.parametrize("users", [1, 2])
@pytest.mark.parametrize(
    ("convention", "shapes", "heard"),
    [
        ("paper", ((8, 24), (-1, 24)), lambda H, h, theta: h.conj() @ theta @ H.conj().T),
        ("downlink", ((24, 8), (24, -1)), lambda G, h_r, theta: h_r.conj().T @ theta @ G),
        ("physical", ((24, 8), (-1, 24)), lambda G, h, theta: h @ theta @ G),
    ],
)
def test_each_convention_gives_the_power_of_its_own_formula(
    convention, shapes, heard, users, tmp_path
):
    random = np.random.default_rng(1)
    first = 1e-3 * complex_normal(random, *shapes[0])
    second = 1e-3 * complex_normal(random, users * 24).reshape(shapes[1])
    v, x = unit_phasors(random, 24), complex_normal(random, 8)
    path = tmp_path / "c.mat"
    scipy.io.savemat(path, {"G": first, "Hr": second})
    keys = {"users": users, "bs_ris_variable": "G", "ris_user_variable": "Hr"}
    system = faultyris.draw_system(scenario_with(path, convention=convention, **keys))
    expected = abs(heard(first, second, np.diag(v).conj().T) @ x) ** 2
    assert_allclose(abs(effective_channels(system, v) @ x) ** 2, expected)
    for other in {"paper", "downlink", "physical"} - {convention}:
        with pytest.raises(faultyris.InputError, match=f"fit channel.convention: {convention} "):
            scenario_with(path, convention=other, **keys)


@pytest.mark.parametrize("version", STRUCTURED)
@pytest.mark.parametrize(
    ("convention", "saved"),
    [
        ("paper", lambda H, h: {"run": {"channel": {"H": H, "h": h}, "name": "a"}}),
        ("paper", lambda H, h: {"H": H[:, None, :, None], "h": h[None]}),
        ("paper", lambda H, h: {"H": cell(H), "h": cell(*h[:, :, None])}),
        ("paper", lambda H, h: {"H": H, "users": cell(*({"h": row[None]} for row in h))}),
        ("downlink", lambda H, h: {"H": H.conj().T, "h": cell(*h[:, :, None])}),
        ("physical", lambda H, h: {"H": H.conj().T, "h": cell(*h[:, None].conj())}),
    ],
)
def test_structs_cells_and_spare_axes(convention, saved, version, system, tmp_path):
    STRUCTURED[version](tmp_path / "c.mat", saved(system.bs_ris_channel, system.ris_user_channel))
    assert_reads_back(system, tmp_path / "c.mat", convention=convention)


@pytest.mark.parametrize("name", PLAIN)
@pytest.mark.parametrize(("axis", "count"), [(0, 2), (0, 8), (1, 3), (2, 2), (2, 24)])
def test_trial_n_takes_realisation_n_on_any_axis(axis, count, name, system, tmp_path):
    links = {"H": system.bs_ris_channel, "h": system.ris_user_channel}
    draws = {
        key: np.stack([link * 1j ** (n - 1) for n in range(count)], axis)
        for key, link in links.items()
    }
    PLAIN[name](tmp_path / name, draws)
    if (axis, count) == (2, 24):  # either of the last two axes could be the elements
        with pytest.raises(faultyris.InputError, match="which axis counts the realisations"):
            scenario_with(tmp_path / name)
        return
    assert_reads_back(system, tmp_path / name, trial=1)
    scenario = scenario_with(tmp_path / name)
    assert trials_allowed(scenario) == count
    with pytest.raises(faultyris.InputError, match=f"trials 0 to {count - 1}; there is none"):
        faultyris.draw_system(scenario, count)


def test_realisations_may_be_a_cell_and_one_link_may_be_fixed(system, tmp_path):
    h = system.ris_user_channel
    scipy.io.savemat(tmp_path / "c.mat", {"H": system.bs_ris_channel, "h": cell(-h, h, 2 * h)})
    assert_reads_back(system, tmp_path / "c.mat", trial=1)


def test_two_users_are_not_taken_for_two_realisations_of_one(system, tmp_path):
    np.savez(tmp_path / "c.npz", H=system.bs_ris_channel, h=system.ris_user_channel)
    assert trials_allowed(scenario_with(tmp_path / "c.npz")) is None
    with pytest.raises(faultyris.InputError, match="users.count is 1; set it to 2"):
        scenario_with(tmp_path / "c.npz", users=1)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda a: a | {"Hd": a["H"][:, :2]}, "set channel.direct_link: true"),
        (lambda a: a | {"pl": 3.0, "leak": a["H"][:, :3]}, "not used: leak (8 × 3), pl"),
        (lambda a: a | {"H": a["H"] / a["H"].std()}, "H: has a mean gain of 0.0 dB"),
        (lambda a: a | {"H": a["H"] / np.linalg.norm(a["H"])}, "no path loss"),
        (lambda a: a | {"h": a["h"].real}, "h: is real"),
        (lambda a: a | {"h": np.stack([a["h"]] * 3)}, "read as 3 realisations"),
    ],
)
def test_what_is_unused_or_unlikely_gets_one_warning(change, warning, system, tmp_path):
    arrays = change({"H": system.bs_ris_channel, "h": system.ris_user_channel})
    np.savez(tmp_path / "c.npz", **arrays)
    [found] = file_warnings(scenario_with(tmp_path / "c.npz"))
    assert warning in found


def test_the_config_states_the_order_and_the_conjugation(system, tmp_path):
    def by_columns(rows):
        return np.array([row.reshape(4, 6).ravel(order="F") for row in rows.conj()])

    np.savez(
        tmp_path / "c.npz",
        H=by_columns(system.bs_ris_channel),
        h=by_columns(system.ris_user_channel),
    )
    assert_reads_back(system, tmp_path / "c.npz", element_order="columns", conjugate=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda a: a | {"H": a["H"].T},
            "H: is 24 × 8; it must be 8 × 24 .*channel.convention is paper",
        ),
        (lambda a: a | {"h": a["h"][:1]}, r"h: is 1 × 24; it must be 2 × 24 \(users.count"),
        (lambda a: a | {"H": a["H"] * [[np.nan]]}, r"H: entry \(1, 1\), counted from 1, is NaN"),
        (lambda a: a | {"h": a["h"].T}, "h: is 24 × 2.*If each column is an h_k"),
        (lambda a: a | {"H": 20 * np.log10(abs(a["H"]))}, "H: is real .* looks like dB"),
        (lambda a: a | {"H": -20 * np.log10(abs(a["H"]))}, "H: is real .* looks like dB"),
        (lambda a: a | {"H": 20 * np.log10(a["H"])}, "H: has a real part .* looks like dB"),
        (lambda a: a | {"h": np.angle(a["h"])}, "h: is real .* phases in radians"),
        (lambda a: a | {"H": np.stack([a["H"].real, a["H"].imag])}, "H: .*make it the last axis"),
        (lambda a: a | {"h": abs(a["h"])}, "h: .*magnitudes with no phase"),
        (
            lambda a: {"H": np.stack([a["H"]] * 3), "h": np.stack([a["h"]] * 4)},
            "H is 3 × 8 × 24 and h is 4 × 2 × 24; they must hold as many",
        ),
        (
            lambda a: a | {"h": np.stack([abs(a["h"]), np.angle(a["h"])], axis=-1)},
            "h: .*look like a magnitude and a phase",
        ),
        (lambda a: a | {"H": 0 * a["H"]}, "H: is all zero"),
        (lambda a: a | {"H": a["H"].astype(str)}, "H: must hold numbers"),
        (lambda a: a | {"H_BR": a["H"]}, "has both 'H' and 'H_BR'"),
        (lambda a: {"G": a["H"]}, "has no variable 'H' or .*; it holds G.*channel.bs_ris_variable"),
    ],
)
def test_a_bad_file_names_the_variable_and_the_fix(change, message, system, tmp_path):
    np.savez(
        tmp_path / "c.npz", **change({"H": system.bs_ris_channel, "h": system.ris_user_channel})
    )
    with pytest.raises(faultyris.InputError, match=f"c.npz: {message}"):
        small({"channel.file": tmp_path / "c.npz"})


@pytest.mark.parametrize("name", ["c.h5", "c.nc"])
@pytest.mark.parametrize("convention", ["paper", "physical"])
def test_the_hint_for_matlabs_order_of_axes_gives_the_true_channels(
    convention, name, system, tmp_path
):
    H, h = system.bs_ris_channel, system.ris_user_channel
    links = {"H": H, "h": h} if convention == "paper" else {"H": H.conj().T, "h": h.conj()}
    parts = {
        f"{k}_{part}": getattr(v, part).T for k, v in links.items() for part in ("real", "imag")
    }
    PLAIN[name](tmp_path / name, parts)
    with pytest.raises(faultyris.InputError, match="may be reversed.*reversed_axes: true") as hint:
        scenario_with(tmp_path / name)
    assert ("true and channel.convention: physical" in str(hint.value)) == (convention != "paper")
    assert_reads_back(system, tmp_path / name, reversed_axes=True, convention=convention)


def test_a_blocked_user_is_named_with_its_realisation(system, tmp_path):
    h = np.stack([system.ris_user_channel] * 3)
    h[2, 1] = 0
    np.savez(tmp_path / "c.npz", H=system.bs_ris_channel, h=h)
    message = "h: the channel of user 2 of 2 is all zero in the realisation of trial 2"
    with pytest.raises(faultyris.InputError, match=message):
        scenario_with(tmp_path / "c.npz")
