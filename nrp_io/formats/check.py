"""Check an instance file against its XSD and for faults that only a reader can see."""

import os
from collections.abc import Iterator
from pathlib import Path

from nrp_io.errors import InputError
from nrp_io.formats.instances import format_of, overlap_warning, read_as
from nrp_io.formats.parsing.findings import Finding, Severity
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.source import StrPath
from nrp_io.formats.parsing.xml import line_of
from nrp_io.formats.parsing.xsd import schema_errors
from nrp_io.formats.spec import InstanceFormat

__all__ = ["Finding", "Severity", "check_instance", "schema_name"]


def schema_name(path: StrPath) -> str | None:
    """Return the file name of the official XSD for an instance file, or None if it is text."""
    return format_of(InputFile(path)).schema


def check_instance(path: StrPath, schema: Path | None = None) -> list[Finding]:
    """Return the errors and notes on an instance file, in line order.

    Without a `schema` only the reader's own checks run. They cover elements, values and
    references, but not the order of elements.

    Raises
    ------
    InputError
        If there is nothing to check: the file is missing or no instance, or the schema is unusable.
    """
    file = InputFile(path)
    try:
        format = format_of(file)
    except InputError as error:
        if error.line is None:
            raise
        return [_finding(error, file)]
    instance, errors, notes = read_as(format, file)
    findings = [*(_finding(e, file) for e in errors), *notes, *_remove_extensions(format, file)]
    if overlap := overlap_warning(instance):
        findings.append(Finding(None, overlap, Severity.NOTE, warns=True))
    if schema is not None:
        if format.schema is None:
            raise InputError(
                f"an XSD does not apply to the {format.title or format.name} format", path
            )
        # Where both object to a line, the reader's words are the plainer.
        faulty = {finding.line for finding in findings if finding.severity is Severity.ERROR}
        findings += [
            found for found in schema_errors(file.root, schema) if found.line not in faulty
        ]
    return sorted(
        dict.fromkeys(findings), key=lambda finding: (finding.file or "", finding.line or 0)
    )


def _finding(error: InputError, file: InputFile) -> Finding:
    elsewhere = file.is_several or error.file != os.fspath(file.path)
    return Finding(error.line, error.cause, file=error.file if elsewhere else None)


def _remove_extensions(format: InstanceFormat, file: InputFile) -> Iterator[Finding]:
    """Take the known extensions out, so that the schema judges all that surrounds them."""
    for path, use in format.schema_extensions:
        for element in file.root.findall(path):
            message = f"{element.tag} is a known extension: it is {use}, though the XSD lacks it"
            yield Finding(line_of(element), message, Severity.NOTE)
            if (parent := element.getparent()) is not None:
                parent.remove(element)
