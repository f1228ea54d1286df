"""Enter a campaign's results in the catalogue as this project's own, and keep their rosters.

    NRP_DATA=/path/to/data python tools/record_results.py CAMPAIGN_DIR...

A result is entered if it beats the published value, proves it out of reach, or has none beside it.
For INRC-II a bound above the listed one counts too, and a run goes to the record of its own mode.
An entry that a newer listed value has overtaken is removed, with its roster, so run this with no
campaign after changing a listed value.
The campaigns must come from this version, as earlier ones do not store the conditions on a bound.
"""

import dataclasses
import json
import sys
from pathlib import Path

import nrp_toolkit as nrp
from nrp_datasets.catalogue import Record
from nrp_datasets.catalogue.entries import stored_records, write_catalogue
from nrp_io.mode import Mode
from nrp_toolkit.result import Condition


def adds_to(record: Record, penalty: int, bound: int) -> bool:
    """Tell whether a result is strictly better than what is listed. A tie adds nothing."""
    published = record.better_roster or record.best_known
    corrects = published is None or not bound <= published <= penalty
    return corrects or (record.mode is not None and bound > (record.lower_bound or 0))


def pruned(record: Record) -> Record:
    """Return the record without our result, and delete its roster, if that adds nothing."""
    if record.our_penalty is None or adds_to(record, record.our_penalty, record.our_bound or 0):
        return record
    record.our_roster.unlink(missing_ok=True)
    return dataclasses.replace(
        record, our_penalty=None, our_bound=None, our_bound_is_conditional=False
    )


def entered(record: Record, run_file: Path) -> Record:
    """Return the record with the run's result, if that adds anything."""
    run = json.loads(run_file.read_bytes())
    ours = run["settings"]["solver"] == "chair-bp" and run["outcome"]["penalty"] is not None
    same_mode = run["settings"].get("mode", Mode.STATIC) == (record.mode or Mode.STATIC)
    if not ours or not same_mode or run["fingerprint"] != record.fingerprint:
        return record
    instance = nrp.read_instance(record.full_name)
    roster = nrp.read_roster(run_file.with_suffix(".csv"), instance)
    report, bound = nrp.validate(instance, roster), run["outcome"]["lower_bound"] or 0
    wanted = record.our_penalty is not None or adds_to(record, int(report.penalty), bound)
    if not (report.feasible and wanted):
        return record
    if record.our_penalty is None or report.penalty < record.our_penalty:
        record.our_roster.parent.mkdir(parents=True, exist_ok=True)
        nrp.write_roster(roster, record.our_roster)
        record = dataclasses.replace(record, our_penalty=int(report.penalty))
    # Keep the higher bound, and on a tie the unconditional one. A conditional bound is dropped
    # if it lies above our penalty, as it can when that roster has two shifts on a day.
    bounds = [
        (bound, Condition.ONE_SHIFT_A_DAY not in run["outcome"].get("conditions", ())),
        (record.our_bound or 0, not record.our_bound_is_conditional),
    ]
    standing = (each for each in bounds if each[0] <= (record.our_penalty or 0))
    bound, general = max(standing, default=(0, True))
    return dataclasses.replace(
        record, our_bound=bound or None, our_bound_is_conditional=not general
    )


def main() -> None:
    """Rewrite the catalogue."""
    run_files = [path for folder in sys.argv[1:] for path in Path(folder).glob("runs/*/*.json")]
    rows = []
    for record in stored_records():
        for path in run_files:
            if path.parent.name.startswith(record.name):
                record = entered(record, path)
        rows.append(record := pruned(record))
        if record.our_penalty is not None:
            name = f"{record.full_name} {record.mode or ''}".strip()
            print(f"{name}: {record.best_known} published, {record.our_result}")
    write_catalogue(rows)


if __name__ == "__main__":
    main()
