"""What each activity says in a CPA-DD."""

from collections.abc import Iterable, Mapping
from typing import ClassVar, NamedTuple

from calculations.formatting import span
from cpas.design.activities import Facets
from cpas.design.calendar import ONE_DAY, Span
from cpas.design.items import Item, SiteDesign
from cpas.design_document.subject import Subject
from poa.documents import content as c


class Sampled(NamedTuple):
    """One line of the sampling plan."""

    what: str
    where: str
    # What the samples are drawn from.
    frame: str
    # The standard deviation that is planned for, over the mean.
    spread: float
    population: int | None = None
    # The least number a year, where the design sets it and the spread does not.
    size: int | None = None


def over_time(stretches: Iterable[tuple[Span, Iterable[tuple[str, list[str]]]]]) -> list[list[str]]:
    """Each stretch gives a row for each item, by its ref. A row stands once, followed by the days that it holds."""
    runs: dict[str, list[tuple[list[str], Span]]] = {}
    for days, rows in stretches:
        for ref, row in rows:
            own = runs.setdefault(ref, [])
            runs_on = own and own[-1][0] == row and own[-1][1].end + ONE_DAY == days.start
            own.append((row, Span(own.pop()[1].start if runs_on else days.start, days.end)))
    return [[*row, span(*days)] for own in runs.values() for row, days in own]


class DescribedActivity:
    # By a parameter's key, what is done to monitor it. Each completes "The operators …".
    operators_do: ClassVar[Mapping[str, str]] = {}

    def paragraphs(self, subject: Subject, key: str) -> Iterable[str]:
        """Added to the starting text of the purpose, technology, baseline or choices."""
        return ()

    def tables(self, subject: Subject, site: SiteDesign) -> Iterable[c.Block]:
        """Its part of a site's description."""
        return ()

    def undescribed(self, site: SiteDesign) -> Iterable[tuple[Item, str]]:
        """Each item that lacks a fact which the document states, with what to do."""
        return ()

    def options(self, site: SiteDesign) -> Iterable[tuple[str, str]]:
        """Each choice that the design makes, with the option chosen."""
        return ()

    def sampled(self, subject: Subject) -> Iterable[Sampled]:
        return ()

    def monitored(self, subject: Subject) -> Iterable[str]:
        """The keys of parameters that must be monitored although the estimate has no value for them."""
        return ()

    # The rest is for a main activity.

    def origin(self, subject: Subject) -> str:
        """Completes "It captures the methane from …"."""
        raise NotImplementedError

    def digestion(self, subject: Subject) -> str:
        """What happens in the project. It is completed by "… into biogas"."""
        raise NotImplementedError

    def baseline(self, subject: Subject) -> str:
        raise NotImplementedError

    def method(self, subject: Subject) -> str:
        """A sentence on how the digester's load is found."""
        raise NotImplementedError


DESCRIBED = Facets(__name__, DescribedActivity)
