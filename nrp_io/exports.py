"""Import a package's public names when they are first used.

The package lists each name once, as ``from module import name as name`` under
``if TYPE_CHECKING:``. Type checkers, import-linter and the manual read those lines, and so does
this module.
"""

import ast
import functools
from importlib import import_module
from pathlib import Path


def exported(package: str, name: str) -> object:
    """Return a public name of a package, or its `__all__`. This serves as its `__getattr__`."""
    homes = _homes(package)
    if name == "__all__":
        return sorted(homes)
    if name not in homes:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    if homes[name] == package:
        return import_module(f"{package}.{name}")
    return getattr(import_module(homes[name]), name)


@functools.cache
def _homes(package: str) -> dict[str, str]:
    """Return the module that each public name comes from."""
    source = Path(str(import_module(package).__file__)).read_bytes()
    return {
        alias.name: node.module
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.ImportFrom) and node.module
        for alias in node.names
        if alias.asname == alias.name
    }
