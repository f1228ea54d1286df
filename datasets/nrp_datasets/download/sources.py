"""Where each published file can be downloaded. Addresses pinned to a commit come first."""

from dataclasses import dataclass

from nrp_datasets.catalogue import Entry, Part, Record
from nrp_datasets.catalogue.parts import parts_of

_GITHUB = "https://raw.githubusercontent.com"
_GITHUB_MEDIA = "https://media.githubusercontent.com/media"
_HYFLEX = f"{_GITHUB}/seage/hyflex/3d4ce3710d3e9ba7fdec850eff70f7ee020dee07"
_WSSUITE = f"{_GITHUB}/wssuite/NurseScheduler/aef751362239e9ade6448f3731a625c29c9a9f0f"
_SUGAR4J = f"{_GITHUB}/somq14/sugar4j/e6b18dff13950a0ca2cb862c0d05ceb313b7839b"
_CLP = f"{_GITHUB}/GilTeixeira/CLP-NurseRostering/88c5cfa491abcec77edd678beddaede74292f3f0"
_OPENCONSTRAINT = f"{_GITHUB}/Openconstraint/openconstraint-mcp"
_GALLERY = (
    f"{_GITHUB}/sugawara-system/Schedule_Nurse3_Gallery/2ab5f88301396d29b82619622c8e4ec35b282e48"
)
_OFFICIAL = "https://www.schedulingbenchmarks.org/nrp/data"

_NUMBERED_ARCHIVE = (
    f"{_GITHUB}/luanjaardim/NurseRosteringGA/c8ee794ed3dc0338e2fb1bc4632edd8bf3404d24"
    "/instances1_24solutions.zip"
)
RAR_ARCHIVES = {
    "inrc1": f"{_GITHUB}/zzrnature/simple-nurse/be6bc5f1408086b957becd86c7bf267fb17bec3e"
    "/instance.rar"
}
"""An edition's instances in one archive. Python cannot open these, so a message names them."""

# For a file kept in Git LFS, the raw address serves only a pointer.
_IN_LFS = ("medium_hidden05.xml", "sprint_late10.xml")


@dataclass(frozen=True, slots=True)
class Source:
    """The address of a file, or of a zip archive that holds it.

    Attributes
    ----------
    same_bytes
        False where the catalogue's SHA-256 is of a copy that was transcribed or has other line
        ends. The download is then held to the fingerprint, the SHA-256 of its parsed content.
    """

    url: str
    same_bytes: bool = True

    @property
    def is_archive(self) -> bool:
        return self.url.endswith(".zip")


_SINGLE_FILES = {
    "asap-3.0/instances/GPost.ros": (
        Source(
            f"{_GITHUB}/MarcoAParraV/Nurse-Rostering-Problem"
            "/36fc69ca5177f367566b02e3054df4c1a5ca5d03/gpost/GPost.ros"
        ),
        Source(f"{_OFFICIAL}/GPost.ros"),
    ),
    "asap-3.0/instances/ORTEC01.ros": (
        Source(
            f"{_GITHUB}/joaoMarcello/my-firework-algorithm"
            "/2f44364679d259638c0f1515c7b962b0a09e280f/data/ORTEC01.xml"
        ),
    ),
    "asap-3.0/instances/Millar-2Shift-DATA1.ros": (
        Source(
            f"{_OPENCONSTRAINT}/66a77f2a3091f035d82861eca82fe2cda78c2300"
            "/examples/nurse_rostering/Millar-2Shift-DATA1.ros",
            same_bytes=False,
        ),
    ),
    "asap-3.0/instances/BCDT-Sep.ros": (
        Source(
            f"{_OPENCONSTRAINT}/43e2c01b250b9554005ee6c2e027d4a179d53932"
            "/examples/nurse_rostering/data/BCDT-Sep.ros",
            same_bytes=False,
        ),
    ),
    "asap-3.0/schema/SchedulingPeriod-3.0.xsd": (
        Source(f"{_SUGAR4J}/scheduling/instances/SchedulingPeriod-3.0.xsd"),
        Source("https://www.staffrostersolutions.com/support/SchedulingPeriod-3.0.xsd"),
    ),
    "inrc1/xsd/competition.xsd": (
        Source(
            f"{_GITHUB}/dmeignan/INRC2010-UOS-evaluator/3512ed75a288ad6d95174a59fc2e750ee210a985"
            "/fr.lalea.inrc2010evaluator/src/test/resources/inrc2010/constraint_unit_tests"
            "/competition.xsd"
        ),
    ),
}


def sources_of(entry: Entry) -> tuple[Source, ...]:
    """Return the addresses of a catalogued file, in the order in which to try them."""
    if isinstance(entry, Record) and (parts := parts_of(entry)):
        return sources_of(parts[0])
    if entry.path in _SINGLE_FILES:
        return _SINGLE_FILES[entry.path]
    place = entry.place if isinstance(entry, Part) else entry.file
    sources = _BY_EDITION.get(entry.edition, _benchmark_site)(place)
    return sources if entry.sha256 else tuple(Source(s.url, same_bytes=False) for s in sources)


def _asap24(file: str) -> tuple[Source, ...]:
    return (Source(f"{_HYFLEX}/hyflex/src/main/resources/data/{file}"),)


def _inrc1(file: str) -> tuple[Source, ...]:
    url = f"{_WSSUITE}/datasets/INRC/instances_xml/{file}"
    if file in _IN_LFS:
        return Source(url.replace(_GITHUB, _GITHUB_MEDIA)), Source(url)
    return (Source(url, same_bytes=not file.startswith("sprint_hidden")),)


def _inrc2(place: str) -> tuple[Source, ...]:
    gallery = Source(f"{_GALLERY}/English/Benchmarks/INRC2/datasets/{place}")
    second = Source(f"{_WSSUITE}/datasets/INRC2/{place}", same_bytes=False)
    # The second mirror lists this file's requests in another order.
    return (gallery,) if place.endswith("/WD-n005w4-2.txt") else (gallery, second)


def _nsplib(place: str) -> tuple[Source, ...]:
    return (Source(f"{_WSSUITE}/datasets/OtherBenchmarks/NSPLib/{place}"),)


def _benchmark_site(file: str) -> tuple[Source, ...]:
    if file.startswith("Ikegami"):
        return (Source(f"{_SUGAR4J}/scheduling/instances/ikegami/{file}"),)
    first = f"{_WSSUITE}/datasets/nrp/{file}" if file.endswith(".txt") else _NUMBERED_ARCHIVE
    return Source(first), Source(f"{_CLP}/Dataset/{file}"), Source(f"{_OFFICIAL}/{file}")


_BY_EDITION = {"asap-2.4": _asap24, "inrc1": _inrc1, "inrc2": _inrc2, "nsplib": _nsplib}
