import numpy as np
import pytest

import faultyris

SMALL = {"ris.rows": 4, "ris.columns": 5, "ris.bits": 2, "faults.count": 3, "bs.antennas": 6}


@pytest.fixture(scope="module")
def bench():
    system = faultyris.draw_system(faultyris.load_scenario(overrides=SMALL))
    patterns = faultyris.probe_patterns(SMALL)
    return (
        system.faulty,
        patterns,
        faultyris.effective_channels(system, system.realise(patterns.conj())),
    )


def test_the_fitted_links_give_the_readings_back(bench):
    faulty, patterns, rows = bench
    found = faultyris.diagnose(patterns, response=rows)
    fitted = found["direct"].values + patterns @ found["coefficient"].values.T
    assert fitted == pytest.approx(rows.reshape(len(rows), -1), rel=1e-6)
    assert (found["verdict"] == np.where(faulty, "faulty", "working")).all()
    assert found["gain_db"][~faulty].median() == pytest.approx(0)


def test_powers_give_links_in_root_milliwatts(bench):
    faulty, patterns, rows = bench
    found = faultyris.diagnose(patterns, power_dbm=20 * np.log10(np.abs(rows[:, :, 0])))
    fitted = found["direct"].values + patterns @ found["coefficient"].values.T
    assert np.abs(fitted) == pytest.approx(np.abs(rows[:, :, 0]), abs=0.01 * np.abs(rows).max())
    assert ((found["verdict"] == "faulty") == faulty).all()


def test_one_users_antennas_are_matched_to_that_user(bench):
    faulty, patterns, rows = bench
    other_faults = SMALL | {"faults.count": 9}
    found = faultyris.diagnose(patterns[:16], response=rows[:16, 2], scenario=other_faults)
    assert found.attrs["channels"] == "known, of user 2"
    assert ((found["verdict"] == "faulty") == faulty).all()


def test_what_cannot_be_told_is_logged(bench, caplog):
    _, patterns, _ = bench
    found = faultyris.diagnose(patterns[:40], np.linspace(-60, -50, 40))
    assert caplog.messages == found.attrs["warnings"]
    assert "about 120 different patterns" in caplog.text


@pytest.mark.parametrize(
    ("patterns", "arguments", "cause"),
    [
        (np.ones((3, 4)), {}, "either power_dbm"),
        (np.ones((3, 4)), {"power_dbm": np.ones((2, 3))}, "transposed"),
        (np.ones((3, 4)), {"power_dbm": [-50, np.nan, -50]}, r"entry \[1\] is NaN"),
        (np.ones((3, 4)), {"power_dbm": [1e-6, 2e-6, 1e-7]}, "like linear powers"),
        (np.ones((3, 4)), {"power_dbm": [1j, 1, 1]}, "as response"),
        (np.ones((3, 4)), {"response": [-50, -51, -52]}, "as power_dbm"),
        ([[0, 1], [2, 3]], {"power_dbm": [-50, -51]}, "complex reflection"),
        (["01", "10"], {"power_dbm": [-50, -51]}, "array of numbers"),
        (np.ones((2, 4)), {"response": [1j, 1], "scenario": SMALL}, "ris.columns is 20"),
        (np.ones((2, 20)), {"response": [1j, 1], "scenario": SMALL}, "4 users and 6 antennas"),
    ],
)
def test_bad_input_names_its_cause(patterns, arguments, cause):
    with pytest.raises(faultyris.InputError, match=cause):
        faultyris.diagnose(patterns, **arguments)
