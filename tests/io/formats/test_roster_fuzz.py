"""Damaged roster files raise nothing but NrpError. NRP_FUZZ_ROUNDS sets a longer run."""

import contextlib
import dataclasses
import io
import os
import random
import re
import zipfile

import pytest
from roster_shapes import SHAPES, WARD, Sample, matrices
from tiny_roster import ROSTER, TEXT_FORM, TINY, make_instance

from nrp_io.errors import NrpError
from nrp_io.formats import ROSTER_FORMATS, writable
from nrp_io.formats.rosters import instance_hint, read_roster, write_roster

ROUNDS = int(os.environ.get("NRP_FUZZ_ROUNDS", "200"))
WORDS = [
    *b'-1 -0 nan inf 1e999 0001-01-01 9999-12-31 1/2/3 " + < > & ; , = s b d ZZZ9 <a/>'.split(),
    *(b"", b"\xff", b"\t", b"\n", b"\0", b"9" * 5000, b"9" * 12, "²".encode()),
    *b"[ ] { } : | null true [] {} week Mon 7".split(),
]
NSPLIB = dataclasses.replace(make_instance(list("12345"), list("123"), 7), format="nsplib")
SEEDS = {name: (WARD, shape(Sample(WARD, 1))) for name, shape in SHAPES.items()} | {
    f"matrix, {name}": (NSPLIB, text) for name, text in matrices(Sample(NSPLIB, 1)).items()
}


def mutate(data, rng):
    pieces = re.findall(rb"[\w-]+|\W", data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces) + 1)
        copied = b"".join(pieces[rng.randrange(len(pieces) + 1) :][: rng.randint(1, 9)])
        new = rng.choice([rng.choice(WORDS), rng.choice(WORDS), copied, rng.randbytes(1)])
        pieces[at : at + rng.choice([0, 1, 1, 1, 7])] = [new]
    return b"".join(pieces)


def mutate_part(data, rng):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        target = rng.choice([n for n in old.namelist() if re.search("sheet1|workbook|styles", n)])
        for name in old.namelist():
            new.writestr(name, mutate(old.read(name), rng) if name == target else old.read(name))
    return stream.getvalue()


@pytest.mark.filterwarnings("ignore::nrp_io.errors.NrpWarning")
@pytest.mark.parametrize(
    "format", [*(known.name for known in writable(ROSTER_FORMATS)), "text", "xlsx-part"]
)
@pytest.mark.slow
def test_only_our_errors_escape(tmp_path, format):
    path = tmp_path / "roster"
    if format == "text":
        path.write_text(TEXT_FORM)
    else:
        write_roster(ROSTER, path, format.removesuffix("-part"), penalty=3)
    clean, rng, refused = path.read_bytes(), random.Random(format), 0
    for _ in range(ROUNDS):
        path.write_bytes((mutate_part if format == "xlsx-part" else mutate)(clean, rng))
        instance_hint(path)
        try:
            read_roster(path, TINY)
        except NrpError:
            refused += 1
    assert 0 < refused < ROUNDS


@pytest.mark.filterwarnings("ignore::nrp_io.errors.NrpWarning")
@pytest.mark.parametrize("shape", SEEDS)
@pytest.mark.slow
def test_only_our_errors_escape_from_a_shape(tmp_path, shape):
    (instance, text), path, rng = SEEDS[shape], tmp_path / "roster", random.Random(shape)
    path.write_text(text, encoding="utf-8")
    assert read_roster(path, instance) == Sample(instance, 1).roster
    for _ in range(ROUNDS // 20):
        path.write_bytes(mutate(text.encode(), rng))
        instance_hint(path)
        with contextlib.suppress(NrpError):
            read_roster(path, instance)
