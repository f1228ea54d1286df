"""Our own files for tour scheduling: instances in JSON, and schedules in CSV or JSON."""

from nrp_io.formats.spec import CERTAIN, InstanceFormat, RosterFormat, lazy
from nrp_io.kinds import TOUR_SCHEDULING


def _is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "[")) or '"format":' in text


INSTANCE = InstanceFormat(
    name="tour-json",
    title="tour-scheduling JSON",
    kind=TOUR_SCHEDULING,
    recognise=lambda file: 0 if file.is_xml else lazy("tours.instance.recognise")(file.text),
    read=lazy("tours.instance.read"),
)
CSV = RosterFormat(
    name="csv",
    extensions=(".csv",),
    kind=TOUR_SCHEDULING,
    recognise=lambda file: 0 if _is_json(file.text) else CERTAIN,
    read=lazy("tours.schedule.read_csv"),
    render=lazy("tours.schedule.render_csv"),
)
JSON = RosterFormat(
    name="json",
    extensions=(".json",),
    kind=TOUR_SCHEDULING,
    recognise=lambda file: CERTAIN if _is_json(file.text) else 0,
    read=lazy("tours.schedule.read_json"),
    render=lazy("tours.schedule.render_json"),
)
