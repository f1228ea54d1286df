"""What we write as XML: valid under the schemas, and laid out as the published files are."""

import dataclasses
import random
from collections import Counter
from importlib.resources import files

import pytest
import xmlschema
from lxml import etree
from tiny_roster import ROSTER, TINY

import nrp_toolkit as nrp
from nrp_io.formats.rosters import Provenance, instance_hint
from nrp_io.rules import DayTest, Request

OURS = {
    "roster": xmlschema.XMLSchema(str(files("nrp_io.formats.asap30") / "Roster.xsd")),
    "schedule": xmlschema.XMLSchema(str(files("nrp_io.formats.asap24") / "Schedule.xsd")),
}
ORIGIN = Provenance(
    found_by="A & <B>\0", date="May", algorithm="CHAIR", system="Linux", cpu="x", cpu_time="1 s"
)


def random_roster(instance):
    rng = random.Random(1)
    cells = [(), (), *((shift.id,) for shift in instance.shifts)]
    lines = {e.id: tuple(rng.choices(cells, k=instance.num_days)) for e in instance.employees}
    return nrp.Roster(instance, lines)


def entries(path):
    """Count the violations by their place and their fields, in order."""
    return Counter(
        (
            tuple((parent.tag, parent.get("ID")) for parent in entry.iterancestors()),
            tuple((field.tag, field.text or "") for field in entry),
        )
        for entry in etree.parse(path).iter("Violation")
    )


@pytest.mark.filterwarnings("ignore::nrp_io.errors.NrpWarning")
@pytest.mark.parametrize("format", OURS)
@pytest.mark.slow
def test_every_kind_of_rule_is_written_validly(probes, tmp_path, format):
    path = tmp_path / "out"
    for file in sorted(probes.glob("*.ros")):
        nrp.write_roster(random_roster(nrp.read_instance(file)), path, format, provenance=ORIGIN)
        OURS[format].validate(path)
        root = etree.parse(path)
        assert root.findtext("FoundBy") == "A & <B>"
        if format == "roster":
            listed = sum(float(each.text) for each in root.iterfind("Violations//Penalty"))
            assert listed == pytest.approx(float(root.findtext("Penalty")))
            assert (tmp_path / instance_hint(path)).samefile(file)


def test_schemas_refuse_what_is_wrong():
    assert not OURS["roster"].is_valid("<Roster><Employee ID='A'/><Employee ID='A'/></Roster>")
    assert not OURS["schedule"].is_valid("<Schedule><Assignment/></Schedule>")


def test_broken_hard_rule_is_marked(tmp_path):
    rule = Request(name="Fixed", hard=True, days=(0,), unwanted=DayTest(frozenset("D")))
    first = dataclasses.replace(TINY.employees[0], rules=(rule,))
    strict = dataclasses.replace(TINY, employees=(first, TINY.employees[1]))
    nrp.write_roster(nrp.Roster(strict, ROSTER.lines), tmp_path / "a.roster")
    OURS["roster"].validate(tmp_path / "a.roster")
    [(_, fields)] = entries(tmp_path / "a.roster")
    assert dict(fields) == {
        "ID": "D",
        "Label": "Fixed",
        "Penalty": "0",
        "Cell": "0",
        "Hard": "true",
    }


@pytest.mark.parametrize("edition", ["asap-3.0/instances/{}.ros", "curtois-qu/{}.txt"])
def test_violations_equal_the_published_ones(data, tmp_path, edition):
    files = (data / "asap-3.0" / "solutions").glob("Instance*.roster")
    listing = [file for file in files if b"<Violations>" in file.read_bytes()]
    assert len(listing) == 33
    for file in sorted(listing, key=lambda file: file.stat().st_size)[:6]:
        instance = nrp.read_instance(data / edition.format(file.name.partition(".")[0]))
        nrp.write_roster(nrp.read_roster(file, instance), tmp_path / "a.roster")
        assert entries(tmp_path / "a.roster") == entries(file), file.name
    OURS["roster"].validate(file)


def test_inrc1_is_valid_under_the_official_schema(data, tmp_path):
    instance = nrp.read_instance(data / "inrc1" / "instances" / "sprint01.xml")
    roster = nrp.read_roster(data / "inrc1" / "solutions" / "sprint01_sol_zzr.txt", instance)
    nrp.write_roster(roster, tmp_path / "a.xml")
    xmlschema.XMLSchema(data / "inrc1" / "xsd" / "solution.xsd").validate(tmp_path / "a.xml")
    again = nrp.read_roster(tmp_path / "a.xml", instance)
    assert (again, again.claimed_penalty) == (roster, 56)


def test_roster_of_one_edition_scores_on_another(data):
    instance = nrp.read_instance(data / "asap-2.4" / "instances" / "GPost.ros")
    roster = nrp.read_roster(data / "asap-3.0" / "solutions" / "GPost.Solution.5.roster", instance)
    assert nrp.validate(instance, roster).penalty == 5
