"""What each activity adds to the operations and monitoring manual, in an operator's words."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, ClassVar

from cpas.design.activities import Facets
from cpas.design.items import SiteDesign
from poa.documents import content as c

if TYPE_CHECKING:
    from monitoring.plan.manual.methods import Method


class InstructedActivity:
    # How each of its columns is measured, and what "How to measure" says of each of their topics.
    methods: ClassVar[Mapping[str, "Method"]] = {}
    topics: ClassVar[Mapping[str, str]] = {}
    # For a main activity: what the logbook takes each day beside readings and stoppages, the changes to
    # report beside new meters and burners, and what an inspector looks at beside the plant.
    daily_entries: ClassVar[str] = ""
    changes: ClassVar[str] = ""
    inspected: ClassVar[str] = ""
    # For a main activity: what is left after digestion, how to deal with it, and when to record what of it.
    leftover: ClassVar[str] = ""
    leftover_care: ClassVar[str] = ""
    on_removal: ClassVar[tuple[str, str]] = ("", "")
    # The headings of a sheet on which each load of it is entered, if it has no register.
    load_sheet: ClassVar[tuple[str, ...]] = ()

    def spreads_on_soil(self, site: SiteDesign) -> bool:
        """Whether the design puts what is left on land, so that each batch is to be recorded."""
        return True

    def notes(self, site: SiteDesign) -> Iterable[c.Block]:
        """For the site's chapter."""
        return ()


INSTRUCTED = Facets(__name__, InstructedActivity)
