"""What the apps that do the monitoring add to the CPA-DD's monitoring plan."""

from collections.abc import Callable, Iterable, Iterator

from cpas.design_document.subject import Subject
from poa.documents import content as c

Contributor = Callable[[Subject], Iterable[c.Block]]
_contributors: list[Contributor] = []


def adds_to_plan(contributor: Contributor) -> Contributor:
    _contributors.append(contributor)
    return contributor


def contributed(subject: Subject) -> Iterator[c.Block]:
    for contributor in _contributors:
        yield from contributor(subject)
