"""Enter a campaign's results in the catalogue as this project's own, and keep their rosters.

    NRP_DATA=/path/to/data python tools/record_results.py CAMPAIGN_DIR...

A result is entered if it beats the published value, proves it out of reach, or has none beside it.
"""

import dataclasses
import json
import sys
from pathlib import Path

import nrp_toolkit as nrp
from nrp_datasets.catalogue import CATALOGUE_FILE, Record, records
from nrp_io.atomic import write_bytes


def entered(record: Record, run_file: Path) -> Record:
    """Return the record with the run's result, if that adds anything."""
    run = json.loads(run_file.read_bytes())
    ours = run["settings"]["solver"] == "chair-bp" and run["outcome"]["penalty"] is not None
    if not ours or run["fingerprint"] != record.fingerprint:
        return record
    instance = nrp.read_instance(record.full_name)
    roster = nrp.read_roster(run_file.with_suffix(".csv"), instance)
    report, bound = nrp.validate(instance, roster), run["outcome"]["lower_bound"] or 0
    published = record.better_roster or record.best_known
    if not report.feasible or (published is not None and bound <= published <= report.penalty):
        return record
    if record.our_penalty is None or report.penalty < record.our_penalty:
        record.our_roster.parent.mkdir(parents=True, exist_ok=True)
        nrp.write_roster(roster, record.our_roster)
        record = dataclasses.replace(record, our_penalty=int(report.penalty))
    return dataclasses.replace(record, our_bound=max(bound, record.our_bound or 0) or None)


def main() -> None:
    """Rewrite the catalogue."""
    run_files = [path for folder in sys.argv[1:] for path in Path(folder).glob("runs/*/*.json")]
    rows = []
    for record in records():
        for path in run_files:
            if path.parent.name.startswith(record.name):
                record = entered(record, path)
        rows.append(dataclasses.asdict(record))
        if record.our_penalty is not None:
            print(f"{record.full_name}: {record.best_known} published, {record.our_result}")
    write_bytes(CATALOGUE_FILE, (json.dumps(rows, indent=1) + "\n").encode())


if __name__ == "__main__":
    main()
