"""The README's commands run as written."""

import re
import shlex
from pathlib import Path

from click.testing import CliRunner

from nrp_toolkit.cli import main

README = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")


def test_the_first_screen():
    result = CliRunner().invoke(main, ["solve", "ward"])
    shown = re.findall(r"^(?:Status|Penalty)  .*", README, re.MULTILINE)
    assert len(shown) == 2
    assert set(shown) <= set(result.stdout.splitlines())


def test_the_commands_of_each_task(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in re.findall(r"^nrp (.*)", README, re.MULTILINE):
        result = CliRunner().invoke(main, shlex.split(command))
        assert result.exit_code == 0, (command, result.output)
    assert (tmp_path / "bundle/Instance1.Solution.607.roster").exists()
    assert (tmp_path / "roster.xlsx").exists()
    assert "ORTEC01" in (tmp_path / "results" / "results.md").read_text(encoding="utf-8")
