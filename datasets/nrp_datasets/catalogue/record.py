"""What the catalogue holds on an instance, and on a file."""

from dataclasses import dataclass
from pathlib import Path

from nrp_datasets.catalogue import wording
from nrp_datasets.catalogue.facts import RecordFacts

CATALOGUE_FILE = Path(__file__).parents[1] / "data" / "catalogue.json"


@dataclass(frozen=True, slots=True, kw_only=True)
class PublishedFile:
    """A file that is not a whole instance. The attributes are as in `RecordFacts`."""

    path: str
    fingerprint: str
    sha256: str

    @property
    def edition(self) -> str:
        return self.path.partition("/")[0]

    @property
    def file(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def full_name(self) -> str:
        return f"{self.edition}/{self.file}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Schema(PublishedFile):
    """The official XSD of an edition."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Part(PublishedFile):
    """One of the files of an INRC-II or NSPLib instance.

    The fingerprint is the SHA-256 of its words. Both digests are empty where they are not known.
    """

    @property
    def place(self) -> str:
        """The file's name with its folder, such as ``N30/27.nsp``."""
        return "/".join(self.path.split("/")[-2:])

    @property
    def full_name(self) -> str:
        return f"{self.edition}/{self.place}"


SCHEMAS = (
    Schema(
        path="asap-2.4/schema/SchedulingPeriod-2.4.xsd",
        fingerprint="b322002b54e69b31f26c16520bb96d4eaa796ebf7f46bca8e1cc8146731037bc",
        sha256="89a45b856ade956b687bf4d81fc57cdcd21c59d801279998ece2ad33157f6b89",
    ),
    Schema(
        path="asap-3.0/schema/SchedulingPeriod-3.0.xsd",
        fingerprint="0693a65843247e5ce3414aea7ee16d115d7299caa5ea9608f9c484ab7872e210",
        sha256="cdc9191913958a63f053144acc4feb98596af613bdd7c3eae8411cfbcada301e",
    ),
    Schema(
        path="inrc1/xsd/competition.xsd",
        fingerprint="9ed64ca8f4924da9f6adcc3bebab3856d3f17f09dc7ddef3e2a2b4cbc944f9c6",
        sha256="bb6ad11f3edcab4267d39a9435a4a5ee39d813943e1ff9cbfbb8bb3776bda24c",
    ),
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Record(RecordFacts):
    """The catalogue's entry for a published instance: its facts, with their wording at hand."""

    value_name = property(wording.value_name)
    standing = property(wording.standing)
    absence = property(wording.absence)
    flag = property(wording.flag)
    our_result = property(wording.our_result)

    @property
    def our_roster(self) -> Path:
        """Where the roster of `our_penalty` is kept."""
        return CATALOGUE_FILE.parent.joinpath(
            "rosters", self.edition, self.mode or "", f"{self.name}.csv"
        )


Entry = Record | Schema | Part
"""Whatever can be downloaded."""
