"""``nrp init``: a ward file to start from."""

import os
import shlex
from importlib.resources import files

import click

from nrp_io.atomic import write_bytes
from nrp_io.errors import InputError


@click.command()
@click.argument("path", metavar="FILE.toml")
def init(path: str) -> None:
    """Write a commented ward file that solves as it is.

    Edit it to describe your own ward. An existing file is never overwritten.
    """
    if os.path.lexists(path):
        raise InputError("this exists already, and was left as it is; give a new name", path)
    if not path.lower().endswith(".toml"):
        raise InputError("the name of a ward file ends in .toml", path)
    write_bytes(path, files("nrp_io.formats.ward").joinpath("template.toml").read_bytes())
    click.echo(f"Wrote {path}. Edit it, then run: nrp solve {shlex.quote(path)} -o roster.xlsx")
