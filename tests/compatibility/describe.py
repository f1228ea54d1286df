"""The public interface as plain data, alike when it is recorded and when it is checked."""

import dataclasses
import enum
import inspect
import json
import shutil
from collections.abc import Iterable
from pathlib import Path

import click
from click.testing import CliRunner

from nrp_toolkit.cli import main

# Objects whose keys are an instance's rules, employees or days.
_KEYED_BY_DATA = {"by_rule", "by_employee", "by_tour", "by_day"}


def parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception with the built-in constructor
        return []
    return [
        {"name": p.name, "kind": p.kind.name}
        | ({} if p.default is p.empty else {"default": repr(p.default)})
        for p in found
    ]


def attributes(cls):
    """Return the public fields, properties and methods that the toolkit gives a class."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("nrp_")]
    names = {name for base in own for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return sorted(name for name in names if not name.startswith("_"))


def python_object(value):
    if isinstance(value, enum.EnumType):
        return {"module": value.__module__, "members": {m.name: m.value for m in value}}
    if inspect.isclass(value):
        members = {name: getattr(value, name, None) for name in attributes(value)}
        bases = [base.__name__ for base in value.__mro__ if issubclass(base, BaseException)]
        return {
            "module": value.__module__,
            "bases": bases,
            "parameters": parameters(value),
            "attributes": list(members),
            "methods": {n: parameters(m) for n, m in members.items() if inspect.isfunction(m)},
        }
    if callable(value):
        return {"parameters": parameters(value)}
    has_items = isinstance(value, Iterable) and not isinstance(value, str)
    return {"items": sorted(value)} if has_items else {}


def commands(command=main, words="nrp", parent=None):
    """Return each command's arguments in order, and its options under every spelling."""
    context = click.Context(command, parent, **command.context_settings)
    arguments, options = [], {}
    for parameter in command.get_params(context):
        facts = {"required": parameter.required, "nargs": parameter.nargs}
        if isinstance(parameter, click.Argument):
            arguments.append(facts)
            continue
        default = parameter.get_default(context)
        facts |= {
            "flag": parameter.is_flag,
            "multiple": parameter.multiple,
            "default": default if type(default) in (str, int, float) else None,
            "choices": sorted(getattr(parameter.type, "choices", ())),
        }
        options |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], facts)
    found = {words: {"arguments": arguments, "options": options}}
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            found |= commands(command.get_command(context, name), f"{words} {name}", context)
    return found


def json_keys(value, path="", found=None):
    """Return the types under each key, such as ``{".rows[].best": ["number"]}``, without null."""
    found = {} if found is None else found
    kind = "number" if type(value) in (int, float) else type(value).__name__
    found[path] = sorted({*found.get(path, ()), kind} - {"NoneType"})
    if isinstance(value, dict) and path.rpartition(".")[2] not in _KEYED_BY_DATA:
        for key, item in value.items():
            json_keys(item, f"{path}.{key}", found)
    elif isinstance(value, list):
        for item in value:
            json_keys(item, f"{path}[]", found)
    return found


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def call(line):
    """Run a command, and return its status, its JSON keys, and what it left under ``new``."""
    shutil.rmtree("new", ignore_errors=True)
    Path("new").mkdir()
    result = run(line)
    written = [path for path in Path("new").rglob("*") if path.is_file()]
    keys = {"stdout": json_keys(json.loads(result.stdout))} if "--json" in line else {}
    for path in written:
        if path.suffix == ".json":
            keys[path.as_posix()] = json_keys(json.loads(path.read_bytes()))
    tables = [p for p in written if p.name in ("results.csv", "summary.csv", "head-to-head.csv")]
    return {
        "status": result.exit_code,
        "files": sorted(path.as_posix() for path in written),
        "keys": keys,
        "columns": {p.name: p.read_text().splitlines()[0].split(",") for p in tables},
    }


def content(roster):
    """Return a roster's lines or a schedule's tours as JSON would hold them."""
    if hasattr(roster, "tours"):
        return [[tour.type, list(tour.starts)] for tour in roster.tours]
    return {
        id: " ".join("+".join(cell) or "-" for cell in line) for id, line in roster.lines.items()
    }


def install_plug_ins(folder):
    """Leave in `folder` what installing a package of solvers would."""
    info = folder / "released_plug_in-1.dist-info"
    info.mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("plug_in.py"), folder / "released_plug_in.py")
    names = ("scatter", "idle", "thorough", "crash")
    points = "".join(f"{name} = released_plug_in:{name}\n" for name in names)
    (info / "entry_points.txt").write_text(f"[nrp_toolkit.solvers]\n{points}")
