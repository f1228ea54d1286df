"""Time reading and validating Instance24, as text and as ASAP 3.0, and at ten times its size.

Usage: NRP_DATA=FOLDER python tools/time_reading.py [--times N] [--repeats N]

Each case is a whole ``nrp validate`` process, start-up included. The figures are its CPU time and
peak memory, the least of the repeats, as those suffer least from other work on the machine.
"""

import argparse
import copy
import datetime as dt
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from lxml import etree

import nrp_toolkit as nrp
from nrp_io.roster import Roster

DAYS = 364
ROSTER = "asap-3.0/solutions/Instance24.Solution.71765.roster"
EDITIONS = {"text": "curtois-qu/Instance24.txt", "3.0 XML": "asap-3.0/instances/Instance24.ros"}


def enlarge_text(text: str, staff: int, years: int) -> str:
    """Repeat the employees and the year, with cover and totals in proportion."""
    section, lines = "", []
    for line in text.splitlines():
        if line.startswith("SECTION_"):
            section = line.removeprefix("SECTION_")
            lines.append(line)
        elif line and not line.startswith("#"):
            rows = _enlarge_row(section, line.split(","), staff, years)
            lines += [",".join(map(str, row)) for row in rows]
    return "\n".join(lines) + "\n"


def _enlarge_row(section: str, row: list[str], staff: int, years: int) -> list[list[object]]:
    ids, starts = [f"{row[0]}_{n}" for n in range(staff)], range(0, years * DAYS, DAYS)
    if section == "HORIZON":
        return [[years * DAYS]]
    if section == "STAFF":
        maxima = re.sub(r"=(\d+)", lambda found: f"={int(found[1]) * years}", row[1])
        most, least, weekends = (int(row[column]) * years for column in (2, 3, 7))
        return [[id, maxima, most, least, *row[4:7], weekends] for id in ids]
    if section == "DAYS_OFF":
        return [[id, *(start + int(day) for start in starts for day in row[1:])] for id in ids]
    if section.endswith("REQUESTS"):
        return [[id, start + int(row[1]), *row[2:]] for id in ids for start in starts]
    if section == "COVER":
        return [[start + int(row[0]), row[1], int(row[2]) * staff, *row[3:]] for start in starts]
    return [list(row)]


def enlarge_xml(text: str, staff: int, years: int) -> str:
    """Do as `enlarge_text` does to the 3.0 edition."""
    root = etree.fromstring(text.encode())
    start = dt.date.fromisoformat(root.findtext("StartDate"))
    root.find("EndDate").text = str(start + dt.timedelta(years * DAYS - 1))
    for count in root.xpath("Contracts//Count"):
        count.text = str(int(count.text) * years)
    for total in root.xpath("Contracts//MaxTot"):
        total.set("value", str(int(total.get("value")) * years))
    for bound in root.xpath("CoverRequirements//Min | CoverRequirements//Max"):
        bound.text = str(int(bound.text) * staff)
    for n, twin in _copies(root.xpath("//Day/.."), years):
        twin.find("Day").text = str(int(twin.findtext("Day")) + n * DAYS)
    personal = root.xpath("Contracts/*[@ID != 'All'] | Employees/* | //EmployeeID/..")
    for n, twin in _copies(personal, staff):
        if "ID" in twin.attrib:
            twin.set("ID", f"{twin.get('ID')}_{n}")
        for reference in twin.xpath("EmployeeID | ContractID[. != 'All']"):
            reference.text += f"_{n}"
    return etree.tostring(root, encoding="unicode")


def _copies(elements: list[etree._Element], times: int) -> Iterator[tuple[int, etree._Element]]:
    for element in elements:
        for n in range(times):
            twin = copy.deepcopy(element)
            element.addprevious(twin)
            yield n, twin
        element.getparent().remove(element)


def prepare(data: Path, folder: Path, staff: int, years: int) -> tuple[dict[str, Path], Path]:
    """Write both editions and the published roster, enlarged alike."""
    files = {}
    for (edition, name), enlarge in zip(EDITIONS.items(), (enlarge_text, enlarge_xml), strict=True):
        files[edition] = folder / Path(name).name
        files[edition].write_text(enlarge((data / name).read_text(), staff, years))
    published = nrp.read_roster(data / ROSTER, nrp.read_instance(data / EDITIONS["text"]))
    lines = {
        f"{id}_{n}": line * years for id, line in published.lines.items() for n in range(staff)
    }
    nrp.write_roster(Roster(nrp.read_instance(files["text"]), lines), folder / "large.roster")
    return files, folder / "large.roster"


def measure(instance: Path, roster: Path) -> tuple[float, float, int]:
    """Return the CPU seconds, peak megabytes and penalty of one ``nrp validate``."""
    command = [sys.executable, "-m", "nrp_toolkit", "validate", "--json", instance, roster]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    if not output:
        sys.exit(f"could not validate {roster} against {instance}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return usage.ru_utime + usage.ru_stime, megabytes, json.loads(output)["penalty"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--times", type=int, default=10, help="how much to enlarge; 1 for not")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if not os.environ.get("NRP_DATA"):
        parser.error("set NRP_DATA to the folder of benchmark files")
    data, times = Path(os.environ["NRP_DATA"]), options.times

    def report(size: str, files: dict[str, Path], roster: Path) -> None:
        for edition, file in files.items():
            seconds, megabytes, penalty = min(measure(file, roster) for _ in range(options.repeats))
            row = f"{size:<14}{edition:<9}{seconds:>7.2f}{megabytes:>7.0f}{penalty:>10}"
            print(row, flush=True)

    print(f"{'Size':<14}{'Format':<9}{'CPU s':>7}{'MB':>7}{'Penalty':>10}")
    report("published", {edition: data / n for edition, n in EDITIONS.items()}, data / ROSTER)
    sizes = {f"{times} x staff": (times, 1), f"{times} x days": (1, times)} if times > 1 else {}
    for size, (staff, years) in sizes.items():
        with tempfile.TemporaryDirectory() as folder:
            # In a process of its own, since a child's peak memory starts from its parent's.
            with ProcessPoolExecutor(1) as pool:
                prepared = pool.submit(prepare, data, Path(folder), staff, years).result()
            report(size, *prepared)


if __name__ == "__main__":
    main()
