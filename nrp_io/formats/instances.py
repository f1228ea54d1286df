"""Read an instance file of any supported format."""

import warnings
from pathlib import Path

from nrp_io.errors import NrpWarning
from nrp_io.formats import asap24
from nrp_io.formats.dialects import ASAP_24, open_instance, unsupported
from nrp_io.formats.source import StrPath
from nrp_io.formats.xml import to_node
from nrp_io.instance import Instance


def read_instance(path: StrPath) -> Instance:
    """Read an instance, telling its format by its content.

    Raises
    ------
    InputError
        If the file is missing or faulty. The error names the first fault and its line.
    UnsupportedError
        If the format is recognised but cannot be read.

    Warns
    -----
    NrpWarning
        For each rule that the format says to drop although it looks like a mistake.
    """
    dialect, tree = open_instance(path)
    if dialect is not ASAP_24:
        raise unsupported(dialect.title, path)
    root = to_node(tree, str(path))
    if errors := asap24.errors(root):
        raise errors[0]
    instance, notes = asap24.read(root, Path(path))
    for note in notes:
        if note.warns:
            warnings.warn(f"{path}:{note.line}: {note.message}", NrpWarning, stacklevel=2)
    return instance
