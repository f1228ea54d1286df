"""The manual agrees with the repository, the public names and the catalogue."""

import json
import re
import runpy
from importlib.resources import files
from pathlib import Path

import pytest

import nrp_toolkit as nrp

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
FROM_THE_ROOT = (
    r"`(?:pytest )?((?:nrp_io|nrp_toolkit|solvers|validators|datasets|tests|tools)/[\w./-]*)`"
)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_exist(page):
    links = re.findall(r"\]\(([\w./-]+)[#)]", read(page))
    paths = re.findall(FROM_THE_ROOT, read(page))
    paths += re.findall(r"(?:pytest|python) ((?:tests|tools)/[\w./-]+)", read(page))
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_api_page_lists_every_public_name():
    listed = re.findall(r"^::: nrp_toolkit\.(\w+)", read("docs/reference/api.md"), re.MULTILINE)
    assert {*listed, "__version__"} == {*nrp.__all__, "kernels"}  # a module, as it imports numba


@pytest.mark.slow
def test_the_first_kernel_runs(tmp_path):
    (code,) = re.findall(r"```python\n(.*?)```", read("docs/contributing/kernels.md"), re.DOTALL)
    (tmp_path / "first_kernel.py").write_text(code)
    names = runpy.run_path(str(tmp_path / "first_kernel.py"))
    assert names["tally"].on_duty.tolist() == [2, 0, 1]


def test_results_quote_the_catalogue_and_mark_second_hand_values():
    records = json.loads((files("nrp_datasets") / "data/catalogue.json").read_text("utf-8"))
    known = {record["name"]: record for record in records if record["edition"] != "asap-3.0"}
    checked = set()
    for table in re.findall(r"(?:^\|.*\n)+", read("docs/results.md"), re.MULTILINE):
        header, _, *rows = [[c.strip() for c in row.split("|")] for row in table.splitlines()]
        for column in {"Best known", "Optimum"} & set(header):
            for row in rows:
                record = known[row[1]]
                value = "" if record["best_known"] is None else str(record["best_known"])
                assert row[header.index(column)] == value + "†" * record["second_hand"], row
                checked.add(row[1])
    assert {"GPost", "Instance24", "MER-A"} <= checked
