"""``nrp versions``: what is installed, for bug reports."""

import platform
from importlib import metadata

import click

from nrp_io.errors import NrpError
from nrp_toolkit.cli.output import facts, note, print_block, print_json
from nrp_toolkit.version import __version__

_LIBRARIES = (
    *("numba", "llvmlite", "numpy", "scipy", "highspy", "lxml", "xmlschema", "click"),
    *("openpyxl", "matplotlib", "ortools", "dask"),
)


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def versions(as_json: bool) -> None:
    """Show the versions of the toolkit, Python and the main dependencies.

    The compiler is `tuned` if our patches to numba are in use, and `stock` if not.
    """
    found = {
        "nrp-toolkit": __version__,
        "python": platform.python_version(),
        "platform": platform.platform(),
        **{name: _installed(name) for name in _LIBRARIES},
        "compiler": _compiler(),
    }
    if as_json:
        print_json(found)
    else:
        print_block(facts((name, version or "none") for name, version in found.items()))


def _installed(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _compiler() -> str | None:
    # A broken installation is when this command is needed most, so it must not end here.
    try:
        from nrp_solvers.kernels.compiler import NAME
    except NrpError as error:
        note(str(error), "warning")
        return None
    return NAME
