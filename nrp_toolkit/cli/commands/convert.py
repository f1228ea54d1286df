"""``nrp convert``: write an instance or a roster in another format."""

from pathlib import Path, PureWindowsPath

import click

import nrp_io
from nrp_datasets import locate_instance
from nrp_io.atomic import check_writable
from nrp_io.errors import InputError, NrpError, UnsupportedError
from nrp_io.formats import INSTANCE_FORMATS, ROSTER_FORMATS, writable
from nrp_io.formats.calendar import ICS
from nrp_io.formats.common.assemble import instance_name
from nrp_io.formats.inrc2 import EDITIONS
from nrp_io.formats.parsing.source import instance_files, join_paths, split_paths
from nrp_io.formats.rosters import check_roster_path
from nrp_toolkit.cli import output
from nrp_toolkit.files import read_instance, read_roster, write_instance, write_roster
from nrp_toolkit.kinds import AnyInstance

_INSTANCE_FORMATS = [known.name for known in writable(INSTANCE_FORMATS)]
_ROSTER_FORMATS = [*(known.name for known in writable(ROSTER_FORMATS)), ICS.name]
# An instance may be written as .xml too.
_ROSTER_EXTENSIONS = {e for known in writable(ROSTER_FORMATS) for e in known.extensions} - {".xml"}


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--instance", "name", metavar="INSTANCE", help="IN is a roster for this instance.")
@click.option(
    "--format",
    type=click.Choice([*_INSTANCE_FORMATS, *_ROSTER_FORMATS, *EDITIONS], case_sensitive=False),
    help="The format of OUT.  [default: by its extension]",
)
def convert(source: str, target: str, name: str | None, format: str | None) -> None:
    """Write an instance or a roster in another format.

    An instance becomes ASAP 3.0 (.ros), the classified problem (.json) or a MIP (.mps, .lp).
    With --format instance-json it is saved without loss, and can be read back.

    A roster becomes .roster, .xml, .csv, .tsv or .xlsx, and needs --instance unless its file
    names an instance that is at hand. A schedule of tours becomes .csv or .json, and needs
    --instance. With --format ics, OUT is a folder that gets a calendar for each employee.

    With --format inrc2, inrc2-json or inrc2-xml, an INRC-II file, folder or instance is written
    in that edition, and a roster with --instance becomes a folder of weekly solutions.
    """
    if name is None and format in EDITIONS:
        # Imported here so that the other commands start sooner.
        from nrp_io.formats.inrc2.convert import convert as convert_edition

        path = Path(source) if Path(source).is_dir() else locate_instance(source)
        _keep_inputs(target, path)
        convert_edition(path, target, EDITIONS[format])
    elif name is None and not (hint := _instance_hint(source)):
        check_writable(target)
        instance = _read_source(source, target, format)
        _keep_inputs(target, instance.path)
        write_instance(instance, target, format)
    else:
        instance = read_instance(name) if name is not None else _hinted_instance(source, hint or "")
        _keep_inputs(target, Path(source), *instance_files(instance.path))
        check_roster_path(instance, target, format)
        write_roster(read_roster(source, instance), target, format)
    click.echo(f"Wrote {target}")


def _instance_hint(source: str) -> str | None:
    return nrp_io.instance_hint(source) if Path(source).is_file() else None


def _read_source(source: str, target: str, format: str | None) -> AnyInstance:
    try:
        return read_instance(source)
    except InputError as error:
        for_roster = format in _ROSTER_FORMATS or Path(target).suffix.lower() in _ROSTER_EXTENSIONS
        tabular = Path(source).suffix.lower() in (".csv", ".tsv", ".md")
        is_roster = nrp_io.is_roster_file(source)
        if is_roster or (Path(source).is_file() and (for_roster or tabular)):
            cause = "to convert a roster, say which instance it is for with --instance"
            # This says what a lone INRC-II file lacks.
            if isinstance(error, UnsupportedError) or Path(source).is_dir():
                cause = f"{error.cause}; {cause}"
            raise InputError(cause, source) from error
        raise


def _hinted_instance(source: str, hint: str) -> AnyInstance:
    """Read the instance that a roster names: beside it, or else from the catalogue."""
    named, folder = PureWindowsPath(hint), Path(source).parent
    beside = [folder / named.name]
    if not named.anchor:
        beside.insert(0, folder.joinpath(*named.parts))
    path = next((each for each in beside if each.is_file() or any(each.glob("Sc-*"))), None)
    first, *others = split_paths(hint)
    if others and (folder / first).is_file():
        # A later part that is no file is an option.
        path = join_paths(folder / p if (folder / p).exists() else p for p in (first, *others))
    for candidate in (named.name, instance_name(hint), named.stem):
        try:
            path = path or locate_instance(candidate)
        except NrpError:
            continue
    if path is None:
        cause = f"this roster is for {hint!r}, which is not at hand; give it with --instance"
        raise InputError(cause, source)
    output.note(f"Reading it as a roster for {path}")
    return nrp_io.read_instance(path)


def _keep_inputs(target: str, *inputs: Path | None) -> None:
    files = [file for path in inputs for file in instance_files(path)]
    files += [path for path in inputs if path and path.is_dir()]
    if Path(target).exists() and any(file.samefile(target) for file in files):
        raise InputError("this is a file being read; write to another one", target)
