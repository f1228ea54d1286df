import dataclasses
import re
import subprocess
import sys
from pathlib import Path

import pytest

import nrp_toolkit as nrp

ROOT = Path(__file__).parents[2]


def test_every_public_error_is_an_nrp_error():
    classes = [value for name in nrp.__all__ if isinstance(value := getattr(nrp, name), type)]
    errors = [c for c in classes if issubclass(c, Exception) and not issubclass(c, Warning)]
    assert nrp.InputError in errors
    assert all(issubclass(error, nrp.NrpError) for error in errors)


def test_the_manual_describes_exactly_the_exported_names():
    page = (ROOT / "docs/reference/api.md").read_text()
    described = set(re.findall(r"^::: (\S+)", page, re.MULTILINE))
    exported = {*nrp.__all__, "kernels"} - {"__version__"}
    assert described == {f"nrp_toolkit.{name}" for name in exported}


@pytest.mark.parametrize("name", ["Instance", "Problem", "Result", "TourInstance"])
def test_the_classes_of_a_public_class_s_fields_are_exported(name):
    modules = nrp, nrp.rules, nrp.tour_rules
    exported = {each for module in modules for each in module.__all__}
    types = str([field.type for field in dataclasses.fields(getattr(nrp, name))])
    needed = set(re.findall(r"nrp_[\w.]+\.(\w+)", types))
    assert needed
    assert needed <= exported


def test_names_are_listed_without_being_imported():
    code = """if True:
        import sys
        before = set(sys.modules)
        import nrp_toolkit as nrp
        assert set(sys.modules) - before == {"nrp_toolkit"}
        assert {"solve", "HARD", "rules"} <= set(nrp.__all__) <= set(dir(nrp))
        assert not hasattr(nrp, "exported")
        assert "nrp_io.instance" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_written_penalty_is_the_validators(tmp_path):
    ward = nrp.read_instance("ward")
    empty = nrp.Roster(ward, {employee.id: ((),) * 28 for employee in ward.employees})
    nrp.write_roster(dataclasses.replace(empty, claimed_penalty=0), tmp_path / "ward.roster")
    claimed = nrp.read_roster(tmp_path / "ward.roster", ward).claimed_penalty
    assert claimed == nrp.validate(ward, empty).penalty > 0


@pytest.mark.parametrize("page", ["README.md", "docs/reference/python.md"])
def test_documented_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    names = {}
    exec(code.replace("time_limit=10", "max_iterations=2, threads=1"), names)
    assert names["report"].penalty == names["result"].penalty
