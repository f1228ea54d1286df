import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
@pytest.mark.parametrize(("ci", "outcome"), [("", "1 skipped"), ("1", "1 error")])
def test_folder_without_the_data_skips_outside_ci(tmp_path, ci, outcome):
    (tmp_path / "conftest.py").write_bytes((Path(__file__).parents[1] / "conftest.py").read_bytes())
    (tmp_path / "test_one.py").write_text("def test_one(data):\n    assert data.is_dir()\n")
    settings = {"NRP_DATA": str(tmp_path), "CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-q"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | settings, capture_output=True, check=False
    )
    assert outcome.encode() in done.stdout
