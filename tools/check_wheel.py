"""Install the built wheel into a new environment, and solve with it outside the checkout.

    python tools/check_wheel.py [--floors] [--stock]

It needs no third-party data. The environment has the Python that runs this script.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SEEDED_RUNS = ("ward", "ward --solver chair", "tour-D5-CS5")


def install(folder: Path, floors: bool) -> Path:
    """Build the wheel, install it, and return the new environment's Python."""
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    python = folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    pip = [python, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = [each.replace(">=", "==") for each in project["dependencies"]] if floors else []
    subprocess.run([*pip, "install", "--no-compile", *folder.glob("*.whl"), *pins], check=True)
    return python


class Installation:
    """The installed command, run in a folder of its own with empty caches."""

    def __init__(self, python: Path, folder: Path) -> None:
        self.python, self.folder = python, folder
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("NRP_", "PYTHON"))}
        caches = {"NUMBA_CACHE_DIR": str(folder / "numba"), "NRP_CACHE": str(folder / "cache")}
        self.environment = inherited | caches | {"NRP_OFFLINE": "1"}

    def run(self, line: str) -> str:
        """Run a command that must succeed without a failure of the compiler patches."""
        print(f"nrp {line}", flush=True)
        command = [self.python, "-m", "nrp_toolkit", *line.split()]
        done = subprocess.run(
            command, cwd=self.folder, env=self.environment, capture_output=True, text=True
        )
        if done.returncode or ("patches" in done.stderr and "failed" in done.stderr):
            sys.exit(f"exit status {done.returncode}\n{done.stdout}\n{done.stderr}")
        return done.stdout

    def expect(self, line: str, **wanted: object) -> None:
        """Run a command whose JSON must have these values."""
        found = json.loads(self.run(f"{line} --json"))
        if any(found[key] != value for key, value in wanted.items()):
            sys.exit(f"expected {wanted}, but got {found}")

    def seeded_rosters(self) -> list[str]:
        """Return rosters that depend on nothing but the seed."""
        rosters = []
        for run in SEEDED_RUNS:
            self.run(f"solve {run} --seed 3 --threads 1 --max-iterations 40 -o seeded.csv")
            rosters.append((self.folder / "seeded.csv").read_text(encoding="utf-8"))
        return rosters


def use(nrp: Installation) -> None:
    """Go through what a user does, so that each dependency and data file is needed once."""
    for earlier in ("bundle", "campaign"):
        shutil.rmtree(nrp.folder / earlier, ignore_errors=True)
    nrp.expect("solve ward -o ward.xlsx --report ward.html", status="optimal", penalty=2)
    nrp.run("convert ward.xlsx ward.roster --instance ward")
    nrp.expect("validate ward ward.roster", penalty=2, claim_correct=True)
    nrp.run("submit ward ward.roster -o bundle")
    nrp.run("solve ward --solver highs --start ward.roster --time-limit 2")
    shutil.copy(ROOT / "examples" / "annealing.py", nrp.folder)
    solvers = "--solver chair-bp --solver annealing.py:solve"
    nrp.run(f"bench ward {solvers} --time-limit 3 --threads 1 -o campaign")


def main() -> None:
    """Check one installation."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--floors", action="store_true", help="install the least versions allowed")
    parser.add_argument("--stock", action="store_true", help="also solve with stock numba")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        nrp = Installation(install(Path(scratch), options.floors), Path(scratch))
        print(nrp.run("versions"))
        if options.floors:
            nrp.expect("versions", compiler="tuned")
        use(nrp)
        if options.stock:
            usual = nrp.seeded_rosters()
            nrp.environment["NRP_STOCK_NUMBA"] = "1"
            nrp.expect("versions", compiler="stock")
            if nrp.seeded_rosters() != usual:
                sys.exit("stock numba gave other rosters")
            use(nrp)
    print("The wheel works.")


if __name__ == "__main__":
    main()
