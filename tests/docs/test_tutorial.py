"""The guides' commands run in order, and print what the guides show."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_toolkit.cli import main

ROOT = Path(__file__).parents[2]
# What these commands print depends on the machine, or on which of several optimal rosters was
# found. The patterns pick out the parts that do not.
STABLE = {
    "info": r"^(?!File  |Source  | {13}).+",
    "solve": r"^(?:Status|Penalty|Best known|Written to|Report)  .*",
    "validate": r"^(?:Violations|(?:Penalty|Best known)  .*)",
    "repair": r"^(?:Status +\w+|(?:Written to|Report)  .*)",
    "bench": r"^(?:Instance|Solver|LLR|sprint01) +[A-Za-z][\w-]*",
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def blocks(page, languages):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```({languages})\n(.*?)```", text, re.DOTALL)


def run(command):
    result = CliRunner().invoke(main, shlex.split(command))
    assert result.exit_code == int(command.startswith("explain")), (command, result.output)
    return result.stdout


def check_session(block):
    for step in block.split("$ nrp ")[1:]:
        command, _, shown = step.partition("\n")
        printed = run(command)
        if pattern := STABLE.get(command.split()[0]):
            printed, shown = (re.findall(pattern, text, re.MULTILINE) for text in (printed, shown))
            printed, shown = ([part.split() for part in parts] for parts in (printed, shown))
        assert shown
        assert printed == shown, command


def test_from_a_name_to_a_bundle(data):
    for _, block in blocks("guides/tutorial.md", "console"):
        check_session(block)

    assert "<html" in Path("best.html").read_text(encoding="utf-8")
    assert json.loads(Path("bundle/manifest.json").read_text(encoding="utf-8"))["penalty"] == 607
    run("convert best.roster best.xlsx --instance Instance1")
    for roster in ("best.xlsx", "bundle/Instance1.Solution.607.roster"):
        assert json.loads(run(f"validate Instance1 {roster} --json"))["penalty"] == 607


@pytest.mark.slow
def test_the_what_if(capsys):
    (_, code), (_, shown) = blocks("guides/tutorial.md", "python|text")
    exec(code, {})
    assert capsys.readouterr().out == shown


@pytest.mark.slow
@pytest.mark.needs_jit
def test_from_a_solver_to_a_papers_table(data):
    shutil.copytree(ROOT / "examples", "examples")
    (_, session), (_, code) = blocks("guides/bench.md", "console|python")
    check_session(session)
    for name in "results.tex", "gap.pdf", "performance-profile.pdf", "time-to-target.pdf":
        assert Path("results", name).exists()

    names = {}
    exec(code.replace("seeds=3", "seeds=1"), names)
    assert len(names["table"].runs) == 4
    assert names["comparison"].gap == 0


@pytest.mark.slow
def test_from_a_new_ward_to_a_sick_call():
    ward = Path("ward.toml")
    for language, block in blocks("guides/ward.md", "console|sh|toml"):
        if language == "console":
            check_session(block)
        elif language == "sh":
            for line in block.splitlines():
                run(line.removeprefix("nrp "))
        elif block.startswith("[[requests]]"):  # the course, in place of its earlier form
            ward.write_text(ward.read_text().partition("#course\n")[0] + "#course\n" + block)
        elif block.startswith("start"):
            Path("next.toml").write_text(re.sub("start = .*\n", block, ward.read_text()))
        else:
            assert all(part in ward.read_text() for part in block.split("\n\n"))

    assert json.loads(run("validate ward.toml roster.xlsx --json"))["penalty"] == 20
    assert Path("next.xlsx").exists()
    instance = nrp.read_instance(ward)
    old, new = (nrp.read_roster(name, instance).lines for name in ("roster.xlsx", "mended.xlsx"))
    assert all(old[id][:10] == new[id][:10] for id in old)
    assert not any(new["Hana"][10:12])
    assert "absent" in Path("mended.html").read_text(encoding="utf-8")
    assert len(list(Path("calendars").glob("*.ics"))) == 8
