"""What differs between formats and editions is data, so other code need not ask for a name."""

import ast
from pathlib import Path

import pytest

from nrp_datasets.catalogue import EDITIONS
from nrp_io.formats import INSTANCE_FORMATS, ROSTER_FORMATS

ROOT = Path(__file__).parents[2]
PACKAGES = ("nrp_io", "nrp_toolkit", "datasets", "solvers", "validators")
OWN_PLACES = (
    *(f"nrp_io/formats/{name}/" for name in ("asap24", "asap30", "curtois_qu", "inrc1", "inrc2")),
    *(f"nrp_io/formats/{name}/" for name in ("mip", "native", "nsplib", "tours")),
    "datasets/nrp_datasets/catalogue/nsplib.py",
    "nrp_toolkit/inrc2/",
    "nrp_toolkit/cli/commands/inrc2/",
)
NAMES = {format.name for format in (*INSTANCE_FORMATS, *ROSTER_FORMATS)}
# These have other meanings too, so they count only beside the word "format".
PLAIN_WORDS = {"csv", "grid", "json", "lp", "mps", "roster", "schedule", "xlsx"}


def strings_in(node, constants):
    for each in ast.walk(node):
        if isinstance(each, ast.Constant):
            yield each.value
        elif isinstance(each, ast.Name):
            yield from constants.get(each.id, ())


def lines_that_ask(source):
    """Return the lines that compare something with a format's name, or with a constant for it."""
    tree = ast.parse(source)
    constants = {
        ast.unparse(node.targets[0]): list(strings_in(node.value, {}))
        for node in tree.body
        if isinstance(node, ast.Assign)
        and isinstance(node.value, ast.Constant | ast.Tuple | ast.Set)
    }
    return [
        node.lineno
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare | ast.MatchValue)
        or (isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "startswith")
        if (names := NAMES.intersection(strings_in(node, constants)))
        and (names - PLAIN_WORDS or "format" in ast.unparse(node))
    ]


@pytest.mark.parametrize(
    "source",
    [
        "instance.format in ('inrc2', 'nsplib')",
        "format.name == 'roster'",
        "record.edition.startswith('inrc1')",
        "NEWER = 'asap-3.0'; record.edition != NEWER",
        "match edition:\n case 'curtois-qu': pass",
    ],
)
def test_each_way_of_asking_is_found(source):
    assert lines_that_ask(source)


@pytest.mark.slow
def test_only_a_formats_own_code_asks_for_it_by_name():
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    assert files
    assert not [
        f"{name}:{line}"
        for path in files
        if not (name := path.relative_to(ROOT).as_posix()).startswith(OWN_PLACES)
        for line in lines_that_ask(path.read_text(encoding="utf-8"))
    ]


def test_the_tables_name_only_formats_that_exist():
    names = {format.name for format in INSTANCE_FORMATS}
    assert set(EDITIONS) <= names
    assert {format.viewer_format for format in ROSTER_FORMATS} - {""} <= names
