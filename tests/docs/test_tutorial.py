"""The tutorial and the ward guide run in order, and print what they show."""

import json
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_toolkit.cli import main

GUIDES = Path(__file__).parents[2] / "docs/guides"
PAGE = (GUIDES / "tutorial.md").read_text(encoding="utf-8")


def check_command(command, shown, status=0):
    """A line of three dots stands for any number of lines."""
    result = CliRunner().invoke(main, shlex.split(command))
    assert result.exit_code == status, (command, result.output)
    lines = [r"(?:.*\n)*" if line == "..." else re.escape(line) + r"\n" for line in shown]
    assert re.fullmatch("".join(lines), result.stdout), (command, result.stdout)


def test_from_the_example_to_a_bundle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NRP_DATA", raising=False)
    names = {}
    for language, block in re.findall(r"```(console|python)\n(.*?)```", PAGE, re.DOTALL):
        if language == "python":
            exec(block, names)
            continue
        for step in block.split("$ nrp ")[1:]:
            command, *shown = step.splitlines()
            check_command(command, shown)

    assert names["report"].penalty > 2
    assert "<html" in Path("best.html").read_text(encoding="utf-8")
    assert json.loads(Path("bundle/manifest.json").read_text(encoding="utf-8"))["penalty"] == 2
    check_command("validate ward bundle/ward.Solution.2.xml", ["...", "Penalty     2", "..."])


@pytest.mark.slow
def test_from_a_new_ward_to_a_sick_call(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, ward = (GUIDES / "ward.md").read_text(encoding="utf-8"), Path("ward.toml")
    blocks = re.findall(r"```(console|toml)\n(.*?)```", page, re.DOTALL)
    for language, block in blocks:
        if language == "console":
            for step in block.split("$ nrp ")[1:]:
                command, *shown = step.splitlines()
                check_command(command, shown, status=int(command.startswith("explain")))
        elif block.startswith("[[requests]]"):  # the course, in place of its earlier form
            ward.write_text(ward.read_text().partition("#course\n")[0] + "#course\n" + block)
        elif block.startswith("start"):
            Path("next.toml").write_text(re.sub("start = .*\n", block, ward.read_text()))
        else:
            assert all(part in ward.read_text() for part in block.split("\n\n"))

    instance = nrp.read_instance(ward)
    old, new = (nrp.read_roster(name, instance).lines for name in ("roster.xlsx", "mended.xlsx"))
    assert all(old[id][:10] == new[id][:10] for id in old)
    assert not any(new["Eva"][10:12])
    assert "absent" in Path("mended.html").read_text(encoding="utf-8")
    assert len(list(Path("calendars").glob("*.ics"))) == 8
