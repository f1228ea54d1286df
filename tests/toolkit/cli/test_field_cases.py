"""Made-up files shaped like published ones. field-cases/README.md says what each case expects."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from nrp_toolkit.cli import main

FOLDER = Path(__file__).parents[2] / "field-cases"
CASES, COMMANDS = (
    [json.loads(line) for line in (FOLDER / name).read_text().splitlines()]
    for name in ("cases.jsonl", "commands.jsonl")
)


def name_of(case):
    return f"{case['kind']}:{Path(case['roster'] or case['instance']).name}"


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_field_case(case, monkeypatch):
    monkeypatch.chdir(FOLDER)
    files = [case["instance"], case["roster"]]
    command = ["validate", *files, "--json"] if case["roster"] else ["info", case["instance"]]
    check(case, command)


def check(case, command):
    result = CliRunner().invoke(main, command, catch_exceptions=False)
    if "penalty" in case:
        assert result.exit_code == 0, result.output
        assert json.loads(result.stdout)["penalty"] == case["penalty"]
    else:
        message = " ".join(result.output.lower().split())
        assert result.exit_code == 2, message
        assert [words for words in case["refusal"] if words not in message] == []


@pytest.mark.parametrize("case", COMMANDS, ids=lambda case: case["kind"])
def test_field_command(case, monkeypatch):
    monkeypatch.chdir(FOLDER / "folders" / case["kind"])
    check(case, [*case["command"].split(), *(["--json"] if "penalty" in case else [])])
