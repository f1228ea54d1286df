"""The manual's notebooks run, and are stored with their outputs."""

import json
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[2] / "docs/notebooks"
each_notebook = pytest.mark.parametrize(
    "file", sorted(FOLDER.glob("*.ipynb")), ids=lambda f: f.stem
)


def kinds_of_output(notebook):
    """Return what each cell shows. Warnings, such as that of a first compilation, may vary."""
    return [
        {kind for out in cell.outputs for kind in out.get("data") or [out.name]} - {"stderr"}
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]


@each_notebook
@pytest.mark.slow
def test_a_notebook_runs_and_shows_the_kinds_of_output_that_are_stored(file, tmp_path, monkeypatch):
    for name in ("NRP_DATA", "MPLBACKEND"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(file, as_version=4)
    stored = kinds_of_output(notebook)
    NotebookClient(notebook, timeout=600).execute(cwd=str(tmp_path))
    assert kinds_of_output(notebook) == stored


@each_notebook
def test_stored_outputs_are_from_one_clean_run(file):
    notebook = nbformat.read(file, as_version=4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert not [out for out in outputs if out.output_type == "error" or out.get("name") == "stderr"]
    assert not re.search(r"""[\s"'(]/\w+/\w+""", json.dumps(outputs)), "a path of the machine"
