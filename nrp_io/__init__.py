"""The models of rostering, their files, and the translation into arrays for solvers.

    file --read_instance--> Instance --translate--> Problem
    file <--read_roster, write_roster--> Roster

`instance`, `rules`, `roster` and `problem` hold the models, and `hourly` those of tour scheduling.
`formats` has the table of file formats. Nothing here scores or solves.
"""

from typing import TYPE_CHECKING

# These are imported on first use, so that the models load without any parser.
if TYPE_CHECKING:
    from nrp_io.formats.check import check_instance as check_instance
    from nrp_io.formats.check import schema_name as schema_name
    from nrp_io.formats.instances import read_instance as read_instance
    from nrp_io.formats.instances import write_instance as write_instance
    from nrp_io.formats.rosters import Provenance as Provenance
    from nrp_io.formats.rosters import instance_hint as instance_hint
    from nrp_io.formats.rosters import is_roster_file as is_roster_file
    from nrp_io.formats.rosters import read_provenance as read_provenance
    from nrp_io.formats.rosters import read_roster as read_roster
    from nrp_io.formats.rosters import render_roster as render_roster
    from nrp_io.formats.rosters import roster_format as roster_format
    from nrp_io.formats.rosters import write_roster as write_roster
else:

    def __getattr__(name):
        from nrp_io.exports import exported

        return exported(__name__, name)
