"""``nrp datasets``: the catalogue and the cache."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from nrp_datasets import SUITES, Record, cache_folder, record_named, records, suite_named
from nrp_datasets.catalogue import SCHEMAS, Entry, in_mode
from nrp_datasets.catalogue.parts import combination_named, parts_of
from nrp_datasets.download import transfer
from nrp_datasets.download.sources import sources_of
from nrp_datasets.folders import file_of
from nrp_datasets.generators import GENERATED_SUITES, generated_named, generated_suite
from nrp_datasets.locate import suggestions
from nrp_io.errors import InputError
from nrp_io.mode import Mode
from nrp_toolkit.cli.guard import Exit
from nrp_toolkit.cli.output import note, print_block, print_json, table
from nrp_toolkit.comparison import record_fields

_NAMES = "SUITE_OR_NAME..."


@click.group()
def datasets() -> None:
    """List, download or import the published instances."""


@datasets.command("list")
@click.argument("names", metavar=f"[{_NAMES}]", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def list_(names: tuple[str, ...], as_json: bool) -> None:
    """Show each instance's size, best-known value, bound and source, and whether it is at hand."""
    chosen = _chosen(names) if names else records()
    if as_json:
        rows = [_fields(record) for record in chosen]
        print_json({"version": 1, "cache": str(cache_folder()), "instances": rows})
        return
    cited: dict[str, int] = {}
    headers = "Instance", ">Staff", ">Days", ">Shifts", ">Best", ">Bound", "At hand", "Source"
    layout = table(*headers, gap=1)
    for record in (row for each in chosen for row in _in_each_mode(each)):
        dated = record.age and f" [{record.mode or 'heuristic'}; {record.age}]"
        sources = (source + dated for source in record.source.split("; ") if source)
        wrong = record.is_corrected
        staged = record.mode == Mode.MULTI_STAGE
        mark = (
            "!" if wrong and record.best_known is not None else "?" if record.second_hand else " "
        )
        size = record.num_employees, record.num_days, record.num_shifts
        layout.add_row(
            f"  {record.mode}" if staged else record.full_name,
            *("" if staged else str(n) for n in size),
            "- " if record.best_known is None else f"{record.best_known}{mark}",
            "-" if record.lower_bound is None else str(record.lower_bound),
            "" if staged else "yes" if file_of(record) else "no",
            " ".join(str(cited.setdefault(source, len(cited) + 1)) for source in sources),
        )
    print_block(layout)
    click.echo("\n? second-hand   ! shown to be too high or too low")
    if any(record.mode for record in chosen):
        click.echo("An INRC-II instance's first line is static. The two modes do not compare.")
    for record in chosen:
        if record.flag:
            click.echo(f"{record.full_name}: {record.flag}")
    for source, number in cited.items():
        click.echo(f"{number:>2} {source}")
    if not names:
        click.echo("NSPLib is listed by name, such as N30/27:9, or by suite.")
        click.echo(f"Suites: {', '.join(SUITES)}")
        click.echo(f"Generated on demand: {', '.join(GENERATED_SUITES)}")
    click.echo(f"Cache: {cache_folder()}")


@datasets.command(epilog=f"The suites are {', '.join(SUITES)}.")
@click.argument("names", metavar=_NAMES, nargs=-1, required=True)
def fetch(names: tuple[str, ...]) -> None:
    """Download suites or instances, with their XSD, into the cache.

    Files at hand are checked and kept. The exit status is 2 if any file is still missing.
    """
    from nrp_datasets.download import cache

    entries = list(dict.fromkeys(entry for name in names for entry in _files_of(name)))
    editions = {entry.edition for entry in entries}
    entries += [schema for schema in SCHEMAS if schema.edition in editions]
    session = transfer.Session()
    num_downloaded = num_failed = 0
    for entry in entries:
        try:
            num_downloaded += cache.fetch(entry, session)
        except InputError as error:
            note(str(error), "error")
            num_failed += 1
    click.echo(
        f"{num_downloaded} downloaded, {len(entries) - num_downloaded - num_failed} already at "
        f"hand, {num_failed} failed. Cache: {cache_folder()}"
    )
    if num_failed:
        raise click.exceptions.Exit(Exit.BAD_INPUT)


@datasets.command()
@click.argument(
    "places", metavar="DIR_OR_ZIP...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
def add(places: tuple[Path, ...]) -> None:
    """Copy the published instances and XSDs that you already have into the cache.

    They are recognised by content, under any name and at any depth. A single file will do too.
    """
    from nrp_datasets.download import cache

    for place in places:
        result = cache.add(place)
        for label, reason in result.skipped:
            note(f"skipped {label!r}: {reason}", "warning")
        if not result.added and not result.already_there:
            raise InputError("found no published instance or XSD here", place)
        for entry in result.added:
            click.echo(f"Added {entry.full_name}")
        click.echo(
            f"{len(result.added)} added, {len(result.already_there)} already in the cache, "
            f"{len(result.skipped) + result.num_unrelated} left out. Cache: {cache_folder()}"
        )


def _files_of(name: str) -> Iterator[Entry]:
    if combination := combination_named(name):
        yield from combination.parts
    else:
        for record in _chosen([name]):
            yield from parts_of(record) or (record,)


def _in_each_mode(record: Record) -> list[Record]:
    return [in_mode(record, mode) for mode in Mode] if record.mode else [record]


def _chosen(names: Iterable[str]) -> tuple[Record, ...]:
    chosen: list[Record] = []
    for name in names:
        if suite := suite_named(name):
            chosen += suite
        elif record := record_named(name):
            chosen.append(record)
        elif combination_named(name):
            raise InputError("no value is listed for this instance, but its name can be used", name)
        elif generated_suite(name) or generated_named(name):
            cause = "this is generated on demand; use it by name, or write it with `nrp generate`"
            raise InputError(cause, name)
        else:
            cause = f"no instance or suite ({', '.join(SUITES)}) has this name"
            raise InputError(cause + suggestions(name), name)
    return tuple(dict.fromkeys(chosen))


def _fields(record: Record) -> dict[str, object]:
    path = file_of(record)
    keys = ["name", "full_name", "edition", "num_employees", "num_days", "num_shifts"]
    keys += ["best_known", "lower_bound", "proved", "second_hand", "better_roster", "source"]
    keys += ["our_penalty", "our_bound", "our_bound_is_conditional"]
    return {key: getattr(record, key) for key in keys} | {
        **record_fields(record),
        "multi_stage": _staged_fields(in_mode(record, Mode.MULTI_STAGE)) if record.mode else None,
        "parts": [
            {"file": p.place, "sha256": p.sha256 or None, "urls": [s.url for s in sources_of(p)]}
            for p in parts_of(record)
        ],
        "sha256": record.sha256 or None,
        "urls": [source.url for source in sources_of(record)],
        "at_hand": path is not None,
        "file": path and str(path),
    }


def _staged_fields(record: Record) -> dict[str, object]:
    keys = "best_known", "second_hand", "our_penalty"
    return {key: getattr(record, key) for key in keys} | record_fields(record)
