import numpy as np
import pytest

from faultyris.figures import diagnosis
from faultyris.study.diagnosis import DIAGNOSIS, METHODS
from tests.figures import summaries
from tests.support import trial_of


def test_each_method_is_a_curve_of_means_against_readings(tmp_path, monkeypatch):
    monkeypatch.setitem(summaries.SIZES, "method", len(METHODS))
    missed = np.arange(20.0).reshape(2, 5, 2)  # trial, method, readings
    given = {"diagnosis_readings": [16, 32], "diagnosis_missed": missed}
    chart, caption = summaries.drawn(tmp_path, summaries.study_with(), "diagnosis", **given)
    curve = chart.panels[0].curves[2]
    assert curve.rows[0]["label"] == "Known channels, powers"
    assert list(curve.places) == [16, 32]
    assert curve.column("value") == pytest.approx([9, 10])
    assert f"{diagnosis.SNR_DB} dB" in caption


def test_a_trial_misses_every_fault_until_there_are_enough_readings():
    small = {"ris.rows": 4, "ris.columns": 6, "faults.count": 4, "bs.antennas": 8}
    trial = trial_of("naive", small)
    record = DIAGNOSIS.record(trial)
    assert record["diagnosis_readings"].tolist() == [8, 16, 32, 64, 128]
    assert record["diagnosis_missed"][3].tolist() == [4, 4, 4, 0, 0]
    assert not record["diagnosis_false_alarms"][3].any()
