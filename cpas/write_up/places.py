"""What a CPA does about one parameter, said once for all its places that do alike."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from calculations.formatting import listed
from calculations.methodologies.declarations import Methodology
from cpas.design.history import herds_of
from cpas.design.items import HerdDesign, SiteDesign, StreamDesign
from cpas.design.streams import streams_of
from cpas.write_up.values import Applied


@dataclass(frozen=True)
class Practice:
    """A CPA's designs, and the values that it has for one parameter."""

    rules: Methodology
    sites: Sequence[SiteDesign]
    values: Sequence[Applied]
    # The values were monitored, and are no estimate.
    is_reported: bool

    @property
    def kinds(self) -> frozenset[str]:
        return frozenset().union(*(value.kinds for value in self.values))

    def by_symbol(self, texts: dict[str, str]) -> str:
        symbols = {value.term.symbol for value in self.values}
        return " ".join(text for symbol, text in texts.items() if symbol in symbols)

    def by_site(self, text: Callable[[SiteDesign], str]) -> str:
        return by_place((site.name, text(site)) for site in self.sites)

    def by_herd(self, text: Callable[[HerdDesign], str]) -> str:
        return by_place((herd.name, text(herd)) for site in self.sites for herd in herds_of(site))

    def by_stream(self, text: Callable[[StreamDesign], str]) -> str:
        return by_place((stream.name, text(stream)) for site in self.sites for stream in streams_of(site))


def by_place(texts: Iterable[tuple[str, str]]) -> str:
    places: dict[str, list[str]] = defaultdict(list)
    for name, text in texts:
        if text:
            places[text].append(name)
    return " ".join(
        text if len(places) == 1 else f"{listed(names)}: {text}" for text, names in places.items()
    )
