"""The kernel cache and its key, on tiny kernels. Importing afresh stands for a new process."""

import errno
import importlib
import os
import pkgutil
import subprocess
import sys
import time

import llvmlite
import numba
import pytest
from numba.core.registry import cpu_target

import nrp_solvers
from nrp_io.errors import NrpWarning
from nrp_solvers.kernels import cache_folder, compiler
from nrp_solvers.kernels.compiler import cache as kernel_cache
from nrp_solvers.kernels.compiler.cache_key import NoKeyError, compiler_key, kernel_key

pytestmark = [
    pytest.mark.needs_jit,
    pytest.mark.skipif(compiler.NAME != "tuned", reason="stock numba has a cache of its own"),
]

SOURCES = {
    "tiny_constants": """
from typing import NamedTuple
import numpy as np
HARD = 100
STEP = 20
DEFAULT = 3000
TABLE = np.array([40000])
UNREAD = 7
class Pair(NamedTuple):
    first: int; second: int
""",
    "tiny_parts": """
from nrp_solvers.kernels.jit import kernel_part
from tiny_constants import DEFAULT, HARD
@kernel_part
def part(x, extra=DEFAULT):
    return x + HARD + extra
""",
    "tiny_kernels": """
import tiny_constants
from nrp_solvers.kernels.jit import kernel
from tiny_parts import part
@kernel
def total(pair):
    return part(pair.first) + tiny_constants.STEP + tiny_constants.TABLE[0]
@kernel
def double(x):
    return 2 * x
""",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    path = tmp_path / "cache" / "kernels" / ("a" * 16)
    monkeypatch.setattr(kernel_cache, "folder", lambda: path)
    monkeypatch.setattr(cache_folder, "write_errors", [])
    return path


@pytest.fixture
def install(tmp_path_factory, monkeypatch, folder):
    """Import the sources from a new place, with one edit."""

    def install(old="", new=""):
        place = tmp_path_factory.mktemp("sources")
        for name, text in SOURCES.items():
            (place / f"{name}.py").write_text(text.replace(old, new))
            sys.modules.pop(name, None)
        monkeypatch.syspath_prepend(place)
        return importlib.import_module("tiny_kernels")

    yield install
    for name in SOURCES:
        sys.modules.pop(name, None)


def total(module):
    return module.total(module.tiny_constants.Pair(1, 2))


def was_loaded(kernel):
    return bool(kernel.stats.cache_hits) and not kernel.stats.cache_misses


def age(*paths, days=31):
    for path in paths:
        os.utime(path, (time.time() - days * 86400,) * 2)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("HARD = 100", "HARD = 500", 43521),
        ("STEP = 20", "STEP = 50", 43151),
        ("DEFAULT = 3000", "DEFAULT = 5000", 45121),
        ("[40000]", "[50000]", 53121),
        ("x + HARD", "x - HARD", 42921),
        ("first: int; second: int", "second: int; first: int", 43122),
    ],
)
def test_an_edit_in_another_module_recompiles(install, old, new, expected):
    assert total(install()) == 43121
    assert total(install(old, new)) == expected


@pytest.mark.parametrize("edit", [("UNREAD = 7", "UNREAD = 8"), ("2 * x", "3 * x"), ("@", "\n@")])
def test_another_install_with_an_unrelated_edit_loads(install, edit):
    total(install())
    module = install(*edit)
    assert total(module) == 43121
    assert was_loaded(module.total)


def test_each_pipeline_has_its_own_key(install):
    plain = install().double
    vectorised = install("import kernel\n", "import kernel_vectorised as kernel\n").double
    assert kernel_key(plain, []) != kernel_key(vectorised, [])


def test_a_constant_changed_at_run_time_stays_out_of_the_cache(install):
    module = install()
    total(module)
    sys.modules["tiny_parts"].HARD = 500
    with pytest.raises(NoKeyError):
        kernel_key(module.total, [])


def test_a_kernel_without_a_key_runs_and_is_not_stored(install, folder):
    edit = "@kernel_part", "from numba.extending import register_jitable\n@register_jitable"
    assert total(install(*edit)) == 43121
    assert not folder.exists()


def test_every_kernel_of_ours_has_a_key():
    found = pkgutil.walk_packages(nrp_solvers.__path__, "nrp_solvers.")
    modules = [importlib.import_module(each.name) for each in found]
    kernels = {k for m in modules for k in vars(m).values() if numba.extending.is_jitted(k)}
    assert len({kernel_key(kernel, []) for kernel in kernels}) == len(kernels) > 0


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (numba, "__version__", "0.1"),
        (llvmlite, "__version__", "0.1"),
        (sys, "hexversion", 1),
        (numba.config, "CPU_NAME", "another"),
        (cpu_target.target_context.codegen(), "_tm_features", "+another"),
        (numba.config, "BOUNDSCHECK", 2),
    ],
)
def test_each_compiler_and_cpu_has_its_own_key(monkeypatch, owner, name, value):
    usual = compiler_key()
    monkeypatch.setattr(owner, name, value)
    assert compiler_key() != usual


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: b"garbage" * 99,
        lambda content: content[:900] + bytes([content[900] ^ 1]) + content[901:],
    ],
)
def test_a_damaged_file_is_replaced(install, folder, damage):
    install().double(1)
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    for loaded in (False, True):
        kernel = install().double
        assert (kernel(4), was_loaded(kernel)) == (8, loaded)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_failed_write_leaves_nothing_and_is_reported(install, folder, monkeypatch, code):
    def refuse(_):  # permissions do not bind root
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", refuse)
    assert install().double(4) == 8
    assert not list(folder.iterdir())
    with pytest.warns(NrpWarning, match=os.strerror(code)):
        cache_folder.warn_if_not_stored()


def test_a_file_in_the_folders_place_is_kept_and_nothing_is_cached_elsewhere(install, folder):
    folder.parent.mkdir(parents=True)
    folder.write_text("mine")
    module = install()
    assert module.double(4) == 8
    assert not cache_folder.is_writable(folder)
    assert folder.read_text() == "mine"
    for _, _, names in os.walk(module.__file__.removesuffix("tiny_kernels.py")):
        assert all(name.endswith((".py", ".pyc")) for name in names)


def test_loading_counts_as_use(install, folder):
    module = install()
    module.double(1), total(module)
    age(*folder.iterdir())
    install().double(1)
    cache_folder.remove_unused(folder.parent)
    assert [path.name.split("-")[0] for path in folder.iterdir()] == ["double"]


@pytest.mark.slow
def test_a_process_loads_anothers_kernels_and_removes_only_our_old_files(tmp_path):
    root = tmp_path / "kernels"
    gone = [f"{'0' * 16}/f-1.kernel", f"{'1' * 16}/bp_1/f-1.py311.nbi"]
    kept = [f"{'2' * 16}/notes.txt", "theirs/f.nbi", f"{'3' * 16}/in-use.kernel"]
    for name in gone + kept:
        (root / name).parent.mkdir(parents=True)
        (root / name).touch()
    age(*root.rglob("*"))
    age(root / kept[-1], days=29)
    (root / ("4" * 16)).symlink_to(root / "theirs")
    code = (
        "import numpy; from nrp_solvers.kernels import jit, rng; "
        "below = jit.kernel(rng.below.py_func); "
        "below(numpy.ones(1, numpy.uint64), 1); print(len(below.stats.cache_hits))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for hits in (0, 1):
        assert int(subprocess.check_output([sys.executable, "-c", code], env=environment)) == hits
    assert all((root / name).exists() for name in kept)
    assert not any((root / name.split("/")[0]).exists() for name in gone)
