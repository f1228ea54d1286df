"""Stored ward files of each version keep their meaning."""

from pathlib import Path

import nrp_toolkit as nrp

HERE = Path(__file__).parent
LINES = {
    "Anna": "DD-DN--DDD-NN-----D",
    "Ben": "D-NNN-D--DDDD--N-DD",
    "Chloe": "N--D--NN----DD-N---",
}
PENALTIES = {
    "cover": "48",
    "fair-share": "20",
    "contract-hours": "341/20",
    "request": "11",
    "shifts": "11",
    "hours": "10",
    "consecutive-days": "10",
    "consecutive-days-off": "9",
    "apart": "6",
    "together": "6",
    "weekends": "4",
    "consecutive-weekends": "4",
    "days-off-after": "4",
    "complete-weekends": "3",
    "rest": "1",
    "leave": "0",
}


def test_version_1_of_every_rule_keeps_its_penalties():
    ward = nrp.read_instance(HERE / "formats/every-rule.v1.toml")
    lines = {id: [cell.strip("-") or None for cell in line] for id, line in LINES.items()}
    report = nrp.validate(ward, nrp.Roster(ward, lines))
    assert sorted(each.source.name for each in report.hard_violations) == [
        "cover",
        "cover",
        "leave",
    ]
    assert {name: str(penalty) for name, penalty in report.by_rule().items()} == PENALTIES
