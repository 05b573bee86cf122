"""The notebooks in examples/."""

import json

import pytest

from tests.support import ROOT

NOTEBOOKS = [ROOT / "examples" / name for name in ("own_scheme.ipynb", "damaged_surface.ipynb")]
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_a_notebook_is_stored_with_its_pictures(path):
    cells = json.loads(path.read_bytes())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2


@pytest.mark.notebook
@each_notebook
def test_a_notebook_runs_in_an_empty_folder_with_every_trial_ok(path, tmp_path, monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.delenv("MPLBACKEND", raising=False)  # the kernel then picks its inline one
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("assert (data['status'] == 'ok').all()"))
    nbclient.execute(notebook, cwd=tmp_path, timeout=900)
    nbformat.write(notebook, tmp_path / path.name)  # to look at, if a check fails
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    assert not any("Warning:" in output.get("text", "") for output in outputs)
