"""Opening and decoding files, and parsing XML safely."""

import codecs
import weakref
from fractions import Fraction

import pytest
from small_ward import TEXT, write

from nrp_io.collector import collector_paused
from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.instances import format_of, read_instance
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.source import decode, read_bytes
from nrp_io.formats.parsing.xml import parse_xml


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        TEXT.replace("UTF-8", "UTF-16").encode(),
        TEXT.replace("UTF-8", "ISO-8859-1").encode(),
        TEXT.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        TEXT.replace("\n", "\r\n").encode(),
        ("\n\n  " + TEXT).encode(),
        TEXT.replace(">9<", ">\n 9.0 <").replace('"5"', '" +5 "').replace(">D<", "> D <").encode(),
    ],
    ids=range(11),
)
def test_other_ways_of_saving_give_the_same_instance(tmp_path, content):
    (tmp_path / "saved.ros").write_bytes(content)
    instance = read_instance(tmp_path / "saved.ros")
    assert instance == read_instance(write(tmp_path))
    assert instance.employees[0].name == "Zoë"


def test_an_undeclared_code_page_is_read_with_a_warning():
    with pytest.warns(NrpWarning, match="f:2: .*Windows-1252"):
        assert decode("a\nZoë".encode("cp1252"), "f") == "a\nZoë"


def test_a_stray_byte_in_utf8_is_an_error():
    with pytest.raises(InputError, match="f:2: a byte here is not UTF-8"):
        decode("Zoë\n".encode() + b"\xe9", "f")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b" \n", "empty"),
        (codecs.BOM_UTF8, "empty"),
        (b"PK\x03\x04", "archive"),
        (b"\x89PNG\0\0", "not a text file"),
        (b"employee,0,1", "not an instance"),
        (b"<Schedule/>", "a roster"),
        (b"<html/>", "not an instance"),
    ],
)
def test_files_that_are_no_instance(tmp_path, content, cause):
    path = tmp_path / "file"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError) as caught:
        read_instance(path)
    assert cause in caught.value.cause
    assert caught.value.file == str(path)


def test_a_directory(tmp_path):
    with pytest.raises(InputError, match="is a directory"):
        read_instance(tmp_path)


def test_leading_blank_lines_count_in_line_numbers():
    assert parse_xml('\n\n<?xml version="1.0"?>\n<a/>', "f").line == 4


def test_nested_entities_are_refused():
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    with pytest.raises(InputError, match="f:2: entity declarations are refused"):
        parse_xml(f'<!-- c --><!DOCTYPE a [\n<!ENTITY e0 "x">{levels}]><a b="&e9;">&e9;</a>', "f")


def test_an_external_entity_is_refused(tmp_path):
    other = tmp_path / "other.txt"
    other.write_text("text")
    with pytest.raises(InputError, match="entity declarations are refused"):
        parse_xml(f'<!DOCTYPE a [<!ENTITY e SYSTEM "{other.as_uri()}">]><a>&e;</a>', "f")


@pytest.mark.parametrize("body", ["<a>&e;</a>", '<a b="&e;"/>'])
def test_an_external_dtd_is_not_loaded(tmp_path, body):
    dtd = tmp_path / "other.dtd"
    dtd.write_text('<!ENTITY e "text">')
    with pytest.raises(InputError, match="'e' not defined"):
        parse_xml(f'<!DOCTYPE a SYSTEM "{dtd.as_uri()}">{body}', "f")


@pytest.mark.parametrize(
    ("text", "value"), [("-0", 0), ("007", 7), ("7.00", 7), ("7.6", Fraction(38, 5))]
)
def test_numbers_are_exact_and_whole_ones_are_ints(text, value):
    number = parse_xml(f"<a>{text}</a>", "f").number()
    assert (number, type(number)) == (value, type(value))


def test_git_lfs_pointer_is_named(tmp_path):
    path = tmp_path / "ward.ros"
    path.write_text("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n")
    with pytest.raises(InputError, match=r"Git LFS pointer.*nrp datasets add"):
        read_bytes(path)


def test_a_file_and_its_tree_are_freed_without_the_garbage_collector(tmp_path):
    (tmp_path / "ward.ros").write_text(TEXT, encoding="utf-8")
    with collector_paused():
        file = InputFile(tmp_path / "ward.ros")
        format_of(file)
        assert file.parts == (file,)
        reference = weakref.ref(file)
        del file
        assert reference() is None
