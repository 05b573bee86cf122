from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.model.communication import check_feasibility
from faultyris.model.states import circle_through, nearest_state, round_to_states
from faultyris.model.streams import complex_normal
from tests.support import arbitrary_design, small


def test_state_n_reflects_with_n_quarter_turns_and_v_is_its_conjugate():
    system = faultyris.draw_system(small({"ris.bits": 2}))
    assert_allclose(system.states, [1, -1j, -1, 1j], atol=1e-15)
    assert list(system.state_labels) == ["0", "1", "2", "3"]
    assert not faultyris.draw_system(small()).states.size


def test_the_amplitude_model_dips_at_the_reflection_phase_90_degrees_before_its_offset():
    keys = {"bits": 2, "min_amplitude": 0.2, "amplitude_offset_deg": 180, "amplitude_exponent": 2}
    system = faultyris.draw_system(small({"ris": keys}))
    assert_allclose(system.states.conj(), [0.4, 0.2j, -0.4, -1j], atol=1e-15)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ris.min_amplitude": 0.2}, "ris.min_amplitude: the amplitude model needs ris.bits"),
        ({"ris.bits": 2, "ris.amplitude_exponent": 2}, "ris.amplitude_exponent: has no effect"),
        ({"ris.amplitude_offset_deg": 0}, "ris.amplitude_offset_deg: has no effect"),
        ({"ris.bits": 2, "ris.states_file": "a.csv"}, "ris.bits: .* ris.states_file"),
        ({"ris.min_amplitude": 0.2, "ris.states_file": "a.csv"}, "amplitudes of its own"),
        ({"ris.bits": 2, "evaluation.phase_bits": 2}, "evaluation.phase_bits: .* ris.bits"),
        ({"ris.states_file": "a.csv", "evaluation.phase_bits": 2}, "phase_bits: .*states_file"),
    ],
)
def test_a_key_that_would_be_ignored_is_refused(keys, message):
    with pytest.raises(faultyris.InputError, match=message):
        small(keys)


def test_the_nearest_of_very_many_states_is_the_rounded_phase():
    states = np.exp(2j * np.pi * np.arange(2**14) / 2**14)
    surface = complex_normal(np.random.default_rng(0), 150)
    rounded = np.round(np.angle(surface) / (2 * np.pi) * 2**14) % 2**14
    assert_array_equal(nearest_state(states, surface), rounded)


@pytest.mark.parametrize("degrees", [[20, 200], [0, 100, 170], [0, 45, 90, 200, 300]])
def test_states_on_a_circle_give_that_circle(degrees):
    states = 0.3 - 0.1j + 0.6 * np.exp(1j * np.radians(degrees))
    assert_allclose(circle_through(states), [0.3 - 0.1j, 0.6], atol=1e-12)


def test_states_near_one_line_give_no_huge_circle():
    centre, radius = circle_through(np.array([0, 0.5 + 0.001j, 1]))
    assert centre == pytest.approx(0.5, abs=0.01)
    assert radius < 0.5


def test_elements_with_states_of_their_own_are_rounded_to_those_and_checked_on_those(system):
    random = np.random.default_rng(0)
    own, wanted = complex_normal(random, 24, 4), complex_normal(random, 3, 24)
    expected = [[min(own[n], key=lambda s: abs(s - v[n])) for n in range(24)] for v in wanted]
    assert_array_equal(round_to_states(own, wanted), expected)

    system = replace(system, element_states=own, states=1j ** np.arange(4))
    design = replace(arbitrary_design(system), surface=system.realise(own[:, 1]))
    assert check_feasibility(system, design).modulus_error == 0
    nominal = replace(design, surface=system.realise(np.ones(24)))
    assert "on none of the 4 states" in check_feasibility(system, nominal).violations[-1]
