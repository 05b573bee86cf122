import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from faultyris import InputError
from faultyris.model.streams import complex_normal
from faultyris.readers.measurements import read_echo, read_measured_rows
from tests.readers.writers import cell

RANDOM = np.random.default_rng(0)
ECHO, ROWS = complex_normal(RANDOM, 3, 4, 4), complex_normal(RANDOM, 3, 2, 4)
FORMS = {
    "first": lambda values: values,
    "last": lambda values: np.moveaxis(values, 0, -1),
    "cell": cell,
    "two parts": lambda values: np.stack([values.real, values.imag], axis=-1),
}


def saved(folder, **arrays):
    savemat(folder / "file.mat", arrays)
    return folder / "file.mat"


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_the_patterns_may_be_on_either_end_or_in_a_cell(form, tmp_path):
    path = saved(tmp_path, echo=form(ECHO), background=form(2 * ECHO), measured=form(ROWS))
    found = read_echo(path, 3, 4).arguments
    assert_allclose([found["echo"], found["background"]], [ECHO, 2 * ECHO])
    assert_allclose(read_measured_rows(path, 2, 4, patterns=3), ROWS)


def test_samples_of_the_empty_scene_give_its_echo(tmp_path):
    sent = np.tile(np.fft.fft(np.eye(10))[:4], (3, 1, 1))  # X Xᴴ / T is the identity
    path = saved(tmp_path, Y=ECHO @ sent, X=sent)
    assert_allclose(read_echo(path, 3, 4).arguments["transmitted"], sent)
    assert_allclose(read_echo(path, 3, 4, background=True).arguments["background"], ECHO)


def test_a_shape_that_leaves_the_pattern_axis_open_is_warned_of(tmp_path):
    [warning] = read_echo(saved(tmp_path, data=ECHO[:, :3, :3]), 3, 3).warnings
    assert "the first is taken" in warning


@pytest.mark.parametrize(
    ("arrays", "patterns", "cause"),
    [
        ({"echo": ECHO}, 2, "is 3 × 4 × 4; it must be 2 × 4 × 4"),
        ({"echo": ECHO}, 1, "the design has one pattern"),
        ({"echo": abs(ECHO)}, 3, "is real"),
        ({"echo": ECHO * np.nan}, 3, "NaN"),
        ({"a": ECHO, "b": ECHO}, 3, "has no variable 'echo'"),
        ({"received": ECHO}, 3, "need those that were transmitted"),
        ({"received": ECHO, "transmitted": ECHO[..., :2]}, 3, "have 4 and 2 snapshots"),
    ],
)
def test_a_wrong_echo_is_refused_with_its_cause(arrays, patterns, cause, tmp_path):
    with pytest.raises(InputError, match=f"file.mat: .*{cause}"):
        read_echo(saved(tmp_path, **arrays), patterns, 4)
