"""What is too large is refused before it is built, so even with little memory."""

import subprocess
import sys
from functools import partial

import pytest
import small_text
import small_ward

from nrp_io.errors import InputError
from nrp_io.formats.parsing import limits
from nrp_io.formats.parsing.xml import parse_xml

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (300 * 2**20, 300 * 2**20))
from nrp_io.errors import InputError
from nrp_io.formats.instances import read_instance
try:
    read_instance(sys.argv[1])
except InputError as error:
    print(error)
"""
capped = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")


def refusal(path):
    command = [sys.executable, "-c", CAPPED, path]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def repeat(template, times):
    return "".join(template.format(n) for n in range(times))


STAFF = "s{},E=1,1,1,1,1,1,1\n"
DECADE = ("2024-06-16", "2034-06-16")
SKILLS = repeat('<Skill ID="k{}"><Label>k</Label></Skill>', 1000)
ROWS = repeat("<Cover><Skill>k{}</Skill><Shift>D</Shift><Min>1</Min></Cover>", 1000)
CASES = {
    "999,999,999,999 days": (small_text, ("\n14\n", "\n999999999999\n")),
    "5,002 employees": (small_text, ("Zoë", repeat(STAFF, 5000) + "Zoë")),
    "503 shift types": (small_text, ("X,100", repeat("s{},1\n", 500) + "X,100")),
    "employees x days": (small_text, ("\n14\n", "\n4000\n"), ("Zoë", repeat(STAFF, 600) + "Zoë")),
    "6,000,000 values": (small_text, ("A,11", "A" + ",1" * 6_000_000)),
    "2,913,020 days": (small_ward, ("2024-06-16", "9999-12-31")),
    "5,003 employees": (
        small_ward,
        ("<Employees>", "<Employees>" + repeat('<Employee ID="s{}"/>', 5001)),
    ),
    "3,000,000 elements": (small_ward, ("<Employees>", "<Employees>" + "<a/>" * 3_000_000)),
    "32 levels": (small_ward, ("<Employees>", "<Employees>" + "<a>" * 100_000)),
    "500,000 cover rows": (
        small_ward,
        DECADE,
        ("<ShiftTypes>", f"<Skills>{SKILLS}</Skills><ShiftTypes>"),
        ("</Cover>", "</Cover>" + ROWS),
    ),
}


@capped
@pytest.mark.parametrize("words", CASES)
@pytest.mark.slow
def test_too_large_an_instance(tmp_path, words):
    sample, *edits = CASES[words]
    message = refusal(sample.write(tmp_path, *edits))
    assert words in message
    assert "the limit is" in message


@capped
@pytest.mark.parametrize(
    ("file", "end"),
    [
        ("asap-3.0/instances/Instance1.ros", "2014-01-19"),
        ("inrc1/instances/sprint01.xml", "2010-01-28"),
    ],
)
def test_a_huge_horizon_in_the_other_formats(data, tmp_path, file, end):
    text = (data / file).read_text().replace(f"<EndDate>{end}", "<EndDate>9999-12-31")
    (tmp_path / "long.xml").write_text(text)
    assert "days, and the limit is 4,000" in refusal(tmp_path / "long.xml")


@capped
def test_too_large_a_file(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(2**30)
    assert "the limit is 128 MiB" in refusal(tmp_path / "large")


def test_nesting_at_the_limit():
    assert parse_xml("<a>" * 32 + "</a>" * 32, "f").tag == "a"
    with pytest.raises(InputError, match="f:1: elements are nested too deeply"):
        parse_xml("<a>" * 33 + "</a>" * 33, "f")


@pytest.mark.parametrize("grown", ["days", "employees", "shifts"])
def test_ten_times_the_largest_published_instance_is_allowed(grown):
    size = {"days": 364, "employees": 150, "shifts": 32}
    limits.check_size(InputError, **size | {grown: 10 * size[grown]})
    with pytest.raises(InputError, match="f: the instance is too large"):
        limits.check_size(partial(InputError, file="f"), **size | {grown: 100 * size[grown]})
