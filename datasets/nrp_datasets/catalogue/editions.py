"""The editions, which are the published collections of files, and all that differs between them."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Edition:
    """What holds for all the instances of one edition.

    Attributes
    ----------
    how_to_send
        How its maintainers take new solutions, as far as we know.
    unlisted
        Why an instance may be genuine and yet have no record. Empty if every instance has one.
    heuristic_name
        What its values are called, if they are old heuristic results rather than the best known.
    has_equal_twins
        Whether an instance of the same name in another edition scores every roster alike.
    parts_need_folder
        Whether its sets reuse file names, so that a file counts only inside its set's folder.
    """

    how_to_send: str = "It is not known how this benchmark takes submissions."
    unlisted: str = ""
    heuristic_name: str = ""
    has_equal_twins: bool = False
    parts_need_folder: bool = False


_BY_EMAIL = (
    "Check the .roster file in the free RosterViewer, then email it to the maintainers, who verify "
    "it: see https://www.schedulingbenchmarks.org/nrp/verify.html. Their address is on that "
    "site's contact page."
)

EDITIONS = {
    "asap-2.4": Edition(
        how_to_send="No route is known for solutions to the ASAP 2.4 files. The maintainers of "
        "https://www.schedulingbenchmarks.org/nrp/ verify solutions sent by email to the address "
        "on that site's contact page; ask them whether they take this edition."
    ),
    "curtois-qu": Edition(how_to_send=_BY_EMAIL, has_equal_twins=True),
    "asap-3.0": Edition(how_to_send=_BY_EMAIL),
    "inrc1": Edition(
        how_to_send="INRC-I was held in 2010, and it is not known whether or how its organisers "
        "take new solutions. The competition's site is https://nrpcompetition.kuleuven-kulak.be/."
    ),
    "inrc2": Edition(
        how_to_send="INRC-II ended in 2015, and it is not known whether or how its organisers take "
        "new solutions. Their site is http://mobiz.vives.be/inrc2/, and the folder of weekly "
        "solutions is what their validator reads.",
        unlisted="not one of the named instances of INRC-II",
    ),
    "nsplib": Edition(
        how_to_send="NSPLib has no known solution format, validator or route for submissions. Its "
        "authors' tutorial names www.projectmanagement.ugent.be/nsp.php as its home.",
        unlisted="values are listed for some NSPLib problems only, under the default reading",
        heuristic_name="2005 heuristic result",
        parts_need_folder=True,
    ),
}
"""Each key is also the `format` of the edition's instances, and its folder in a data folder.

An instance's bare name means the first edition that has it.
"""


def edition_named(name: str) -> Edition:
    """Return the edition with this name. An unknown name gives one with every default."""
    return EDITIONS.get(name, Edition())
