"""Record a release, with its own code on the path.

Make `released/NAME/files/instances`, put our own instances there, and from `tests` run
``python -m compatibility.record NAME``.
"""

import dataclasses
import importlib
import json
import os
import pickle
import shutil
import sys
import tempfile
from pathlib import Path

import nrp_datasets
import nrp_toolkit as nrp
from nrp_datasets.catalogue.parts import parts_of

from . import describe

PACKAGES = ("nrp_toolkit", "nrp_io", "nrp_datasets", "nrp_solvers", "nrp_validators")
MODULES = ("nrp_toolkit.kernels", "nrp_toolkit.rules")
# Public, but in no package's __all__.
OTHER_NAMES = (
    "nrp_io.instance.Employee",
    "nrp_io.instance.Shift",
    "nrp_solvers.SOLVERS",
    "nrp_solvers.load",
    "nrp_solvers.warmed_up",
    "nrp_toolkit.result.Progress",
    "nrp_toolkit.run.Condition",
    "nrp_toolkit.run.Mode",
    *(f"nrp_io.problem.{name}" for name in ("Automaton", "Conflict", "Counter", "CoverRow")),
)
SMALL, WARD, WEEK = "instances/small.txt", "instances/ward.ros", "instances/week.xml"
DESK, ELM, NSP = "instances/desk.json", "instances/elm", "instances/p.nsp:instances/c.gen"
STAGE = f"--sce {ELM}/Sc-elm.txt --his {ELM}/H0-elm-0.txt"
WEEKS = f"--weeks {ELM}/WD-elm-0.txt {ELM}/WD-elm-1.txt"
DESK_CONTENT = {
    "format": "nrp-tour-instance",
    "version": 1,
    "days": 7,
    "periods_per_day": 6,
    "demand": [1, 1, 3, 3, 2, 1],
    "tour_types": [{"id": "full", "shifts": 5, "shift_periods": 2}],
    "forward_rotation": {"weight": 30},
    "forbidden_starts": {"periods": [1], "weight": 500},
}
TOURS = {"desk": DESK, "D5": "instances/tour-D5-CS1.json"}
FORMATS = {"roster": "roster", "schedule": "xml", "csv": "csv", "grid": "tsv", "xlsx": "xlsx"}
CALLS = [
    "--help",
    "--version",
    "no-such-command",
    *(f"{command} {name}" for command in ("info", "check") for name in ("ward", WEEK, DESK)),
    "info no-such-instance",
    "check rosters/ward.csv",
    "validate ward rosters/ward.roster --all --json",
    f"validate {SMALL} rosters/small.csv --json",
    f"validate {SMALL} rosters/infeasible.csv --json",
    f"validate {SMALL} rosters/false-claim.roster --json",
    f"validate {TOURS['D5']} rosters/D5.json --json",
    "validate ward no-such-roster.csv",
    f"solve {SMALL} --max-iterations 1 --seed 1 --threads 1 -o new/r.csv --json",
    f"solve {SMALL} --solver idle --time-limit 5 -o new/r --format roster --report new/r.html",
    f"solve {SMALL} --solver thorough --start rosters/small.csv --json",
    f"solve {SMALL} --solver scatter --json",
    f"solve {SMALL} --solver crash",
    f"solve {SMALL} --solver no-such-solver",
    "solve tour-D5-CS1 --time-limit 0.2 --threads 1 -o new/s.csv --json",
    "convert rosters/ward.csv new/r.xlsx --instance ward",
    "convert rosters/ward.csv new/r --instance ward --format grid",
    *(f"convert {SMALL} new/small.{suffix}" for suffix in ("ros", "json", "mps", "lp")),
    f"convert rosters/desk.csv new/s.json --instance {DESK}",
    "report ward rosters/ward.csv -o new/r.html",
    f"report {DESK} rosters/desk.csv -o new/r.html",
    f"submit {SMALL} rosters/small.csv -o new/bundle --finder F --date 2025-01-02 --algorithm A "
    "--system S --cpu C --time 9s --seed 3",
    f"submit {SMALL} rosters/infeasible.csv -o new/bundle",
    f"submit {SMALL} rosters/small.csv -o rosters",
    "generate tour-D5-CS1 -o new/t.json",
    "generate nurse-S1-P1-C1 --staff 21 --weeks 4 --seed 2 -o new/n.ros",
    "datasets list",
    "datasets list thesis --json",
    "datasets list --json",
    "datasets fetch GPost",
    "datasets add instances",
    f"bench {SMALL} --solver idle --solver crash --seeds 2 --jobs 1 --grace 60 -o new --json",
    f"bench {SMALL} --rosters bundle --stop-at-best-known -o new --json",
    f"bench {DESK} --solver sofa --solver chair --time-limit 0.1 -o new --json",
    *(f"{command} {name} --json" for command in ("info", "check") for name in (SMALL, ELM, DESK)),
    f"info {NSP} --json",
    "info instances/ward.json --json",
    f"diff {SMALL} rosters/small.csv rosters/infeasible.csv --json",
    f"diff {DESK} rosters/desk.csv rosters/desk.json --json",
    f"validate {NSP} rosters/nsp.csv --json",
    f"validate {ELM} rosters/elm-inrc2 --mode multi-stage --json",
    f"solve {ELM} --mode multi-stage --time-limit 1 --threads 1 -o new/weeks --json",
    f"solve {SMALL} --solver highs --time-limit 5 --threads 1 --json",
    f"solve {SMALL} --solver solver.py:idle --json",
    "solve instances/impossible.json --time-limit 1 --threads 1 -o new/r.csv --json",
    f"convert {SMALL} new/small.json --format instance-json",
    f"convert {ELM} new/elm --format inrc2-json",
    "convert rosters/elm-inrc2 new/elm --format inrc2-xml",
    f"report {ELM} rosters/elm-inrc2 --mode static -o new/r.html",
    f"inrc2 validate {STAGE} {WEEKS} --sols rosters/elm-inrc2/sol-week0.txt "
    "rosters/elm-inrc2/sol-week1.txt --verbose --json",
    f"inrc2 history {STAGE} --sol rosters/elm-inrc2/sol-week0.txt -o new/history.json",
    f"inrc2 solve --sce {ELM}/Sc-elm.txt --his stage/history.txt --week {ELM}/WD-elm-1.txt "
    "--cusIn stage/custom.json --cusOut new/custom.json --sol new/sol.txt --rand 1 --timeout 1",
    f"bench {ELM} --mode multi-stage --solver chair-bp --solver solver.py:idle --time-limit 1 "
    "-o new --json",
]


def must(line, statuses=(0,)):
    result = describe.run(line)
    assert result.exit_code in statuses, (line, result.output)
    return result


def names():
    found = list(OTHER_NAMES)
    for package in (*PACKAGES, *MODULES):
        found += [
            f"{package}.{n}" for n in getattr(importlib.import_module(package), "__all__", ())
        ]
    places = {name: name.rpartition(".") for name in sorted(found)}
    return {
        name: describe.python_object(getattr(importlib.import_module(module), last))
        for name, (module, _, last) in places.items()
    }


def store_rosters():
    """Write rosters in every format, and return what each holds and scores."""
    Path("rosters").mkdir()
    stored = {}

    def keep(source, roster, file, format=None):
        nrp.write_roster(roster, f"rosters/{file}", format)
        report = nrp.validate(roster.instance, roster)
        stored[f"rosters/{file}"] = {
            "instance": source,
            "content": describe.content(roster),
            "penalty": float(report.penalty),
            "feasible": report.feasible,
            "by_rule": {rule: float(penalty) for rule, penalty in report.by_rule().items()},
        }

    def solved(source, solver):
        return nrp.solve(nrp.read_instance(source), solver=solver, time_limit=1, seed=1)

    ward = solved(WARD, "chair-bp")
    for format, suffix in FORMATS.items():
        keep(WARD, ward.roster, f"ward.{suffix}", format)
    keep("ward", ward.roster, "built-in.csv")
    keep(WEEK, solved(WEEK, "chair-bp").roster, "week.xml", "inrc1")
    small = solved(SMALL, "chair-bp")
    keep(SMALL, small.roster, "small.csv")
    keep("instances/small-3.0.ros", small.roster, "small.roster")
    stored["rosters/small.roster"]["by_rule"] = {}  # the export has rule names of its own
    keep(SMALL, solved(SMALL, "idle").roster, "empty.csv")
    keep(SMALL, solved(SMALL, "scatter").roster, "infeasible.csv")
    claim = Path("rosters/small.roster").read_text()
    Path("rosters/false-claim.roster").write_text(
        claim.replace(f"Penalty>{small.penalty}<", "Penalty>1234<")
    )
    keep("instances/ward.json", ward.roster, "ward-of-json.csv")
    keep(NSP, solved(NSP, "chair-bp").roster, "nsp.csv")
    elm = solved(ELM, "chair-bp")
    for format in ("inrc2", "inrc2-json", "inrc2-xml"):
        keep(ELM, elm.roster, f"elm-{format}", format)
    keep(ELM, elm.roster, "elm.csv")
    for probe in sorted(Path("instances").glob("*.ros")):
        keep(probe.as_posix(), solved(probe, "scatter").roster, f"random-{probe.stem}.csv")
    for name, source in TOURS.items():
        tours = solved(source, "sofa")
        keep(source, tours.roster, f"{name}.csv")
        keep(source, tours.roster, f"{name}.json")

    # Without a path, whose pickle depends on the system.
    Path("pickles").mkdir()
    for name, source, solver in (("small", SMALL, "chair-bp"), ("desk", DESK, "sofa")):
        instance = dataclasses.replace(nrp.read_instance(source), path=None)
        result = nrp.solve(instance, solver=solver, time_limit=1)
        Path(f"pickles/{name}.pickle").write_bytes(pickle.dumps(result, protocol=4))
    return stored


def store_campaigns():
    """Between them the campaigns hold the fingerprint of every instance."""
    nurses = [path.as_posix() for path in sorted(Path("instances").glob("*.*"))]
    nurses = " ".join(name for name in nurses if not name.endswith((".json", ".nsp", ".gen")))
    tours = " ".join(f"tour-D1-CS{rules}" for rules in (5, 10, 15, 19, 20, 23))
    lines = [
        f"bench {nurses} {NSP} --solver scatter -o campaigns/plug-in --json",
        f"bench {SMALL} --solver chair-bp --seeds 1,7 --time-limit 2.5 -o campaigns/own --json",
        f"bench {DESK} {tours} --solver sofa --time-limit 0.1 -o campaigns/tours --json",
        f"bench {SMALL} --solver solver.py:idle -o campaigns/file --json",
        f"bench {ELM} --mode multi-stage --time-limit 1 -o campaigns/multi-stage --json",
    ]
    found = {}
    for line in lines:
        result = must(line, (0, 1))
        printed = json.loads(result.stdout)
        found[line] = {"status": result.exit_code, "rows": printed["rows"]}
    for table in Path("campaigns").glob("*/*.*"):
        table.unlink()
    return found


def store_instances():
    Path(DESK).write_text(json.dumps(DESK_CONTENT) + "\n")
    must(f"generate tour-D5-CS1 -o {TOURS['D5']}")
    must(f"convert {SMALL} instances/small-3.0.ros")
    must(f"convert {SMALL} problem.json")
    must(f"convert {WARD} instances/ward.json --format instance-json")
    small = nrp.read_instance(SMALL)
    too_many = nrp.rules.Limit(nrp.rules.Sense.MIN, 99)
    crowd = dataclasses.replace(small.cover[0], limit=too_many, hard=True)
    impossible = dataclasses.replace(small, cover=(crowd,))
    nrp.write_instance(impossible, "instances/impossible.json", "instance-json")


def store_stage():
    """Leave what the first week of an INRC-II instance hands to the second."""
    Path("stage").mkdir()
    outputs = "--sol stage/sol.txt --cusOut stage/custom.json"
    must(f"inrc2 solve {STAGE} --week {ELM}/WD-elm-0.txt {outputs} --timeout 1")
    must(f"inrc2 history {STAGE} --sol stage/sol.txt -o stage/history.txt")


def record(release):
    def write(name, pins):
        (release / f"{name}.json").write_text(json.dumps(pins, indent=1) + "\n")

    shutil.copy(Path(__file__).with_name("plug_in.py"), "solver.py")
    store_instances()
    store_stage()
    write("rosters", store_rosters())
    must(f"submit {SMALL} rosters/small.csv -o bundle --finder F --system S --cpu C --seed 3")
    write("campaigns", store_campaigns())
    compiled = shutil.ignore_patterns("__pycache__")
    shutil.copytree(".", release / "files", ignore=compiled, dirs_exist_ok=True)
    write("calls", {line: describe.call(line) for line in CALLS})
    write("names", names())
    write("commands", describe.commands())
    records = nrp_datasets.records()
    write("cache", {entry.full_name: entry.path for entry in records if not parts_of(entry)})
    several = (entry for entry in records[::20] if parts_of(entry))
    write("parts", {entry.name: [part.path for part in parts_of(entry)] for entry in several})


if __name__ == "__main__":
    folder = Path(__file__).resolve().parent / "released" / sys.argv[1]
    with tempfile.TemporaryDirectory() as scratch:
        describe.install_plug_ins(Path(scratch, "site"))
        sys.path.insert(0, f"{scratch}/site")
        os.environ.pop("NRP_DATA", None)
        os.environ.update(NRP_OFFLINE="1", NRP_CACHE=f"{scratch}/cache")
        shutil.copytree(folder / "files/instances", f"{scratch}/work/instances")
        os.chdir(f"{scratch}/work")
        record(folder)
