"""The frame that all pages share: templates, and the facts at the top."""

from functools import cache
from typing import Any, NamedTuple

import jinja2

from nrp_datasets import Record, Verdict, compare
from nrp_datasets.catalogue.listings import Listing
from nrp_io.rules import Number
from nrp_toolkit.run import BaseResult, Status, among
from nrp_toolkit.version import __version__
from nrp_validators.base import AnyReport
from nrp_validators.words import counted, figure

_TONES = {Verdict.MATCHES: "good", Verdict.BEATS: "good", Verdict.SUSPECT: "bad"}

_MOST_CAUSES = 3


class Fact(NamedTuple):
    """A headline figure, whose `provenance` starts folded.

    `tone` is ``good``, ``bad`` or empty, and only repeats the words.
    """

    label: str
    value: str
    detail: str = ""
    tone: str = ""
    provenance: str = ""


def render(template: str, **values: object) -> str:
    """Fill a template, escaping every value.

    One that extends ``base.html`` takes `title`, `subtitle`, `facts` and `chart` (or None), and
    fills the blocks ``style``, ``content``, ``details`` and ``script``.
    """
    return _environment().get_template(template).render(values, version=__version__)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("nrp_toolkit.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = figure
    return environment


def score_facts(
    report: AnyReport, claimed: Number | float | None, noun: str, *, any_hard: bool = True
) -> list[Fact]:
    """Return the penalty, the state of the hard rules, and the file's claim if it is wrong."""
    num_hard = len(report.hard_violations)
    soft = counted(len(report.violations) - num_hard, "violations")
    facts = [Fact("Penalty", figure(report.penalty), f"from {soft} of soft rules")]
    if num_hard:
        broken = counted(num_hard, "violations")
        alone = f"the soft rules alone come to {figure(report.penalty)}, from {soft}"
        facts = [Fact("Hard rules", "Infeasible", broken, "bad"), Fact("Penalty", "None", alone)]
    elif any_hard:
        facts.append(Fact("Hard rules", "All kept", f"the {noun} is feasible", "good"))
    else:
        facts.append(Fact("Hard rules", "None to keep", "the instance has no hard rules"))
    if claimed is not None and not report.confirms(claimed):
        facts.append(Fact("Claimed penalty", figure(claimed), "the file's claim is wrong", "bad"))
    return facts


def record_facts(record: Record | None, penalty: Number, *, feasible: bool) -> list[Fact]:
    """Return the best-known value and the gap to it."""
    if record is None:
        return [Fact("Best known", "None", "not a published instance")]
    best = _best_known_fact(record)
    comparison = compare(record, penalty, feasible=feasible)
    if comparison.verdict is Verdict.UNKNOWN:
        return [best]
    gap = comparison.gap
    shown = "n/a" if gap is None else ("+" if gap > 0 else "") + figure(gap)
    return [best, Fact("Gap", shown, comparison.sentence, _TONES.get(comparison.verdict, ""))]


def _best_known_fact(record: Record) -> Fact:
    if record.best_known is None:
        value, brief, provenance = "None", record.absence, []
    else:
        value, brief = str(record.best_known), record.standing.partition("; ")[0]
        provenance = [f"{record.full_name}: {record.standing}"]
        if record.mode:
            brief = f"in {record.mode} mode"
        if record.second_hand and "second-hand" not in brief:
            brief += ", second-hand"
    if record.source:
        provenance.append(f"source: {record.source}")
    if record.finalists_median is not None:
        provenance.append(f"finalists' median {record.finalists_median:g}")
    return Fact("Best known", value, brief, provenance="; ".join(provenance))


def listing_fact(listing: Listing) -> Fact:
    """Return the value listed for an edition that is not catalogued. There is no gap to it."""
    if listing.value is None:
        return Fact("Best known", "None", listing.caveat)
    return Fact("Best known", str(listing.value), f"unverified: {listing.caveat}")


def run_facts(result: BaseResult[Any, Any]) -> list[Fact]:
    """Return what a run proved, and what it took."""
    bound = result.lower_bound
    proof = "no lower bound" if bound is None else f"lower bound {figure(bound)}"
    status, proof = result.status.capitalize(), proof + among(result.conditions)
    if result.proved_infeasible:
        status = "Proved infeasible"
        proof = f"no roster can keep the hard rules{among(result.conditions)}"
    elif result.status is Status.INFEASIBLE:
        status, proof = "None found", "a roster that keeps the hard rules may still exist"
    causes = []
    if found := result.infeasibility_causes:
        more = [f"And {len(found) - _MOST_CAUSES} more."] * (len(found) > _MOST_CAUSES)
        causes = [Fact("Causes", str(len(found)), " ".join([*found[:_MOST_CAUSES], *more]), "bad")]
    run = f"{result.solver}, seed {result.seed}; best after {result.seconds_to_best:.1f} s"
    return [
        Fact("Status", status, proof),
        *causes,
        Fact("Search", f"{result.seconds:.1f} s", run + "; interrupted" * result.interrupted),
    ]
