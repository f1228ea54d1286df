"""The text format of Curtois and Qu (Instance1 to Instance24)."""

import re

from nrp_io.formats.spec import InstanceFormat, lazy


def has_section(text: str, name: str = "[A-Z]") -> bool:
    """Tell whether a line opens a section of the benchmark site's text formats."""
    return bool(re.search(rf'^[ \t"]*+SECTION_{name}', text, re.MULTILINE | re.IGNORECASE))


INSTANCE = InstanceFormat(
    name="curtois-qu",
    title="Curtois-Qu text",
    recognise=lambda file: not file.is_xml and has_section(file.text),
    read=lazy("curtois_qu.reader.read"),
    has_dates=False,
    roster_format="roster",
)
