"""Which days are given up: by staff, or with an instrument that can no longer be calibrated."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from cpas.design.history import History
from cpas.design.models import Site
from monitoring.assembly.dossier import Dossier, Forfeited
from monitoring.forfeits.models import Forfeit
from monitoring.instruments.models import Instrument
from monitoring.instruments.register import Sites, instruments_of
from monitoring.results.gathering import read_once
from poa.pages.fixed_queries import has_rows


def forfeits_for(site: Site, history: History, dossier: Dossier) -> dict[str, list[Forfeited]]:
    every = _forfeited(read_once(site, _entered), read_once(site, instruments_of))
    inside = ((days, dossier.span.overlap(days.span)) for _, days in every)
    return {"forfeits": [days.model_copy(update=span._asdict()) for days, span in inside if span.days]}


def forfeited_at(sites: Sites) -> dict[int, list[Forfeited]]:
    """By the site's id, in a fixed number of queries."""
    lost = Instrument.objects.filter(site__in=sites).exclude(fate="").prefetch_related("calibrations")
    found: dict[int, list[Forfeited]] = defaultdict(list)
    for site_id, days in _forfeited(Forfeit.objects.filter(site__in=sites), lost):
        found[site_id].append(days)
    return found


def _entered(site: Site) -> list[Forfeit]:
    return list(Forfeit.objects.filter(site=site.pk)) if has_rows(Forfeit, "site", site.pk) else []


def _forfeited(rows: Iterable[Forfeit], register: Iterable[Instrument]) -> Iterator[tuple[int, Forfeited]]:
    for row in rows:
        yield row.site_id, Forfeited(start=row.start, end=row.end, text=row.reason, ref=row.ref)
    for instrument in (instrument for instrument in register if instrument.fate):
        text = f"{instrument} was {instrument.fate}, so no calibration can cover these days."
        for lapse in instrument.uncovered(instrument.installed):
            if lapse.is_open:
                yield (
                    instrument.site_id,
                    Forfeited(start=lapse.start, end=lapse.end, text=text, ref=instrument.ref),
                )
