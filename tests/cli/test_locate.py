import numpy as np
import pytest
from scipy.io import savemat

import faultyris
from tests.api.test_location import samples, sequence


@pytest.fixture
def result(command):
    sequence().save("design.nc")
    return sequence()


def test_the_command_prints_what_the_function_finds_and_draws_the_map(command, result, tmp_path):
    echo, empty = (
        faultyris.simulate_echo(result, at, seed=n) for n, at in enumerate([(-8, 36), None])
    )
    savemat("echo.mat", {"echo": np.moveaxis(echo, 0, -1)})
    np.savez("empty.npz", echo=empty)
    status, out, _ = command(
        "locate", "design.nc", "echo.mat", "--background=empty.npz", "--map=m.png"
    )
    assert status == 0
    assert out == f"{faultyris.locate(result, echo, empty)}\nWrote m.png\n"
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_takes_samples_and_the_papers_form(command, result):
    received, sent = samples(result, np.random.default_rng(0), (-8, 36))
    np.savez("samples.npz", received=received, transmitted=sent)
    _, out, _ = command("locate", "design.nc", "samples.npz", "--paper-echo")
    assert "leave out --paper-echo" in out


@pytest.mark.parametrize("echo", [np.full((3, 8, 8), 1j), np.full((4, 8, 8), 1j * np.nan)])
def test_a_bad_echo_is_refused_with_its_files_name(command, result, echo):
    np.savez("bad.npz", echo=echo)
    status, _, error = command("locate", "design.nc", "bad.npz")
    assert status == 2
    assert "bad.npz: echo" in error
