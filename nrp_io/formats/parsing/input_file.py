"""A file whose format is not yet known, opened only as far as the questions about it need."""

import os
from functools import cached_property

from lxml import etree

from nrp_io.errors import InputError
from nrp_io.formats.parsing.source import (
    OLD_OFFICE,
    ZIP,
    StrPath,
    decode,
    is_joined,
    read_bytes,
    split_paths,
)
from nrp_io.formats.parsing.xml import parse_tree, tag_of


class InputFile:
    """A path, with its bytes, text and XML tree. Each is made once, or raises an InputError."""

    def __init__(self, path: StrPath) -> None:
        self.path = path

    @property
    def parts(self) -> tuple["InputFile", ...]:
        """The files of a joined path, such as ``A.nsp:B.gen``, or else this one."""
        # A file that stored itself would keep its tree until the garbage collector came by.
        return self._joined or (self,)

    @cached_property
    def _joined(self) -> tuple["InputFile", ...]:
        return tuple(map(InputFile, split_paths(self.path))) if is_joined(self.path) else ()

    @property
    def is_folder(self) -> bool:
        return os.path.isdir(self.path)  # noqa: PTH112

    @property
    def is_several(self) -> bool:
        """Whether it is a folder or a joined path, which has no content of its own."""
        return self.is_folder or len(self.parts) > 1

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.path)

    @property
    def is_archive(self) -> bool:
        """Whether it is a ZIP file or an old Office document."""
        return self.data.startswith((ZIP, OLD_OFFICE))

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(ZIP) and b"xl/workbook" in self.data

    @cached_property
    def text(self) -> str:
        """The text, of which an archive has none."""
        return "" if self.is_archive else decode(self.data, self.path)

    def plain_text(self) -> str:
        """Return the text, or raise an InputError if the file is an archive or blank."""
        text = decode(self.data, self.path) if self.is_archive else self.text
        if not text.strip():
            raise InputError("the file is empty", self.path)
        return text

    @cached_property
    def is_xml(self) -> bool:
        return self.text.lstrip().startswith("<")

    @cached_property
    def root(self) -> etree._Element:
        return parse_tree(self.text.rstrip(), self.path)

    @property
    def tag(self) -> str:
        """The name of the root element, or nothing if the file is not XML."""
        return tag_of(self.root) if self.is_xml else ""
