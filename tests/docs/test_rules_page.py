"""Each example on the page of rules costs what the page says."""

import datetime as dt
import re
from pathlib import Path

import pytest

import nrp_toolkit as nrp
from nrp_toolkit import rules

PAGE = (Path(__file__).parents[2] / "docs/reference/rules.md").read_text(encoding="utf-8")
OPENING, *PARTS = re.split(r"^### (\w+)$", PAGE, flags=re.MULTILINE)
SECTIONS = dict(zip(PARTS[::2], PARTS[1::2], strict=True))
(BEN,) = re.findall(r"Ben always works\s+`(.+?)`", OPENING)


def code(text):
    (block,) = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    return block


def cells(line):
    return [None if cell == "-" else cell for cell in line.split()]


def test_every_rule_has_an_example_and_stands_in_its_class():
    public = [getattr(rules, name) for name in rules.__all__]
    kinds = [each for each in public if rules.Rule in getattr(each, "__bases__", ())]
    assert set(SECTIONS) == {kind.__name__ for kind in kinds}
    for kind in kinds:
        assert re.search(rf"^\| {kind.rule_class} .*`{kind.__name__}`", OPENING, re.MULTILINE)


@pytest.mark.parametrize("name", SECTIONS)
def test_an_example_costs_what_the_page_says(name):
    section, names = SECTIONS[name], {}
    exec(code(OPENING) + code(section), names)
    rule = names["rule"]
    assert type(rule).__name__ == name
    assert len(code(section).splitlines()) == 2

    is_cover, has_skills = name == "Cover", "ann" in names
    instance = nrp.Instance(
        start=dt.date(2027, 3, 1),
        num_days=7,
        shifts=[nrp.Shift("D"), nrp.Shift("N")],
        employees=[
            names["ann"] if has_skills else nrp.Employee("Ann", [] if is_cover else [rule]),
            nrp.Employee("Ben"),
        ],
        cover=[rule] if is_cover else [],
        assignment_skills=["Nurse", "Charge"] if has_skills else [],
    )
    ben = cells(BEN.replace("D", "D/Nurse") if has_skills else BEN)
    claims = re.findall(r"`([^`]+)`\s+costs\s+(\d+|nothing)", section)
    stated = {line: int(cost.replace("nothing", "0")) for line, cost in claims}
    scored = {
        line: nrp.validate(instance, {"Ann": cells(line), "Ben": ben}).penalty for line in stated
    }
    assert scored == stated
    assert min(stated.values()) == 0 < max(stated.values())
